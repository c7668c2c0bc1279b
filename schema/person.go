package schema

import "strings"

// The NetID types that have a stem of their own. A feed may bring other words.
const (
	PersonalNetID = "personal"
	SharedNetID   = "shared"
)

// Person is one row of the people feed, with the affiliations that it gives.
// Two people compare equal when nothing needs to be written.
type Person struct {
	NetID      NetID
	Type       string // lower-case; PersonalNetID, SharedNetID or a site's own word
	Owners     string // of a shared NetID: parsed NetIDs, separated by single spaces
	GivenName  string
	FamilyName string
	Mail       string
	Phone      string
	Address    string
	Title      string
	Department string
	WorkerType string

	// These are never served. They are kept so that a new rule group is filled at once.
	WorkerStatus        string
	Sponsored           string
	StudentLevel        string
	StudentStatus       string
	Contingent          bool
	Retired             bool
	AcademicAppointment bool
	AcademicAffiliate   bool
	SemestersCompleted  int
	Extra               Columns

	Affiliations Affiliations
	Suppression  Suppression
}

// FullName returns the value of cn and displayName; the NetID if there is no name.
func (p *Person) FullName() string {
	switch {
	case p.GivenName != "" && p.FamilyName != "":
		return p.GivenName + " " + p.FamilyName
	case p.GivenName != "" || p.FamilyName != "":
		return p.GivenName + p.FamilyName
	}
	return string(p.NetID)
}

// Columns holds the further feed columns that a site keeps for its rules.
type Columns string

const columnEnd = "\x00"

// With returns c with one more column.
func (c Columns) With(name, value string) Columns {
	return c + Columns(name+"="+strings.ReplaceAll(value, columnEnd, "")+columnEnd)
}

// Get returns a column's value, or "" if there is none.
func (c Columns) Get(name string) string {
	value, _ := c.Lookup(name)
	return value
}

// Lookup returns a column's value, and whether c has that column.
func (c Columns) Lookup(name string) (value string, found bool) {
	for column := range strings.SplitSeq(string(c), columnEnd) {
		if n, value, ok := strings.Cut(column, "="); ok && n == name {
			return value, true
		}
	}
	return "", false
}
