package employee

import (
	"fmt"
	"testing"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/internal/jobtest"
	"github.com/groupsd/groupsd/sync/job"
	"github.com/groupsd/groupsd/sync/people"
)

const (
	business = "uw_org_256_apptdeptbdgt_2015_060600_faculty"
	health   = "uw_org_310_apptdeptbdgt_2015_075700_staff"
)

func synced(t *testing.T) *jobtest.Campus {
	c := jobtest.New(t)
	c.Jobs = []job.Job{people.New(c.Site, people.DefaultConfig()), New(c.Site, DefaultConfig())}
	c.Sync("people", job.Applied)
	c.Sync("employee", job.Applied)
	return c
}

func TestSourcesAndNames(t *testing.T) {
	c := synced(t)
	c.Append("requests", "310,distbdgt,,,", "310,homedeptbdgt,75700,,", "256,distbdgt,,faculty,yes", "7,apptdeptbdgt,,faculty,")
	c.Append("budgets", "2015,1,007,")
	c.Append("appointments", "tutor,2015,060600,060600,075700,F,A,2015-07-01,", "Guest,2015,,075700,,u,a,2015-07-01,")
	c.Sync("employee", job.Applied)
	for id, want := range map[schema.GroupID]struct{ members, title string }{
		business: {"prof tutor", "Academic personnel holding appointments in budget 060600"},
		health:   {"quiet staff", "Staff appointments in budget 075700"},

		"uw_org_267_apptdeptbdgt_2015_061630_studemp": {"tutor", "Student employee appointments in budget 061630"},
		"uw_org_256_distbdgt_2015_060600_faculty":     {"prof", "Faculty paid from budget 060600"},
		"uw_org_310_distbdgt_2015_075700_studemp":     {"guest", "Student employees paid from budget 075700"},
		"uw_org_310_homedeptbdgt_2015_075700_staff":   {"staff", "Staff assigned to Home Dept Budget 075700"},
		"uw_org_007_apptdeptbdgt_2015_000001_faculty": {"", "Academic personnel holding appointments in budget 000001"},
	} {
		c.Want(id, want.members)
		g := c.Group(id)
		if g.DisplayName != want.title+" for the 2015-2017 biennium" || (g.Classification == schema.Restricted) != (g.Kind == schema.StudentEmpGroup) {
			t.Errorf("%s is %+v", id, g.Profile)
		}
	}
	c.Says("Staff appointments in budget 075700 (SCH OF PUBLIC HEALTH: DEAN OF PUBLIC HEALTH: DEAN OF PUBLIC HEALTH). This group", c.Group(health).FullDescription())
}

func TestBienniumLifecycle(t *testing.T) {
	c := synced(t)
	c.Append("budgets", "2021,07-5700,310,FUTURE", jobtest.Rows("2015,%d,310,MANY", 1, 40))
	c.Apply(store.GroupChange{ID: "fans", Create: &store.Creation{Kind: schema.ExceptionalGroup}, Add: []schema.Member{schema.GroupID(business).Member()}})
	c.Today = "2019-06-30"
	c.Sync("employee", job.Applied)
	c.Want("fans", "prof")
	c.Today = "2019-07-01"
	if report := c.Sync("employee", job.Applied); report.Groups.Expired != 43 || report.Groups.Removed != 0 {
		t.Errorf("groups %+v", report.Groups)
	}
	c.Want("fans", "")
	c.Want("uw_org_256", jobtest.Absent)
	c.Want("uw_org_310_apptdeptbdgt_2015", jobtest.Absent)
	c.Want("uw_org_310_apptdeptbdgt_2021_075700_staff", "")
}

func TestWithdrawnRequestsAreGuarded(t *testing.T) {
	c := synced(t)
	c.Drop("requests", "256,")
	c.Append("budgets", jobtest.Rows("2015,%d,310,MANY", 1, 40))
	c.Sync("employee", job.Applied)
	c.Want(business, jobtest.Absent)
	c.Drop("requests", "310,")
	c.Says("remove 40 of 42 groups", c.Sync("employee", job.Held).Reasons...)
}

