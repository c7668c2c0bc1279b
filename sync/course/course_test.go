package course

import (
	"strings"
	"testing"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/sync/feed"
	"github.com/groupsd/groupsd/sync/internal/jobtest"
	"github.com/groupsd/groupsd/sync/job"
)

const (
	cse      = "course_2016win-cse142a"
	info     = "course_2016spr-info100a"
	everyone = "ferpa mailonly prof stud tutor"
)

func synced(t *testing.T) *jobtest.Campus {
	c := jobtest.New(t)
	c.Jobs = []job.Job{New(DefaultConfig())}
	c.Sync("course", job.Applied)
	return c
}

func TestGroupsAndInstructors(t *testing.T) {
	c := synced(t)
	g := c.Group(cse)
	if g.DisplayName != "COMPUTER PRGRMNG I" || g.Classification != schema.Confidential || c.Names(g.Instructors) != "prof tutor" {
		t.Errorf("profile %+v, instructors %s", g.Profile, c.Names(g.Instructors))
	}
	c.Replace("enrollments", "tutor,ta", "tutor,student")
	c.Append("enrollments", "2016.0,Winter,cse,0142,a,STUD,TA", "2016,win,CSE,142,A,visitor,auditor", "2016,win,CSE,143,A,lost,student")
	c.Sync("course", job.Applied)
	c.Want(cse, everyone)
	if got := c.Names(c.Group(cse).Instructors); got != "prof stud" {
		t.Errorf("instructors %s", got)
	}
}

func TestFreezing(t *testing.T) {
	c := synced(t)
	c.Today = "2016-03-18"
	c.Drop("enrollments", "ferpa")
	c.Sync("course", job.Applied)
	c.Today = "2016-03-19"
	c.Drop("enrollments", "mailonly")
	c.Replace("sections", "PRGRMNG I", "PROGRAMMING")
	c.Sync("course", job.Unchanged)
	for _, name := range []string{"terms", "sections", "enrollments"} {
		c.Drop(name, "2016,win")
	}
	c.Sync("course", job.Unchanged)
	c.Want(cse, "mailonly prof stud tutor")

	c.Append("sections", "2015,spr,ART,1,A,LATE")
	c.Append("enrollments", "2015,spr,ART,1,A,stud,student")
	c.Drop("sections", "INFO")
	c.Sync("course", job.Applied)
	c.Want("course_2015spr-art001a", "stud")
	c.Want(info, jobtest.Absent)
}

func TestLifecycle(t *testing.T) {
	c := synced(t)
	c.Append("sections", jobtest.Rows("2016,win,ART,%d,A,MANY", 0, 40))
	c.Append("terms", "2017,win,2017-01-03,2017-03-17", "2017,sum,2017-06-19,2017-08-18")
	c.Sync("course", job.Applied)
	c.Today = "2017-03-16"
	c.Append("sections", "2016,win,ART,1,B,TOO OLD TO CREATE")
	c.Sync("course", job.Unchanged)
	c.Today = "2017-03-17"
	c.Sync("course", job.Applied)
	c.Want(cse, jobtest.Absent)
	c.Want(info, "stud")
	c.Today = "2017-06-19"
	c.Sync("course", job.Applied)
	c.Want(info, jobtest.Absent)
}

func TestMistypedTermDeletesNothing(t *testing.T) {
	c := synced(t)
	c.Append("terms", "2061,sum,2016-01-20,2016-08-19")
	c.Sync("course", job.Unchanged)
	c.Append("terms", "2017,sum,2016-01-20,2017-08-19")
	failure := c.Sync("course", job.Failed).Error
	c.Says("terms.csv: 2017sum begins on 2016-01-20", failure)
	c.Says("give the terms' order in [course] terms", failure)
}

func TestTwoSectionsWithOneID(t *testing.T) {
	c := synced(t)
	c.Append("sections", "2016,win,B E,200,A,ONE", "2016,win,B-E,200,A,OTHER", "2016,win,CSE1,42,A,NO CLASH", "2016,win,EDC-AND-I,98,AB,NEW")
	c.Append("enrollments", "2016,win,EDC-AND-I,98,AB,stud,student")
	c.Says(`line 7: "B-E 200 A" and "B E 200 A" on line 6 both give course_2016win-b-e200a`, c.Sync("course", job.Applied).Warnings...)
	c.Want("course_2016win-b-e200a", jobtest.Absent)
	c.Want("course_2016win-edc-and-i098ab", "")
}

