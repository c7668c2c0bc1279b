package course

import (
	"strings"
	"testing"
	"time"

	"github.com/groupsd/groupsd/internal/period"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/internal/jobtest"
	"github.com/groupsd/groupsd/sync/job"
)

func configure(c *jobtest.Campus, set func(*Config)) {
	config := DefaultConfig()
	set(&config)
	c.Check(config.Validate())
	c.Jobs = []job.Job{New(config)}
}

func approve(t *testing.T, c *jobtest.Campus, held *job.Report) {
	t.Helper()
	_, err := job.Approve(t.Context(), c.Store, "course", held.HoldID, store.Author{Process: "command"})
	c.Check(err)
}

func following(id, source schema.GroupID) store.GroupChange {
	return store.GroupChange{ID: id, Create: &store.Creation{}, Add: []schema.Member{source.Member()}, Follow: []schema.GroupID{source}}
}

func TestCourseNumbers(t *testing.T) {
	for text, want := range map[string][2]string{ // read as before, and as written
		"98": {"098", "098"}, "0142": {"142", "142"}, "142.0": {"142", "142"}, "142.00": {"142", "142"}, "1,010": {"1010", "1010"},
		"1.42E+02": {"142", "142"}, "'142": {"142", "142"}, "101L": {"101l", "101l"}, "c253": {"c253", "c253"}, "6.01": {"6.01", "6.01"},
		"6.006": {"6006", "6.006"}, "18.100": {"18100", "18.100"}, "6.00": {"006", "6.00"}, "1E2": {"100", "1e2"}, "": {}, "-1": {}, "14?": {},
	} {
		for i, n := range []Naming{{}, {AsWritten: true}} {
			got := ""
			if s, err := n.ParseNumber(text); err == nil {
				got = s.component()
			}
			if got != want[i] {
				t.Errorf("%q gives %q under %+v, want %q", text, got, n, want[i])
			}
		}
	}
}

func TestSettingsThatChangeIDsAreHeldAndRename(t *testing.T) {
	c := synced(t)
	c.Append("sections", "2016,win,EECS,6.006,A,ALGORITHMS", "2016,win,CHEM,101L,A,LAB", "2016,win,CS,1011,1,SECOND", "2015,aut,ART,1,A,FROZEN", "2015,aut,ART,2,A,UNLISTED")
	c.Append("enrollments", "2016,win,EECS,6.006,A,stud,student", "2016,win,CHEM,101l,A,stud,student", "2016,win,CS,1011,1,tutor,student", "2015,aut,ART,1,A,prof,student")
	c.Says("course.numbers_as_written = true", c.Sync("course", job.Applied).Feeds[1].Notes[0].Cause)
	c.Want("course_2016win-eecs6006a", "stud")
	c.Want("course_2016win-chem101la", "stud")
	c.Apply(following("lab", "course_2016win-eecs6006a"), following("studio", "course_2015aut-art002a"))
	c.Drop("sections", "UNLISTED")
	c.Append("sections", "2016,win,CS,101,11,FIRST")
	c.Append("enrollments", "2016,win,CS,101,11,stud,student")
	c.Says(`course.section_separator = "-" tells them apart`, c.Sync("course", job.Unchanged).Warnings...)
	uuid := c.Group("course_2016win-cs10111").UUID

	configure(c, func(config *Config) { config.Terms = &[]string{"Winter", "Spring", "Summer"} })
	c.Says("[course] terms lacks aut, the term of course_2015aut-art001a", c.Sync("course", job.Failed).Error)

	configure(c, func(config *Config) {
		config.Terms, config.SectionSeparator, config.NumbersAsWritten = &[]string{"win", "spr", "sum", "Fall"}, "-", true
	})
	c.Append("sections", "2016,win,ART,2,A,AGAIN")
	c.Append("enrollments", "2016,win,ART,2,A,ferpa,student")
	held := c.Sync("course", job.Held)
	c.Says("such as course_2015aut-art001a to course_2015fall-art001-a", held.Reasons...)
	c.Want(cse, everyone)
	approve(t, c, held)
	for id, members := range map[schema.GroupID]string{
		cse: jobtest.Absent, "course_2016win-cse142-a": everyone, "course_2016win-eecs6.006-a": "stud", "lab": "stud", "studio": "ferpa",
		"course_2016win-cs101-11": "stud", "course_2016win-cs1011-1": "tutor", "course_2015fall-art001-a": "prof", "course_2015fall-art002a": "",
	} {
		c.Want(id, members)
	}
	if c.Group("course_2016win-cs1011-1").UUID != uuid {
		t.Error("the group was made anew")
	}
	c.Sync("course", job.Unchanged)
}

func TestKeepingFewerTermsIsHeld(t *testing.T) {
	c := synced(t)
	c.Append("sections", "2015,spr,ART,1,A,OLD")
	c.Sync("course", job.Applied)
	configure(c, func(config *Config) { config.PastTerms = new(1) })
	held := c.Sync("course", job.Held)
	c.Says("delete groups as too old, 1 in all", held.Reasons...)
	approve(t, c, held)
	c.Want("course_2015spr-art001a", jobtest.Absent)
}

