package people

import (
	"slices"
	"strings"
	"testing"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/sync/internal/jobtest"
	"github.com/groupsd/groupsd/sync/job"
)

func empty(t *testing.T, config Config) *jobtest.Campus {
	c := jobtest.New(t)
	c.Jobs = []job.Job{New(c.Site, config)}
	return c
}

func syncRows(c *jobtest.Campus, want job.Result, rows ...string) *job.Report {
	c.Write(name, "netid,given_name,family_name,title,worker_type,worker_status,student_level,student_status,semesters_completed,suppression\n"+strings.Join(rows, "\n")+"\n")
	return c.Sync(name, want)
}

func TestRowsOfOnePersonAreMerged(t *testing.T) {
	c := empty(t, DefaultConfig())
	rows := []string{"ann,Ann,Lee,Dean,Faculty,Terminated,,,,1", "ann,ANN,Lee,,,,Graduate,Enrolled,2,2", "ann,Ann,Lee,Clerk,Staff,Active,,,,"}
	if report := syncRows(c, job.Applied, rows...); report.Feeds[0].Invalid != 0 {
		t.Errorf("feed %+v", report.Feeds[0])
	}
	p := c.Store.Snapshot().Person("ann").Person()
	if got := strings.Join(p.Affiliations.Names(), " "); got != "staff student employee member alum" || p.Suppression != 3 || p.Title != "Clerk" || p.StudentLevel != "Graduate" {
		t.Errorf("merged into %+v", p)
	}
	slices.Reverse(rows)
	syncRows(c, job.Unchanged, rows...)
	syncRows(c, job.Unchanged, rows[0]+",slipped", rows[0], rows[1], rows[2])
	syncRows(c, job.Applied, rows[0]+",slipped", rows[1])
	c.Want("uw_staff", "ann")
	syncRows(c, job.Applied, rows[1:]...)
	c.Want("uw_staff", "")
	c.Want("uw_students", "ann")
}

func TestWhatCanBeReadOfARowIsUsed(t *testing.T) {
	c := empty(t, DefaultConfig())
	wantSheltered := func(want string) {
		t.Helper()
		all, err := job.ShelteredIn(c.Store.Snapshot())
		c.Check(err)
		var got []string
		for _, s := range all {
			got = append(got, string(s.NetID)+" "+s.Since)
		}
		if strings.Join(got, ", ") != want {
			t.Errorf("sheltered %q, want %q", got, want)
		}
	}
	syncRows(c, job.Applied, "ann,A,A,,Staff,Active,,,1,1", "bob,B,B,,Staff,Active,,,,0", "cy,C,C,,Staff,Active,,,,0", "di,D,D,,Staff,Terminated,,,,0")
	c.Today = "2016-02-02"
	rows := []string{
		"ann,A,A,,Staff,Terminated,,,n/a,0", "bob,B,B,,Staff,#N/A,,,,0", "cy,C,C,,Staff,Terminated,,,,0", "cy,Other,C,,Faculty,Active,,,,0",
		"di,D,D,,Staff,#N/A,,,,0", "ed,E,E,,Staff,Active,,,n/a,0",
	}
	syncRows(c, job.Applied, rows...)
	for id, want := range map[schema.GroupID]string{"uw_staff": "bob", "uw_faculty": "", "uw_alum": "ann"} {
		c.Want(id, want)
	}
	wantCodes(t, c, map[schema.NetID]schema.Suppression{"ann": 1})
	c.Today = "2016-06-01"
	syncRows(c, job.Unchanged, rows...)
	wantSheltered("ann 2016-02-02, bob 2016-02-02, cy 2016-02-02, di 2016-02-02")
	syncRows(c, job.Applied, rows[1], rows[2])
	wantSheltered("bob 2016-02-02")
}

func TestUnlistedValuesAreNamed(t *testing.T) {
	rows := []string{"ann,A,A,,Employee,Active,,,,0", "bob,B,B,,,,UG,Enrolled,,0", "cy,C,C,,staff,Terminated,,,,0", "di,D,D,,Staff,Active,UG,AS,,0"}
	c := empty(t, DefaultConfig())
	warnings := syncRows(c, job.Applied, rows...).Warnings
	for _, want := range []string{`worker_type that no affiliation lists, in 1 row: "Employee" (1)`, `"UG" (2)`, `"AS" (1)`, "2 people with such values get no affiliation"} {
		c.Says(want, warnings...)
	}
	if warnings := syncRows(empty(t, Config{IgnoredValues: []string{"employee", "UG", "AS"}}), job.Applied, rows...).Warnings; warnings != nil {
		t.Errorf("warned %q", warnings)
	}
}
