package course

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/groupsd/groupsd/internal/period"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/sync/feed"
)

// Term is one term of one year: a quarter, or one of the campus's own.
type Term struct {
	Year    int          `json:"year"`
	Quarter feed.Quarter `json:"quarter"`
	// Key and Place, set for a campus's own term, are its name as it stands in IDs and
	// its position in the year, from 1.
	Key   string `json:"key,omitempty"`
	Place int    `json:"place,omitempty"`
}

// String returns the form that stands in group IDs, such as 2016win.
func (t Term) String() string { return strconv.Itoa(t.Year) + t.key() }

func (t Term) key() string { return cmp.Or(t.Key, t.Quarter.String()) }

// position is 0 for a term that could not be read.
func (t Term) position() int { return int(t.Quarter) + t.Place }

func (t Term) compare(u Term) int {
	return cmp.Or(cmp.Compare(t.Year, u.Year), cmp.Compare(t.position(), u.position()))
}

func (t Term) groupID(component string) schema.GroupID {
	return schema.CourseStem.Child(t.String() + "-" + component)
}

// Section is a course section as its source names it. Make one with
// [NewSection] or [Naming.Section], so that equal sections compare equal.
type Section struct {
	Term
	Curriculum string
	Number     int
	Label      string
	// Code, if set, is a course number that is not a whole number, such as 101L.
	Code      string
	separator string
}

// NewSection ignores the case and padding of curriculum and label.
func NewSection(term Term, curriculum string, number int, label string) Section {
	return Section{Term: term, Curriculum: strings.ToUpper(strings.TrimSpace(curriculum)), Number: number, Label: strings.ToUpper(strings.TrimSpace(label))}
}

// String names the section as a timetable would: CSE 142 A.
func (s Section) String() string { return s.Curriculum + " " + s.number() + " " + s.Label }

func (s Section) number() string {
	if s.Code != "" {
		return s.Code
	}
	return fmt.Sprintf("%03d", s.Number)
}

// GroupID returns the ID of the section's group. Different sections can give
// the same one. It fails if the ID would be too long.
func (s Section) GroupID() (schema.GroupID, error) {
	return schema.ParseGroupID(string(s.groupID(s.component())))
}

func (s Section) component() string {
	return schema.Component(s.Curriculum) + schema.Component(s.number()) + s.separator + schema.Component(s.Label)
}

// splitID returns the term in a course group's ID, and what follows it.
func (n Naming) splitID(id schema.GroupID) (term Term, component string, ok bool) {
	year, key, component, ok := period.SplitCourseID(id)
	term, known := n.term(year, key)
	return term, component, ok && known
}
