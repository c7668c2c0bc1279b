package course

import (
	"fmt"

	"github.com/groupsd/groupsd/sync/feed"
)

func (t *timetable) readTerm(row *feed.Row) Term {
	year, name := row.Year("year"), row.Code("quarter")
	term, known := t.termsByName[name]
	if !known {
		var err error
		if term, err = t.naming.ParseTerm(name); err != nil {
			row.RejectValue("quarter", err.Error())
		} else {
			t.termsByName[name] = term
		}
	}
	term.Year = year
	return term
}

func (t *timetable) takeTerm(row *feed.Row) {
	row.Key("first_day")
	row.Key("last_day")
	d := Dates{t.readTerm(row), row.Date("first_day"), row.Date("last_day")}
	first, repeated := t.terms.find(d.Term)
	switch {
	case !row.Valid():
	case d.Last.Before(d.First):
		row.RejectValue("last_day", "is before the first day")
	case d.First.Year() < d.Year-1 || d.Last.Year() > d.Year+1:
		row.Reject("", fmt.Sprintf("the dates are more than a year from %d", d.Year))
	case !repeated:
		t.terms = append(t.terms, d)
	case !first.equal(d):
		row.Reject("", fmt.Sprintf("an earlier line gives %s other dates", d.Term))
		t.termsInDoubt = append(t.termsInDoubt, d.Term)
	}
}

// readSection leaves empty the parts that cannot be read; a Number is then -1.
func (t *timetable) readSection(row *feed.Row) Section {
	term, curriculum := t.readTerm(row), row.Key("curriculum")
	number, err := t.naming.ParseNumber(row.Code("course_number"))
	if err != nil {
		row.RejectValue("course_number", err.Error())
	}
	return t.naming.Section(term, curriculum, number, row.Key("section"))
}

func (t *timetable) takeSection(row *feed.Row) {
	c := &class{Section: t.readSection(row), title: row.Text("title"), line: row.Line(), writtenNumber: row.Code("course_number")}
	if c.Code == "" && mistakable(c.writtenNumber) {
		row.Note("course_number", "a number such as 6.006 or 1E2 was read as a whole one, so that IDs stay as they are; "+
			"course.numbers_as_written = true reads it as it is written")
	}
	t.lettered = t.lettered || c.Code != "" && row.Valid()
	var err error
	if c.id, err = c.GroupID(); err != nil {
		row.Reject("curriculum", err.Error())
	}
	switch first := t.byID[c.id]; {
	case !row.Valid():
		t.spared[t.scopeOf(row, c.Section)] = true
	case first == nil:
		t.classes, t.bySection[c.Section], t.byID[c.id] = append(t.classes, c), c, c
		t.listByNumber(c)
	case t.bySection[c.Section] == nil:
		first.contested, t.bySection[c.Section] = true, c
		t.listByNumber(c)
		t.warnings = append(t.warnings, row.Problem("", fmt.Sprintf("%q and %q on line %d both give %s, so neither is applied to it%s",
			c.Section, first.Section, first.line, c.id, separatorHint(c.Section, first.Section))).String())
	case first.Section == c.Section && first.title != c.title:
		row.Note("title", "a section is listed again with another title; the first is used")
	}
}

// teaches tells, for each role, whether it makes an instructor.
var teaches = map[string]bool{"student": false, "instructor": true, "ta": true, "teaching assistant": true}

func (t *timetable) takeEnrollment(row *feed.Row) {
	t.statuses.take(row)
	id := row.NetID("netid")
	if id == "" && row.Valid() {
		t.nameless++
		return
	}
	s, role := t.readSection(row), feed.Word(row.Key("role"))
	if s.Code != "" && !t.lettered { // most likely a slip, such as l42 for 142
		row.RejectValue("course_number", "is not a whole number, as that of every listed section is")
		s.Code, s.Number = "", -1
	}
	instructor, known := teaches[role]
	if !known && row.MayBeCut("role") {
		row.RejectValue("role", "is not student, instructor or ta")
	}
	switch c := t.classOf(s); {
	case !row.Valid():
		t.doubtEnrollment(row, id, s, role)
	case c == nil:
		t.unlisted++
		t.otherSections.Add(s.Term.String() + " " + s.String())
	case !known:
		t.otherRoleRows++
		t.otherRoles.Add(row.Text("role"))
	default:
		person := t.roll.Add(id)
		if c.members = append(c.members, person); instructor {
			c.instructors = append(c.instructors, person)
		}
	}
}

func separatorHint(a, b Section) string {
	if a.separator, b.separator = "-", "-"; a.component() == b.component() {
		return ""
	}
	return `; course.section_separator = "-" tells them apart`
}
