package job_test

import (
	"strings"
	"testing"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/sync/internal/jobtest"
	"github.com/groupsd/groupsd/sync/job"
)

const staffHeader = "person_id,netid,given_name,family_name,worker_type,worker_status,state,flag\n"

// shapedCampus has ann, who is hidden by a flag, and bob and cy, who are not.
func shapedCampus(t *testing.T, suppression string) *jobtest.Campus {
	c := newCampus(t)
	c.Write("people", staffHeader+"1,ann,Ann,A,Staff,Active,in,Y\n2,bob,Bob,B,Staff,Active,in,N\n3,cy,Cy,C,Staff,Active,in,N\n")
	deliver(c, "holds", "id,code\n1,200\n", day)
	c.Feeds.Where = map[string]string{"people": `{"in": true, "out": false}[state]`}
	c.Feeds.Compute = map[string]map[string]string{"people": {"suppression": suppression}}
	c.Sync("people", job.Applied)
	return c
}

func wantCode(t *testing.T, c *jobtest.Campus, id schema.NetID, want schema.Suppression) {
	t.Helper()
	if got := c.Store.Snapshot().Person(id).Suppression; got != want {
		t.Errorf("%s has the code %d, want %d", id, got, want)
	}
}

const (
	byMap   = `{"Y": "200", "N": "0"}[flag]`
	byTest  = `flag == "Y" ? "200" : "0"`
	byTable = `lookup("holds", "id", person_id, "code", "0")`
)

func TestAFailingExpressionNeitherShowsNorDrops(t *testing.T) {
	c := shapedCampus(t, byMap)
	c.Replace("people", "in,Y", "in,?")
	c.Sync("people", job.Unchanged)
	c.Replace("people", "in,?", "unknown,N")
	c.Replace("people", "Bob,B,Staff,Active,in,N", "Bob,B,Faculty,Active,unknown,Y")
	c.Append("people", "4,dee,Dee,D,Staff,Active,unknown,N")
	c.Sync("people", job.Applied)
	wantCode(t, c, "ann", 200)
	wantCode(t, c, "bob", 200)
	c.Want("uw_staff", "ann bob cy")
	c.Want("uw_faculty", "")
}

func TestAFailedSuppressionTellsWhatBecomesOfThePerson(t *testing.T) {
	c := shapedCampus(t, byMap)
	c.Replace("people", "Bob,B,Staff,Active,in,N", "Bob,B,Staff,Active,in,?")
	c.Append("people", "4,dee,Dee,D,Staff,Active,in,?")
	warnings := c.Sync("people", job.Applied).Warnings
	c.Says("bob is treated as 200", warnings...)
	c.Says("dee has an invalid row, and is not added", warnings...)
	wantCode(t, c, "bob", 200)
	c.Want("uw_staff", "ann bob cy")
}

func TestSomeoneWhoseNetIDCannotBeLookedUpStays(t *testing.T) {
	c := shapedCampus(t, byMap)
	c.Write("logins", "id,login\n1,ann\n2,bob\n")
	c.Replace("people", "3,cy,Cy,C", "3,,Renamed,C")
	c.Feeds.Compute["people"]["netid"] = `lookup("logins", "id", person_id, "login")`
	c.Sync("people", job.Unchanged)
	c.Want("uw_staff", "ann bob cy")
}

func TestAFlagThatIsCutOffOrGoesBlankLiftsNothing(t *testing.T) {
	c := shapedCampus(t, byTest)
	const others = staffHeader + "2,bob,Bob,B,Staff,Active,in,N\n3,cy,Cy,C,Staff,Active,in,N\n1,ann,Ann,A,Staff,Active,in,"
	c.Write("people", others)
	c.Says("seems cut off", c.Sync("people", job.Failed).Error)
	c.Write("people", strings.ReplaceAll(others, ",N\n", ",\n")+"\n")
	c.Says("has gone blank in the column flag", c.Sync("people", job.Held).Reasons...)
	wantCode(t, c, "ann", 200)
}

func TestAWhereThatStopsMatchingIsHeld(t *testing.T) {
	c := shapedCampus(t, byMap)
	c.Write("people", strings.ReplaceAll(c.Read("people"), ",in,", ",out,"))
	c.Says("feeds.where leaves out every row of people.csv", c.Sync("people", job.Held).Reasons...)
	c.Want("uw_staff", "ann bob cy")
}

func TestALookedUpTableIsJudgedLikeItsFeed(t *testing.T) {
	c := shapedCampus(t, byTable)
	deliver(c, "holds", "id,code\n9,200\n", 2*day)
	c.Says("holds.csv is of", c.Sync("people", job.Held).Reasons...)
	deliver(c, "holds", "id,code\n", 0)
	c.Says("holds.csv, which lookups read, has no rows", c.Sync("people", job.Held).Reasons...)
	wantCode(t, c, "ann", 200)

	deliver(c, "holds", "id,code\n1,200\n", 9*day)
	c.Says("holds.csv is 9 days old, and its max_age is 3 days", c.Sync("people", job.Unchanged).Warnings...)
	c.Feeds.MaxAge = map[string]schema.Duration{"holds": 0}
	if warnings := c.Sync("people", job.Unchanged).Warnings; len(warnings) > 0 {
		t.Error(warnings)
	}
}

func TestNewSettingsAreNoDamagedOrOlderFeed(t *testing.T) {
	c := shapedCampus(t, byMap)
	for _, suppression := range []string{`"200"`, byTable, `lookup("holds", "code", "200", "code")`, byMap} {
		c.Feeds.Compute["people"]["suppression"] = suppression
		if warnings := c.Sync("people", job.Applied).Warnings; len(warnings) > 0 {
			t.Errorf("%s: %q", suppression, warnings)
		}
	}
	c.Feeds.Compute["people"]["title"] = `"Cook"`
	c.Sync("people", job.Applied)
	delete(c.Feeds.Compute["people"], "title")
	c.Says("has lost the column title", c.Sync("people", job.Held).Reasons...)
}
