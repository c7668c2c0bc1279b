package job_test

import (
	"testing"
	"time"

	"github.com/groupsd/groupsd/internal/period"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/sync/course"
	"github.com/groupsd/groupsd/sync/employee"
	"github.com/groupsd/groupsd/sync/internal/jobtest"
	"github.com/groupsd/groupsd/sync/job"
	"github.com/groupsd/groupsd/sync/people"
)

func turning(t *testing.T) *jobtest.Campus {
	c := jobtest.New(t)
	c.Jobs = []job.Job{people.New(c.Site, people.DefaultConfig()), employee.New(c.Site, employee.DefaultConfig()), course.New(course.DefaultConfig())}
	return c
}

func TestTheDayThatAGroupTurns(t *testing.T) {
	c := turning(t)
	c.Append("sections", "2015,aut,ART,1,A,DRAWING")
	c.Night()
	for id, want := range map[schema.GroupID]string{
		"uw_org_310_apptdeptbdgt_2015_075700_staff": "2017-07-01",
		"uw_org_310_apptdeptbdgt_2015_075700":       "never",
		"uw_staff":                                  "never",
		"course_2015aut-art001a":                    "2016-01-04",
		"course_2016win-cse142a":                    "2016-03-28",
		"course_2016spr-info100a":                   "0001-01-01",
	} {
		got := "never"
		if day, periodic := period.Turn(c.Store.Snapshot(), c.Group(id)); periodic {
			got = day.Format(time.DateOnly)
		}
		if got != want {
			t.Errorf("%s turns %s, want %s", id, got, want)
		}
	}
}