func TestOwnTermsThatOverlap(t *testing.T) {
	c := jobtest.New(t)
	configure(c, func(config *Config) {
		config.Terms, config.PastTerms = &[]string{"Full Year", "Spring", "Summer", "Summer I", "Summer II", "Fall", "Winter"}, new(1)
	})
	c.Write("terms", `year,quarter,first_day,last_day
2026,Full Year,2026-01-20,2026-12-18
2026,SPRING,2026-01-20,2026-05-10
2026,summer,2026-05-19,2026-08-07
2026,Summer I,2026-05-18,2026-06-26
2026,summer-ii,2026-06-22,2026-08-07
2026,aut,2026-08-24,2026-12-18
2026,Winter,2026-12-21,2027-01-15
2027,Winter,2026-02-01,2028-01-15
`)
	c.Write("sections", "year,quarter,curriculum,course_number,section,title\n")
	c.Write("enrollments", "year,quarter,curriculum,course_number,section,netid,role\n")
	for _, term := range []string{"fullyear", "spring", "summer", "summeri", "summerii", "fall", "winter"} {
		c.Append("sections", "2026,"+term+",CS,1,A,INTRO")
		c.Append("enrollments", "2026,"+term+",CS,1,A,"+term+",student")
	}
	c.Today = "2026-02-02"
	c.Sync("course", job.Applied)
	c.Says("CS 001 A in Summer II 2026,", c.Group("course_2026summerii-cs001a").Description)
	c.Apply(following("short", "course_2026summeri-cs001a"), following("long", "course_2026summer-cs001a"), following("year", "course_2026fullyear-cs001a"))
	for id, want := range map[schema.GroupID]string{"summeri": "2026-06-27", "summer": "2026-08-24", "fullyear": "2026-12-21", "fall": "2026-12-21"} {
		if day, _ := period.Turn(c.Store.Snapshot(), c.Group("course_2026"+id+"-cs001a")); day.Format(time.DateOnly) != want {
			t.Errorf("%s turns on %s, want %s", id, day, want)
		}
	}
	for _, night := range [][3]string{
		{"2026-06-26", "summeri summer fullyear", "fall fullyear summer summeri summerii winter"},
		{"2026-06-27", "summerii summer fullyear", "fall fullyear summer summeri summerii winter"},
		{"2026-08-08", "summerii  fullyear", "fall fullyear summeri summerii winter"},
		{"2026-08-24", "fall fall fullyear", "fall fullyear summeri summerii winter"},
		{"2026-12-18", "fall fall fullyear", "fall fullyear summerii winter"},
	} {
		c.Today = night[0]
		c.Night()
		var terms store.Subjects
		for g := range c.Store.Snapshot().Under(schema.CourseStem) {
			terms = terms.Union(g.Direct)
		}
		if links := c.Members("short") + " " + c.Members("long") + " " + c.Members("year"); links != night[1] || c.Names(terms) != night[2] {
			t.Errorf("on %s the links give %q, and the terms are %q", c.Today, links, c.Names(terms))
		}
	}
	c.Replace("terms", "2026-12-21,2027-01-15", "2026-01-02,2026-01-15")
	c.Says("2026winter begins on 2026-01-02", c.Sync("course", job.Failed).Error)
}

func TestSettingsThatAreRefused(t *testing.T) {
	for want, set := range map[string]func(*Config){
		"both give summeri":     func(c *Config) { c.Terms = &[]string{"Summer I", "summer-i"} },
		"cannot stand in an ID": func(c *Config) { c.Terms = &[]string{"Été"} },
		"terms is empty":        func(c *Config) { c.Terms = &[]string{} },
		"past_terms":            func(c *Config) { c.PastTerms = new(-1) },
		"section_separator":     func(c *Config) { c.SectionSeparator = "_" },
	} {
		config := DefaultConfig()
		set(&config)
		if err := config.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAGraceLetsNoOneInWhenTheTermTurns(t *testing.T) {
	c := jobtest.New(t)
	configure(c, func(*Config) {})
	c.Write("terms", "year,quarter,first_day,last_day\n2026,win,2026-01-05,2026-03-20\n2026,spr,2026-03-30,2026-06-12\n")
	c.Write("sections", "year,quarter,curriculum,course_number,section,title\n")
	c.Write("enrollments", "year,quarter,curriculum,course_number,section,netid,role\n")
	c.Append("sections", "2026,win,CS,1,A,IN", "2026,win,CS,2,A,OUT", "2026,spr,CS,1,A,IN", "2026,spr,CS,2,A,OUT")
	c.Append("enrollments", "2026,win,CS,1,A,kept,student", "2026,win,CS,1,A,barred,student", "2026,win,CS,2,A,barred,student",
		"2026,spr,CS,1,A,new,student", "2026,spr,CS,2,A,other,student")
	c.Today = "2026-02-02"
	c.Sync("course", job.Applied)
	const in, out = "course_2026win-cs001a", "course_2026win-cs002a"
	lab := following("lab", in)
	lab.Link, lab.Follow = []store.Link{{Relation: store.Excludes, Group: out}}, []schema.GroupID{in, out}
	lab.Graces = []store.GracePeriod{{Source: in, Period: 30 * 24 * time.Hour}}
	c.Apply(lab)
	for _, c.Today = range []string{"2026-03-30", "2026-03-31"} {
		c.Night()
		c.Want("lab", "kept new")
	}
	c.Restart(store.Options{Now: func() time.Time { return time.Now().Add(31 * 24 * time.Hour) }})
	c.Today = "2026-04-30"
	c.Night()
	if c.Want("lab", "new"); c.Group("lab").Exclude.Len() != 1 {
		t.Error("the old exclusion outlasts the grace")
	}
}
