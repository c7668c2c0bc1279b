package campus

import (
	"strings"

	"golang.org/x/text/unicode/norm"
)

// name is a personal name, and the letters that it lends to a NetID.
type name struct{ text, letters string }

var givenNames = parseNames(`Aaliyah, Aarav, Abdi, Adèle, Agnieszka, Ahmed, Aiko, Alejandro, Alice, Amara, Amir, Ana, Anders,
André, Angela, Anh, Arjun, Astrid, Ayşe, Benjamin, Björn, Brian, Camille, Carlos, Carmen, Chidi, Chloé, Claire, Daniel, Darius,
David, Deepa, D'Andre, Diego, Dmitri, Eleni, Elijah, Élodie, Emily, Emma, Eric, Esi, Ethan, Farah, Fatima, Felix, François,
Gabriel, Grace, Hana, Hannah, Haruto, Hassan, Helen, Hiroshi, Ibrahim, Imani, Inés, Ingrid, Isaac, Isabel, Ivan, Jack, Jamal,
James, Jean-Luc, Jennifer, Ji-woo, Jing, João, John, José, Julia, Jürgen, Kai, Karen, Katarzyna, Keisha, Kenji, Kevin, Kofi,
Laura, Layla, Leilani, Liam, Linh, Lucía, Luis, Malik, Maria, Mary Ann, Mateo, Maya, Mei, Michael, Min-jun, Miriam, Mohammed,
Nadia, Naomi, Ngozi, Niamh, Noah, Noémie, Nora, Olga, Olivia, Óscar, Patrick, Pedro, Priya, Rachel, Rahul, Raúl, Rebecca, Rosa,
Ruth, Ryan, Samuel, Sarah, Seán, Siobhán, Sofía, Søren, Susan, Tariq, Tenzin, Thomas, Tomáš, Uma, Victor, Wei, William, Xavier,
Xin, Yara, Yosef, Yuki, Zainab, Zoltán`)

var familyNames = parseNames(`Abdullah, Abebe, Adams, Adeyemi, Ahmed, Al-Sayed, Allen, Álvarez, Andersson, Bailey, Baker, Banerjee,
Begay, Bell, Bianchi, Brooks, Brown, Campbell, Carter, Castillo, Çelik, Chang, Chávez, Chen, Choi, Clark, Cohen, Collins, Cook,
Cruz, D'Souza, da Silva, Davis, de la Cruz, Desai, Diallo, Díaz, Dubois, Dvořák, Edwards, Evans, Fernández, Fischer, Flores,
Foster, Fraser, García, Gill, Gómez, González, Green, Gupta, Gutiérrez, Haddad, Hall, Hansen, Harris, Hassan, Hernández, Hill,
Hoang, Horváth, Huang, Hughes, Ivanov, Jackson, Jensen, Jiménez, Johnson, Jones, Kamau, Kang, Kaur, Kealoha, Kelly, Khan, Kim,
King, Kobayashi, Kowalski, Kumar, Larsen, Lee, Lefèvre, Levy, Lewis, Li, Lin, Liu, López, MacDonald, Martin, Martínez, McCarthy,
Mehta, Mensah, Miller, Mitchell, Mohamed, Moore, Morales, Müller, Muñoz, Murphy, Nakamura, N'Diaye, Nelson, Ng, Nguyễn, Novák,
Nowak, Nyström, O'Brien, O'Connor, Okeke, Olsen, Ortiz, Öztürk, Papadopoulos, Park, Parker, Patel, Peña, Pérez, Petrov, Phạm,
Phillips, Popescu, Rahman, Ramírez, Reddy, Reed, Reyes, Rivera, Roberts, Robinson, Rodríguez, Rossi, Sánchez, Santos, Sato,
Schäfer, Schmidt, Scott, Shah, Shapiro, Sharma, Singh, Smith, St. John, Stewart, Sullivan, Suzuki, Tanaka, Taylor, Tesfaye,
Thompson, Torres, Turner, van der Berg, Vásquez, Walker, Wang, Ward, Warsame, Watanabe, White, Williams, Wilson, Wójcik, Wong,
Wright, Wu, Xu, Yamamoto, Yang, Yazzie, Yılmaz, Young, Zhang, Zhao, Zhou`)

var sharedNames = []string{"Office", "Advising", "Events", "Help", "Lab", "Seminar"}

func parseNames(list string) (names []name) {
	for text := range strings.SplitSeq(list, ",") {
		text = strings.TrimSpace(text)
		letters := strings.Map(func(r rune) rune {
			if r < 'a' || r > 'z' {
				return -1
			}
			return r
		}, norm.NFD.String(strings.ToLower(text)))
		names = append(names, name{text, letters[:min(len(letters), 6)]})
	}
	return names
}

// field is a subject, with its department and curriculum code.
type field struct{ curriculum, name string }

var fields = []field{
	{"A A", "Aeronautics"}, {"ACCTG", "Accounting"}, {"ANTH", "Anthropology"}, {"ARCH", "Architecture"},
	{"ART H", "Art History"}, {"ASTR", "Astronomy"}, {"B E", "Built Environments"}, {"BIOC", "Biochemistry"},
	{"BIOL", "Biology"}, {"CHEM", "Chemistry"}, {"CLASSIC", "Classics"}, {"COM", "Communication"},
	{"CSE", "Computer Science"}, {"DANCE", "Dance"}, {"DRAMA", "Drama"}, {"E E", "Electrical Engineering"},
	{"ECON", "Economics"}, {"EDC&I", "Curriculum & Instruction"}, {"ENGL", "English"}, {"EPI", "Epidemiology"},
	{"FISH", "Fisheries"}, {"FRENCH", "French"}, {"GEOG", "Geography"}, {"HIST", "History"},
	{"INFO", "Informatics"}, {"JAPAN", "Japanese"}, {"LAW", "Law"}, {"LING", "Linguistics"},
	{"M E", "Mechanical Engineering"}, {"MATH", "Mathematics"}, {"MUSIC", "Music"}, {"NURS", "Nursing"},
	{"OCEAN", "Oceanography"}, {"PAVE", "Pavement Science"}, {"PHARM", "Pharmacy"}, {"PHIL", "Philosophy"},
	{"PHYS", "Physics"}, {"POL S", "Political Science"}, {"PSYCH", "Psychology"}, {"SOC", "Sociology"},
	{"SPAN", "Spanish"}, {"STAT", "Statistics"},
}
