package course

import (
	"strings"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/internal/mark"
)

// unpadded drops what a spreadsheet may do to a label that is a number, so that
// 001, 1 and 1.0 agree. No group ID is made from the result.
func (s Section) unpadded() Section {
	if digits, ok := numericLabel(s.Label); ok {
		s.Label = digits
	}
	return s
}

func numericLabel(label string) (digits string, ok bool) {
	digits = strings.TrimSuffix(label, ".0")
	if digits == "" || strings.ContainsFunc(digits, func(r rune) bool { return r < '0' || r > '9' }) {
		return "", false
	}
	last := len(digits) - 1
	return strings.TrimLeft(digits[:last], "0") + digits[last:], true
}

// listByNumber lets enrollments find c by its label's number, unless two sections share that.
func (t *timetable) listByNumber(c *class) {
	if _, ok := numericLabel(c.Label); !ok {
		return
	}
	s := c.unpadded()
	if _, taken := t.byNumber[s]; taken {
		c = nil
	}
	t.byNumber[s] = c
}

// classOf returns the listed section that an enrollment names, or nil.
func (t *timetable) classOf(s Section) *class {
	if c := t.bySection[s]; c != nil {
		return c
	}
	return t.byNumber[s.unpadded()]
}

// maxLabel is the most digits to which [Section.Find] pads a label.
const maxLabel = 6

// Find returns the ID of the section's group in snap, whatever zeros lead a
// label that is a number. It is "" if there is none, or if several could be meant.
func (s Section) Find(snap *store.Snapshot) (found schema.GroupID) {
	if id, _ := s.GroupID(); mark.Section(snap, id) != nil {
		return id
	}
	digits, ok := numericLabel(s.Label)
	for s.Label = digits; ok && len(s.Label) <= maxLabel; s.Label = "0" + s.Label {
		id, _ := s.GroupID()
		// The ID alone would take ART 1010 1 for ART 101 01.
		if g := mark.Section(snap, id); g != nil && strings.HasPrefix(g.Description, s.descriptionHead()) {
			if found != "" {
				return ""
			}
			found = id
		}
	}
	return found
}
