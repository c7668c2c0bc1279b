// Package period tells when a fed group's biennium or term gives way to the next.
package period

import (
	"strconv"
	"strings"
	"time"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
)

// Turn returns the day, as midnight UTC, from which a following link to g moves
// to its successor, if it has one by then. The day is zero if the calendar has
// no later term, and periodic is false if g has no biennium or term. g may be Gone.
func Turn(snap *store.Snapshot, g *store.Group) (day time.Time, periodic bool) {
	switch g.Kind {
	case schema.FacultyGroup, schema.StaffGroup, schema.StudentEmpGroup:
		return nextBiennium(g.ID)
	case schema.CourseGroup:
		return nextTerm(snap, g.ID)
	}
	return time.Time{}, false
}

// BienniumStart returns the first day of the biennium that an odd year names.
func BienniumStart(year int) time.Time { return time.Date(year, time.July, 1, 0, 0, 0, 0, time.UTC) }

// nextBiennium reads an ID that ends in BIENNIUM_BUDGET_AFFILIATION. A
// unit-wide group has its source in the budget's place.
func nextBiennium(id schema.GroupID) (time.Time, bool) {
	parts := strings.Split(string(id), "_")
	if len(parts) < 3 {
		return time.Time{}, false
	}
	year, yearErr := strconv.Atoi(parts[len(parts)-3])
	if _, err := strconv.Atoi(parts[len(parts)-2]); err != nil || yearErr != nil {
		return time.Time{}, false
	}
	return BienniumStart(year + 2), true
}