func TestInvalidRowsCostNothing(t *testing.T) {
	for what, edit := range map[string][3]string{
		"date":          {"appointments", "2001-09-16", "2001-19-16"},
		"no begin date": {"appointments", "2001-09-16", ""},
		"budget":        {"appointments", "prof,2015,060600", "prof,2015,O6O600"},
		"NetID":         {"appointments", "prof,", "pr of?,"},
		"short row":     {"appointments", "prof,2015,060600,060600,060600,F,A,2001-09-16,", "prof,2015"},
		"budget row":    {"budgets", "2015,06-0600", "2016,06-0600"},
		"comma in name": {"budgets", "SCHOOL: DEAN", "SCHOOL, DEAN"},
		"source":        {"requests", "256,apptdeptbdgt", "256,aptdeptbdgt"},
		"contested":     {"requests", "256,", "256,apptdeptbdgt,,faculty,Y\n256,"},
	} {
		t.Run(what, func(t *testing.T) {
			c := synced(t)
			c.Replace(edit[0], edit[1], edit[2])
			c.Drop("appointments", "quiet,")
			c.Drop("requests", "267,")
			report := c.Sync("employee", job.Applied)
			c.Want(business, "prof")
			c.Want(health, "staff")
			c.Want("uw_org_267", jobtest.Absent)
			said := len(report.Warnings)
			for _, f := range report.Feeds {
				said += len(f.Problems) + len(f.Notes)
			}
			if said == 0 {
				t.Error("nothing was reported")
			}
		})
	}
}

func TestLostBudgetColumnEmptiesNoGroup(t *testing.T) {
	const plant = "uw_org_208_homedepdbdt_2015_043550_staff"
	c := synced(t)
	c.Replace("appointments", "home_budget", "home_dept")
	c.Says("has lost the column home_budget", c.Sync("employee", job.Held).Reasons...)
	_, err := job.Approve(t.Context(), c.Store, "employee", "", store.Author{})
	c.Check(err)
	c.Says("no column home_budget", c.Sync("employee", job.Unchanged).Warnings...)
	c.Want(plant, "quiet")
}

func TestCodesStatusesAndDates(t *testing.T) {
	c := synced(t)
	c.Append("budgets", "2015,1,007,", "2017,1,007,")
	c.Append("requests", "7,apptdeptbdgt,,,", "7,homedepdbdt,,staff,")
	for _, code := range "FBCEDITPUGX" {
		c.Append("appointments", fmt.Sprintf("%c,2015,1,,,%[1]c,A,2015-07-01,", code))
	}
	c.Append("appointments",
		"new,2015,1,,1,P,N,2015-07-01,", "leave,2015,1,,1,P,L,2015-07-01,", "separated,2015,1,,1,P,S,2015-07-01,",
		"oneday,2015,1,,1,P,A,2016-02-01,2016-02-01", "ended,2015,1,,1,P,A,2015-07-01,2016-01-31", "soon,2015,1,,1,P,A,2016-02-02,",
		"next,2017,1,,1,P,A,2015-07-01,")
	c.Sync("employee", job.Applied)
	c.Want("uw_org_007_apptdeptbdgt_2015_000001_faculty", "f")
	c.Want("uw_org_007_apptdeptbdgt_2015_000001_studemp", "g u")
	c.Want("uw_org_007_apptdeptbdgt_2015_000001_staff", "b c d e i leave new oneday p t")
	c.Want("uw_org_007_homedepdbdt_2015_000001_staff", "ended leave new oneday separated soon")
	c.Want("uw_org_007_apptdeptbdgt_2017_000001_staff", "next")
}

func TestHomeBudgetHoldsOnlyTheEmployed(t *testing.T) {
	const home = "uw_org_310_homedepdbdt_2015_075700_staff"
	c := synced(t)
	night := func(day, members string) {
		t.Helper()
		c.Today = day
		c.Night()
		c.Want(home, members)
	}
	c.Append("requests", "310,homedepdbdt,,staff,")
	c.Append("appointments", "stranger,2015,,,075700,C,S,,", "tutor,2015,,,075700,C,S,,")
	night("2016-02-01", "staff stranger tutor")

	// Neither a spoilt row nor a departure outweighs the people feed.
	c.Replace("people", "Staff,On Leave", "Staff,Terminated")
	c.Replace("appointments", "L,2015-07-01", "L,soon")
	c.Drop("people", "gone,")
	c.Drop("people", "tutor,")
	night("2016-02-02", "stranger")
	night("2016-04-01", "stranger")
	night("2016-04-02", "stranger")

	c.Append("people", "gone,personal,,Gail,Smith,,,,,,Staff,Active,N,N,N,N,,,,,0")
	night("2016-04-03", "gone stranger")
}

