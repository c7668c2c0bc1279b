package campus

import (
	"strconv"
	"strings"

	"github.com/groupsd/groupsd/schema"
)

type person struct {
	netid, given, family string
	kind                 *kind
	owners               string
	title                string
	semesters            int
	code                 schema.Suppression
	budget               int
	office               int
}

// fate is what [Options.Changed] does to a person.
type fate int

const (
	stays fate = iota
	moves
	replaced
)

func (c *campus) fate(i int) fate {
	if !c.Changed {
		return stays
	}
	switch d := c.dice(aboutChange, i, 0); d.below(1000) {
	case 0:
		return replaced
	case 1, 2, 3, 4, 5, 6, 7, 8, 9:
		return moves
	}
	return stays
}

// name returns the names of the crowd's person i, or of the one who replaces
// them. The number makes a NetID unique, and keeps it apart from the cast's.
func (c *campus) name(i int, f fate) (netid, given, family string) {
	if f == replaced {
		i += c.crowd
	}
	d := c.dice(aboutName, i, 0)
	g, s := pick(&d, givenNames), pick(&d, familyNames)
	netid, family = g.letters[:1]+s.letters+strconv.Itoa(i+1), s.text
	if d.percent(6) {
		family += "-" + pick(&d, familyNames).text
	}
	return netid, g.text, family
}

// netidOf returns the NetID of the first person of a kind from position i on,
// or fallback on a campus too small to have one.
func (c *campus) netidOf(k *kind, i int, fallback string) string {
	for step := range min(c.crowd, len(mix)+len(mix)) {
		if at := (i + step) % c.crowd; kindAt(at) == k {
			netid, _, _ := c.name(at, stays)
			return netid
		}
	}
	return fallback
}

// person returns the crowd's person i.
func (c *campus) person(i int) person {
	fate := c.fate(i)
	p := person{kind: kindAt(i)}
	p.netid, p.given, p.family = c.name(i, fate)

	d := c.dice(aboutStanding, i, 0)
	if d.percent(p.kind.studied) {
		p.semesters = 1 + d.below(12)
	}
	if len(p.kind.titles) > 0 {
		p.title = pick(&d, p.kind.titles)
	}
	if d.percent(8) {
		p.code = pick(&d, []schema.Suppression{1, 1, 1, 1, 1, 1, 2, 2, 3, 3, 100, 101, 102, 103, 200, 200, 200, 201, 201})
	}
	if p.kind == &shared {
		p.given, p.family, p.code = pick(&d, fields).name, pick(&d, sharedNames), 100
		p.netid = strings.ToLower(p.family) + strings.TrimLeft(p.netid, "abcdefghijklmnopqrstuvwxyz")
		p.owners = c.netidOf(&staff, i, Employee) + " " + c.netidOf(&faculty, i, Professor)
	}

	d = c.dice(aboutOffice, i, int(fate))
	p.budget, p.office = d.skewed(c.budgets), d.below(1_000_000)
	return p
}

func (c *campus) writePeople(row rowWriter) {
	row("netid", "netid_type", "owners", "given_name", "family_name", "mail", "phone", "address", "title", "department",
		"worker_type", "worker_status", "contingent", "retired", "academic_appointment", "academic_affiliate", "sponsored",
		"student_level", "student_status", "semesters_completed", "suppression")
	for i, m := range cast {
		m.office = 1 + i*1301
		c.writePerson(row, m.person)
	}
	for i := range c.crowd {
		c.writePerson(row, c.person(i))
	}
}

// areaCodes go with the numbers 555-0100 to 555-0199, which are kept for fiction.
var areaCodes = []string{"206", "253", "360", "425", "509"}

func (c *campus) writePerson(row rowWriter, p person) {
	k := p.kind
	netidType, department, status, semesters := "personal", "", "", ""
	if k.netidType != "" {
		netidType = k.netidType
	}
	if p.title != "" {
		department = c.budget(p.budget).department
	}
	if k.level != "" {
		status = "Enrolled"
		if p.semesters == 0 {
			status = "Matriculated"
		}
	}
	if k.level != "" || p.semesters > 0 {
		semesters = strconv.Itoa(p.semesters)
	}
	phone := "+1 " + areaCodes[p.office/100%len(areaCodes)] + " 555 01" + strconv.Itoa(100 + p.office%100)[1:]
	row(p.netid, netidType, p.owners, p.given, p.family, p.netid+"@example.edu", phone, "Box "+strconv.Itoa(350000+p.office/100),
		p.title, department, k.workerType, k.workerStatus, flag(k.contingent), flag(k.retired), flag(k.appointment),
		flag(k.affiliate), k.sponsored, k.level, status, semesters, strconv.Itoa(int(p.code)))
}

func flag(set bool) string {
	if set {
		return "Y"
	}
	return "N"
}
