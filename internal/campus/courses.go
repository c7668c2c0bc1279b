package campus

import (
	"slices"
	"strconv"
	"strings"
	"time"
)

type section struct{ curriculum, number, letters, title string }

// The first is the cast's course. Invented numbers start above all of these.
var exampleSections = []section{
	{"CSE", "142", "A", "COMPUTER PRGRMNG I"},
	{"INFO", "100", "A", "COMPUTER FLUENCY"},
	{"PSYCH", "101", "A", "INTRO TO PSYCH"},
	{"EDC&I", "98", "AB", "TEACHING PRACTICE"},
	{"B E", "120", "A", "BUILT ENVIRONMENTS"},
}

const (
	firstCourseNumber = 150
	courseNumbers     = 450
)

var titleOpenings = []string{"INTRO TO", "TOPICS IN", "METHODS IN", "SEMINAR IN", "HISTORY OF", "ADVANCED", "RESEARCH IN"}

// section leaves the title of an invented section empty, since only its own feed needs it.
func (c *campus) section(i int) section {
	if i < len(exampleSections) {
		return exampleSections[i]
	}
	i -= len(exampleSections)
	f, n := fields[i%len(fields)], i/len(fields)
	// Each course has three sections before the next is opened, and more once all are.
	course, letter := n/3%courseNumbers, n%3+3*(n/3/courseNumbers)
	letters := string(rune('A' + letter%26))
	if letter >= 26 {
		letters = string(rune('A'+letter/26-1)) + letters
	}
	return section{curriculum: f.curriculum, number: strconv.Itoa(firstCourseNumber + course*61%courseNumbers), letters: letters}
}

func (c *campus) writeTerms(row rowWriter) {
	row("year", "quarter", "first_day", "last_day")
	for _, t := range c.terms {
		row(strconv.Itoa(t.Year), t.Quarter, t.FirstDay.Format(time.DateOnly), t.LastDay.Format(time.DateOnly))
	}
}

func (c *campus) writeSections(row rowWriter) {
	row("year", "quarter", "curriculum", "course_number", "section", "title")
	for _, t := range c.terms {
		for i := range c.sections {
			s := c.section(i)
			if n := i - len(exampleSections); n >= 0 {
				s.title = titleOpenings[n/len(fields)/3%courseNumbers%len(titleOpenings)] + " " + strings.ToUpper(fields[n%len(fields)].name)
			}
			row(strconv.Itoa(t.Year), t.Quarter, s.curriculum, s.number, s.letters, s.title)
		}
	}
}

// enroller writes one enrollment of a quarter.
type enroller func(section int, netid, role string)

func (c *campus) writeEnrollments(row rowWriter) {
	row("year", "quarter", "curriculum", "course_number", "section", "netid", "role")
	for n, t := range c.terms {
		year := strconv.Itoa(t.Year)
		enroll := func(i int, netid, role string) {
			s := c.section(i)
			row(year, t.Quarter, s.curriculum, s.number, s.letters, netid, role)
		}
		for _, m := range cast {
			if m.role != "" {
				enroll(0, m.netid, m.role)
			}
		}
		enroll(1, Student, "student")
		enroll(0, "", "student")
		c.enrollTeachers(enroll, n)
		c.enrollStudents(enroll, n)
	}
}

func (c *campus) enrollTeachers(enroll enroller, term int) {
	for i := 1; i < c.sections; i++ {
		d := c.dice(aboutTeaching, i, term)
		enroll(i, c.netidOf(&faculty, d.below(c.crowd), Professor), "instructor")
		if d.percent(20) {
			enroll(i, c.netidOf(&assistant, d.below(c.crowd), Tutor), "ta")
		}
	}
}

func (c *campus) enrollStudents(enroll enroller, term int) {
	openTerms := 0
	for _, t := range c.terms {
		if !t.LastDay.Before(c.Today) {
			openTerms++
		}
	}
	open, past := term >= len(c.terms)-openTerms, term < len(c.terms)-2
	var taken []int
	for i := range c.crowd {
		k := kindAt(i)
		if k.level == "" {
			continue
		}
		if d := c.dice(aboutStanding, i, 0); past && !d.percent(k.studied) {
			continue
		}
		fate, variant := stays, term
		if open {
			fate = c.fate(i)
			// The open quarters bear the change of all five.
			if d := c.dice(aboutChange, i, 1+term); c.Changed && d.below(100*openTerms) < len(c.terms)-1 {
				variant += len(c.terms)
			}
		}
		netid, _, _ := c.name(i, fate)
		d := c.dice(aboutClasses, i, variant)
		taken = taken[:0]
		for range 2 + d.below(4) {
			if s := d.skewed(c.sections); !slices.Contains(taken, s) {
				taken = append(taken, s)
				enroll(s, netid, "student")
			}
		}
	}
}