func TestInvalidRowsCostNothing(t *testing.T) {
	for what, edit := range map[string][3]string{
		"year":           {"enrollments", "2016,win,CSE,142,A,prof", "20l6,win,CSE,142,A,prof"},
		"number":         {"enrollments", "142,A,stud", "l42,A,stud"},
		"role":           {"enrollments", "prof,instructor", "prof,"},
		"NetID":          {"enrollments", "prof,", "#REF!,"},
		"short row":      {"enrollments", "CSE,142,A,prof,instructor", "CS"},
		"separators":     {"enrollments", "2016,win,CSE,142,A,prof,instructor", "2016;win;CSE;142;A;prof;instructor"},
		"junk":           {"enrollments", "role\n", "role\nend of page\n"},
		"quarter":        {"sections", "2016,win,CSE", "2016,wni,CSE"},
		"comma in title": {"sections", "PRGRMNG I", "PRGRMNG, I"},
		"term":           {"terms", "2016-01-04", "soon"},
	} {
		t.Run(what, func(t *testing.T) {
			c := synced(t)
			c.Replace(edit[0], edit[1], edit[2])
			c.Drop("enrollments", "INFO")
			feeds := c.Sync("course", job.Applied).Feeds
			c.Want(cse, everyone)
			c.Want(info, "")
			if got := c.Names(c.Group(cse).Instructors); got != "prof tutor" || feeds[0].Invalid+feeds[1].Invalid+feeds[2].Invalid != 1 {
				t.Errorf("instructors %s, feeds %+v", got, feeds)
			}
		})
	}
}

func TestFeedCutInItsLastRole(t *testing.T) {
	c := synced(t)
	c.Write("enrollments", strings.TrimSuffix(c.Read("enrollments"), "dent\n"))
	c.Says("cut off", c.Sync("course", job.Failed).Error)
}

func TestWhatCanBeReadOfARowStillSaysNo(t *testing.T) {
	for spoilt, stays := range map[string]bool{
		"20l6,win,CSE,142,A,ferpa,student":  true,
		"2016,win,#N/A,142,A,ferpa,#N/A":    true,
		"20l6,win,CSE,142,A,ferpa,dropped":  false,
		"20l6,spr,CSE,142,A,ferpa,student":  false,
		"2016,win,#N/A,143,A,ferpa,student": false,
		"2016,win,CSE,l42,B,ferpa,student":  false,
		"2016,win,ART,142,,#REF!,student":   false,
	} {
		t.Run(spoilt, func(t *testing.T) {
			c := synced(t)
			c.Replace("enrollments", "2016,win,CSE,142,A,ferpa,student", spoilt)
			c.Night()
			c.Want(cse, map[bool]string{true: everyone, false: "mailonly prof stud tutor"}[stays])
		})
	}
}

func TestZerosBeforeASectionNumber(t *testing.T) {
	c := synced(t)
	c.Append("sections", "2016,win,ART,101,001,ONE", "2016,win,ART,101,2,TWO", "2016,win,ART,101,03,THREE", "2016,win,ART,101,003,OTHER", "2016,win,ART,1010,4,FOUR")
	c.Append("enrollments", "2016,win,ART,101,1,stud,student", "2016,win,ART,101,1.0,prof,instructor", "2016,win,ART,101,002,stud,student",
		"2016,win,ART,101,3,stud,student", "2016,win,ART,101,03,tutor,student")
	c.Says(`sections that are not listed, in 1 row: "2016win ART 101 3" (1)`, c.Sync("course", job.Applied).Warnings...)
	c.Want("course_2016win-art101001", "prof stud")
	c.Want("course_2016win-art1012", "stud")
	c.Want("course_2016win-art10103", "tutor")
	c.Want("course_2016win-art101003", "")
	for label, want := range map[string]schema.GroupID{"1": "course_2016win-art101001", "02": "course_2016win-art1012", "3": "", "4": ""} {
		if got := NewSection(Term{Year: 2016, Quarter: feed.Winter}, "ART", 101, label).Find(c.Store.Snapshot()); got != want {
			t.Errorf("section %s finds %q, want %q", label, got, want)
		}
	}
}

func TestWhatMatchesNothingIsNamed(t *testing.T) {
	c := synced(t)
	c.Write("enrollments", `year,quarter,curriculum,course_number,section,netid,role,Reg Status,home state
2016,win,CSE,142,A,900001,student,RE,WA
2016,win,CSE,142,A,900002,student,DD,OR
2016,win,CSE,142,A,prof,Teacher,,WA
`)
	warnings := c.Sync("course", job.Applied).Warnings
	c.Says(`which give no place, in 1 row: "Teacher" (1)`, warnings...)
	c.Says(`NetIDs that the people feed lacks, in 2 rows: "900001" (1), "900002" (1)`, warnings...)
	c.Says(`"Reg Status" looks like a status but is ignored, so leave dropped students out with feeds.where; its values, in 2 rows: "DD" (1), "RE" (1)`, warnings...)
	if len(warnings) != 3 {
		t.Errorf("warnings %q", warnings)
	}
}
