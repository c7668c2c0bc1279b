package period

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
)

// The course job's tables, of one row each.
const (
	CalendarTable = "course-calendar"
	NamingTable   = "course-naming"
)

// Quarters are the terms of a campus that names none of its own.
var Quarters = []string{"win", "spr", "sum", "aut"}

var quarterNames = map[string]string{"win": "winter", "spr": "spring", "sum": "summer", "aut": "autumn"}

// TermInWords returns such as "winter 2016".
func TermInWords(name string, year int) string {
	return cmp.Or(quarterNames[name], name) + " " + strconv.Itoa(year)
}

// TermKey returns a term's name as it stands in IDs: Summer II gives summerii.
func TermKey(name string) string {
	return strings.Map(func(r rune) rune {
		if strings.ContainsRune(" -_./", r) {
			return -1
		}
		return r
	}, strings.ToLower(name))
}

// SplitCourseID returns the parts of an ID such as course_2016win-cse142a.
func SplitCourseID(id schema.GroupID) (year int, termKey, section string, ok bool) {
	head, section, _ := strings.Cut(strings.TrimPrefix(string(id), string(schema.CourseStem)+"_"), "-")
	const digits = len("2016")
	if len(head) <= digits {
		return 0, "", "", false
	}
	year, err := strconv.Atoi(head[:digits])
	return year, head[digits:], section, err == nil
}

// term is a stored term. It has a Quarter or a Place, each counted from 1.
type term struct {
	Year    int       `json:"year"`
	Quarter int       `json:"quarter"`
	Place   int       `json:"place"`
	First   time.Time `json:"first_day"`
	Last    time.Time `json:"last_day"`
}

type naming struct {
	Terms []string `json:"terms"`
}

var (
	calendars = store.NewTable[[]term](CalendarTable)
	namings   = store.NewTable[naming](NamingTable)
)

// TermNames returns the names of a year's terms, in their order.
func TermNames(snap *store.Snapshot) []string {
	if stored, _, _ := namings.Get(snap, ""); stored.Terms != nil { // the course job reports a row that cannot be read
		return stored.Terms
	}
	return Quarters
}

// nextTerm returns the first day on which a group's own term is over and a later
// one, which outlasts it, has begun.
func nextTerm(snap *store.Snapshot, id schema.GroupID) (time.Time, bool) {
	// Rows that cannot be read name no day; the course job reports them.
	calendar, _, _ := calendars.Get(snap, "")
	year, key, _, ok := SplitCourseID(id)
	place := slices.IndexFunc(TermNames(snap), func(name string) bool { return TermKey(name) == key }) + 1
	if !ok || place == 0 {
		return time.Time{}, false
	}
	var over time.Time
	for _, t := range calendar {
		switch at := t.Quarter + t.Place; {
		case t.Year == year && at == place:
			over = t.Last.AddDate(0, 0, 1)
		case t.Year < year, t.Year == year && at < place, t.Last.Before(over):
		case t.First.After(over):
			return t.First, true
		default:
			return over, true
		}
	}
	return time.Time{}, true
}