func TestWhatCanBeReadOfARowStillSaysNo(t *testing.T) {
	const row = "quiet,2015,075700,075700,043550,C,A,2016-02-01,2017-06-30"
	for spoilt, stays := range map[string]bool{
		"quiet,2015,075700,075700,043550,C,A,soon,2017-06-30":           true,
		"quiet,20l5,075700,075700,043550,#N/A,#N/A,2016-02-01,":         true,
		"quiet,2015,O757OO,075700,043550,C,A,2016-02-01,2017-06-30":     true,
		"quiet,2015,075700,075700,043550,C,A,soon,2016-01-31":           false,
		"quiet,2015,075700,075700,043550,C,A,,2016-01-31":               false,
		"quiet,2015,075700,075700,043550,C,A,2016-02-02,never":          false,
		"quiet,2015,075700,075700,043550,C,S,2016-02-01,never":          false,
		"quiet,2015,075700,075700,043550,X,A,2016-02-01,never":          false,
		"quiet,2015,075700,075700,043550,G,A,2016-02-01,never":          false,
		"quiet,2017,075700,075700,043550,C,A,2016-02-01,never":          false,
		"quiet,2015,060600,n/a,075700,C,A,2016-02-01,2017-06-30":        false,
		"#REF!,2015,075700,075700,043550,C,S,2016-02-01,2017-06-30":     false,
		"quiet,2015,075700,075700,043550,C,S,2016-02-01,2017-06-30,odd": true,
	} {
		t.Run(spoilt, func(t *testing.T) {
			c := synced(t)
			c.Replace("appointments", row, spoilt)
			c.Night()
			c.Want(health, map[bool]string{true: "quiet staff", false: "staff"}[stays])
		})
	}
}

func TestWhatMatchesNothingIsNamed(t *testing.T) {
	c := synced(t)
	c.Append("appointments", "stud,2015,075700,,,Z9,A,2015-07-01,", "stud,2015,075700,,,C,Active,2015-07-01,",
		"900001,2015,075700,,,C,A,2015-07-01,", "900002,2015,075700,,,C,A,2015-07-01,2015-08-01")
	warnings := c.Sync("employee", job.Applied).Warnings
	c.Says(`ECS codes that match nothing, in 1 row: "Z9" (1)`, warnings...)
	c.Says(`statuses that match nothing, in 1 row: "Active" (1)`, warnings...)
	c.Says(`NetIDs that the people feed lacks, in 1 row: "900001" (1)`, warnings...)
}

const wholeUnit = "uw_org_310_apptdeptbdgt_staff"

func unitWide(t *testing.T) *jobtest.Campus {
	c := synced(t)
	c.Write("requests", "org_code,source,budget,affiliation,unit_wide\n310,apptdeptbdgt,,,Y\n256,distbdgt,060600,faculty,Y\n267,apptdeptbdgt,,,\n")
	c.Append("budgets", "2015,000002,310,TWO", "2017,000002,310,TWO", "2015,000003,256,THREE")
	c.Append("appointments", "stud,2015,000002,,,C,A,2015-07-01,", "quiet,2015,000002,,,C,A,2015-07-01,",
		"tutor,2017,000002,,,C,A,2015-07-01,", "emer,2015,000003,000003,,F,A,2015-07-01,")
	c.Sync("employee", job.Applied)
	return c
}

func TestUnitWideGroups(t *testing.T) {
	c := unitWide(t)
	c.Want(wholeUnit, "quiet staff stud")
	c.Want(health, "quiet staff")
	c.Want("uw_org_256_distbdgt_faculty", "prof")
	c.Want("uw_org_267_apptdeptbdgt_studemp", jobtest.Absent)
	g := c.Group("uw_org_310_apptdeptbdgt_studemp")
	if g.Kind != schema.StudentEmpGroup || g.Classification != schema.Restricted || g.DisplayName != "Student employee appointments in the budgets of unit 310" {
		t.Errorf("%+v", g.Definition)
	}
	c.Today = "2017-07-01"
	c.Says("uw_org_256_distbdgt_faculty waits with its earlier members, since it covers no budget of the 2017 biennium", c.Sync("employee", job.Applied).Warnings...)
	c.Want(wholeUnit, "tutor")
	c.Replace("requests", "310,apptdeptbdgt,,,Y", "310,apptdeptbdgt,,,N")
	c.Sync("employee", job.Applied)
	c.Want(wholeUnit, jobtest.Absent)
}

func TestAnInvalidRowCostsNoOneTheirUnit(t *testing.T) {
	for _, spoilt := range []struct{ feed, from, to, members string }{
		{"budgets", "2015,000002,310", "2O15,000002,310", "quiet stud"},
		{"budgets", "2015,000002,310", "2015,OOOOO2,310", "quiet stud"},
		{"appointments", "stud,2015,000002", "stud,2015,OOOOO2", "quiet stud"},
		{"requests", ",,,Y", ",,,perhaps", "quiet staff stud"},
	} {
		t.Run(spoilt.to, func(t *testing.T) {
			c := unitWide(t)
			c.Replace(spoilt.feed, spoilt.from, spoilt.to)
			c.Today = "2016-02-02" // staff's appointment has ended
			c.Night()
			c.Want(wholeUnit, spoilt.members)
		})
	}
}
