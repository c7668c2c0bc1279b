// Package period tells when a fed group's biennium or term gives way to the next.
package period

import (
	"slices"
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

// CalendarTable names the table whose one row is the course job's calendar.
const CalendarTable = "course-calendar"

// term is a stored term. The calendar holds them in order, and counts quarters from 1.
type term struct {
	Year    int       `json:"year"`
	Quarter int       `json:"quarter"`
	First   time.Time `json:"first_day"`
}

var (
	calendars = store.NewTable[[]term](CalendarTable)
	quarters  = []string{"win", "spr", "sum", "aut"}
)

// nextTerm reads an ID such as course_2016win-cse142a.
func nextTerm(snap *store.Snapshot, id schema.GroupID) (time.Time, bool) {
	head, _, _ := strings.Cut(strings.TrimPrefix(string(id), string(schema.CourseStem)+"_"), "-")
	digits := strings.TrimRight(head, "abcdefghijklmnopqrstuvwxyz")
	year, err := strconv.Atoi(digits)
	quarter := slices.Index(quarters, head[len(digits):]) + 1
	if err != nil || quarter == 0 {
		return time.Time{}, false
	}
	// A calendar that cannot be read names no day; the course job reports it.
	calendar, _, _ := calendars.Get(snap, "")
	for _, t := range calendar {
		if t.Year > year || t.Year == year && t.Quarter > quarter {
			return t.First, true
		}
	}
	return time.Time{}, true
}
