package course

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/sync/feed"
)

// Term is one quarter of one year.
type Term struct {
	Year    int          `json:"year"`
	Quarter feed.Quarter `json:"quarter"`
}

// String returns the form that stands in group IDs, such as 2016win.
func (t Term) String() string { return strconv.Itoa(t.Year) + t.Quarter.String() }

// since returns how many quarters t comes after earlier.
func (t Term) since(earlier Term) int {
	return (t.Year-earlier.Year)*4 + int(t.Quarter) - int(earlier.Quarter)
}

// Section is a course section as its source names it. Make one with
// [NewSection], so that equal sections compare equal.
type Section struct {
	Term
	Curriculum string
	Number     int
	Label      string
}

// NewSection ignores the case and padding of curriculum and label.
func NewSection(term Term, curriculum string, number int, label string) Section {
	return Section{term, strings.ToUpper(strings.TrimSpace(curriculum)), number, strings.ToUpper(strings.TrimSpace(label))}
}

// String names the section as a timetable would: CSE 142 A.
func (s Section) String() string { return fmt.Sprintf("%s %03d %s", s.Curriculum, s.Number, s.Label) }

// GroupID returns the ID of the section's group. Different sections can give
// the same one. It fails if the ID would be too long.
func (s Section) GroupID() (schema.GroupID, error) {
	return schema.ParseGroupID(string(schema.CourseStem.Child(s.Term.String() + "-" + s.component())))
}

func (s Section) component() string {
	return fmt.Sprintf("%s%03d%s", schema.Component(s.Curriculum), s.Number, schema.Component(s.Label))
}

// splitID returns the term in a course group's ID, and what follows it.
func splitID(id schema.GroupID) (term Term, component string, ok bool) {
	head, component, _ := strings.Cut(strings.TrimPrefix(string(id), string(schema.CourseStem)+"_"), "-")
	if len(head) != len("2016win") {
		return Term{}, "", false
	}
	year, yearErr := strconv.Atoi(head[:4])
	quarter, quarterErr := feed.ParseQuarter(head[4:])
	return Term{year, quarter}, component, yearErr == nil && quarterErr == nil
}
