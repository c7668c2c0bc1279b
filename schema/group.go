package schema

import (
	"fmt"
	"strings"
)

// Kind tells where a group's members come from, and so which rules it follows.
// The values are stored.
type Kind uint8

// The kinds of group.
const (
	SelfServiceGroup Kind = iota // made and kept by hand
	ExceptionalGroup             // self-service, with a name outside the plan; never a stem
	ServiceGroup                 // made by init, kept by service administrators
	FedStem                      // an empty stem that a job made and removes
	AffiliationGroup
	FacultyGroup
	StaffGroup
	StudentEmpGroup
	CourseGroup
	RuleGroup
	LoaderGroup // its loader sets its viewers too
)

// Fed reports whether only jobs change the members of such a group.
func (k Kind) Fed() bool { return k >= FedStem }

// String returns the kind in words, as commands and pages show it.
func (k Kind) String() string {
	return [...]string{"self-service", "exceptional", "service", "stem", "affiliation",
		"faculty", "staff", "student employee", "course", "rule", "loader"}[k]
}

// MarshalText writes the form of [Kind.String].
func (k Kind) MarshalText() ([]byte, error) { return []byte(k.String()), nil }

// Classification tells how sensitive a membership is. A greater one is
// stricter. The values are stored.
type Classification uint8

// The classifications.
const (
	Public Classification = iota
	Restricted
	Confidential
)

// String returns the value of the groupClassification attribute.
func (c Classification) String() string {
	return [...]string{"public", "restricted", "confidential"}[c]
}

// MarshalText writes the form of [Classification.String].
func (c Classification) MarshalText() ([]byte, error) { return []byte(c.String()), nil }

// ParseClassification reads a classification's name.
func ParseClassification(s string) (Classification, error) {
	for c := Public; c <= Confidential; c++ {
		if strings.EqualFold(strings.TrimSpace(s), c.String()) {
			return c, nil
		}
	}
	return 0, fmt.Errorf("%.40q is not a classification: use public, restricted or confidential", s)
}

// Profile is what a group says of itself. For a fed group its job sets it.
type Profile struct {
	Classification Classification
	DisplayName    string
	// Description is served with Notice after it. The notice on appropriate use
	// stands apart because thousands of groups share one.
	Description string
	Notice      string
}

// FullDescription returns the description followed by the notice.
func (p Profile) FullDescription() string {
	if p.Description == "" || p.Notice == "" {
		return p.Description + p.Notice
	}
	return p.Description + " " + p.Notice
}

// Marks tell which mail systems carry a group. Jobs leave them alone.
type Marks struct {
	Exchange bool // the group has a mail address
	Google   bool
	// OpenToAll lets anyone send to the address. Otherwise the group's sender
	// groups may, or its members when it names none.
	OpenToAll bool
}
