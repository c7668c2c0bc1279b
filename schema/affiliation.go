package schema

import "iter"

// Affiliations is a set of eduPerson affiliations. The bits are stored.
type Affiliations uint8

// The seven affiliations.
const (
	Staff Affiliations = 1 << iota
	Faculty
	Student
	Employee
	CampusMember
	Alum
	Affiliate

	AllAffiliations = Affiliate<<1 - 1
)

// Each yields each affiliation in a, with its eduPersonAffiliation value.
func (a Affiliations) Each() iter.Seq2[Affiliations, string] {
	return func(yield func(Affiliations, string) bool) {
		for i, name := range [...]string{"staff", "faculty", "student", "employee", "member", "alum", "affiliate"} {
			if one := Affiliations(1) << i; a&one != 0 && !yield(one, name) {
				return
			}
		}
	}
}

// Names returns the eduPersonAffiliation values.
func (a Affiliations) Names() []string {
	var names []string
	for _, name := range a.Each() {
		names = append(names, name)
	}
	return names
}
