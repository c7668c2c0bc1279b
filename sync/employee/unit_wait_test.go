package employee

import (
	"strings"
	"testing"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/internal/jobtest"
	"github.com/groupsd/groupsd/sync/job"
	"github.com/groupsd/groupsd/sync/people"
)

const (
	oldBudget, newBudget = "2015,000002,310,TWO\n", "2017,000002,310,TWO\n"
	openEnded            = "staff,2015,000002,C,A,2015-07-01,\nquiet,2015,000002,C,A,2015-07-01,\n"
	toTheLastDay         = "staff,2015,000002,C,A,2015-07-01,2017-06-30\nquiet,2015,000002,C,A,2015-07-01,2017-06-30\n"
	renewed              = "staff,2017,000002,C,A,2017-07-01,\n"
)

func syncPayroll(c *jobtest.Campus, day, budgets, appointments string, want job.Result) *job.Report {
	c.Today = day
	c.Write("budgets", "biennium,budget,org_code,name\n"+budgets)
	c.Write("appointments", "netid,biennium,appt_budget,ecs_code,status,begin_date,end_date\n"+appointments)
	return c.Sync("employee", want)
}

// onTheEve returns a campus on a biennium's last day, where "others" excludes the unit.
func onTheEve(t *testing.T) *jobtest.Campus {
	c := jobtest.New(t)
	c.Jobs = []job.Job{people.New(c.Site, people.DefaultConfig()), New(c.Site, DefaultConfig())}
	c.Sync("people", job.Applied)
	c.Write("requests", "org_code,source,unit_wide\n310,apptdeptbdgt,Y\n")
	syncPayroll(c, "2017-06-30", oldBudget, toTheLastDay, job.Applied)
	c.Apply(store.GroupChange{
		ID: "others", Create: &store.Creation{Kind: schema.ExceptionalGroup},
		Add: []schema.Member{{Name: "staff"}, {Name: "quiet"}, {Name: "prof"}}, Link: []store.Link{{Relation: store.Excludes, Group: wholeUnit}},
	})
	return c
}

func TestAUnitWaitsForItsNewBiennium(t *testing.T) {
	for what, late := range map[string][2]string{
		"late budgets":                     {oldBudget, openEnded},
		"and appointments that ran out":    {oldBudget, toTheLastDay},
		"and appointments already renewed": {oldBudget, renewed},
		"late appointments":                {oldBudget + newBudget, toTheLastDay},
		"with the old budgets dropped":     {newBudget, toTheLastDay},
		"only other units' budgets":        {"2017,000009,256,NINE\n", renewed},
	} {
		t.Run(what, func(t *testing.T) {
			c := onTheEve(t)
			c.Says(wholeUnit+" waits", syncPayroll(c, "2017-07-01", late[0], late[1], job.Applied).Warnings...)
			c.Says(wholeUnit+" waits", syncPayroll(c, "2017-07-20", late[0], late[1], job.Unchanged).Warnings...)
			c.Want(wholeUnit, "quiet staff")
			c.Want("others", "prof")
			c.Says("waits for the 2017-2019 biennium", c.Group(wholeUnit).Description)

			report := syncPayroll(c, "2017-07-21", oldBudget+newBudget, openEnded+renewed, job.Applied)
			c.Want(wholeUnit, "staff")
			if said := strings.Join(report.Warnings, " ") + c.Group(wholeUnit).Description; strings.Contains(said, "waits") {
				t.Errorf("it still says %q", said)
			}
			// Once it has turned, it empties like any other group.
			syncPayroll(c, "2017-07-22", oldBudget+newBudget, openEnded, job.Applied)
			c.Want(wholeUnit, "")
		})
	}
}

func TestAUnitThatWaitsStillGainsAndLoses(t *testing.T) {
	c := onTheEve(t)
	const changes = "staff,2015,000002,C,A,2015-07-01,2017-07-05\nquiet,2015,000002,C,A,2015-07-01,2017-06-30\ntutor,2015,000002,C,A,2017-07-06,\n"
	syncPayroll(c, "2017-07-01", oldBudget, changes, job.Applied)
	c.Want(wholeUnit, "quiet staff")
	syncPayroll(c, "2017-07-06", oldBudget, changes, job.Applied)
	c.Want(wholeUnit, "quiet tutor")
	c.Drop("people", "quiet,")
	c.Night()
	c.Want(wholeUnit, "tutor")
}

func TestAClassThatARenewedUnitLacksDoesNotWait(t *testing.T) {
	c := onTheEve(t)
	syncPayroll(c, "2017-07-01", oldBudget+newBudget, toTheLastDay+"prof,2017,000002,F,A,2017-07-01,\n", job.Applied)
	c.Want(wholeUnit, "")
}

func TestAUnitWhoseRequestWasInvalidAtTheTurnStillWaits(t *testing.T) {
	c := onTheEve(t)
	c.Replace("requests", ",Y", ",perhaps")
	syncPayroll(c, "2017-07-01", oldBudget, toTheLastDay, job.Applied)
	c.Replace("requests", ",perhaps", ",Y")
	syncPayroll(c, "2017-07-02", oldBudget, toTheLastDay, job.Applied)
	c.Want("others", "prof")
}
