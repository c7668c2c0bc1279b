package job_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/internal/jobtest"
	"github.com/groupsd/groupsd/sync/job"
)

const day = 24 * time.Hour

// deliver writes a feed with a time that is age ago.
func deliver(c *jobtest.Campus, name, text string, age time.Duration) {
	c.Write(name, text)
	at := c.Store.Now().Add(-age)
	c.Check(os.Chtimes(filepath.Join(c.Dir, name+".csv"), at, at))
}

// daysOld returns the age of the people feed that is served.
func daysOld(c *jobtest.Campus) int {
	times, err := job.FeedTimes(c.Store.Snapshot(), "people")
	c.Check(err)
	return int(c.Store.Now().Sub(times[0].Time).Round(day) / day)
}

func TestStoppedFeedShowsItsAge(t *testing.T) {
	c := newCampus(t)
	deliver(c, "people", c.Read("people"), 90*day)
	deliver(c, "terms", c.Read("terms"), 400*day)
	c.Says("people.csv is 90 days old, and its max_age is 3 days", c.Sync("people", job.Applied).Warnings...)
	if got := daysOld(c); got != 90 {
		t.Errorf("the feed is %d days old", got)
	}
	c.Feeds.MaxAge = map[string]schema.Duration{"people": 0}
	for _, report := range c.Night() {
		if text := strings.Join(report.Warnings, "\n"); strings.Contains(text, "max_age") {
			t.Error(text)
		}
	}
}

func TestDateInTheFutureHidesNoAge(t *testing.T) {
	c := newCampus(t)
	now := time.Now()
	c.Restart(store.Options{Now: func() time.Time { return now }})
	deliver(c, "people", c.Read("people"), -365*day)
	c.Says("in the future", c.Sync("people", job.Applied).Warnings...)
	now = now.Add(5 * day)
	c.Says("is 5 days old", c.Sync("people", job.Unchanged).Warnings...)
	deliver(c, "people", strings.Replace(c.Read("people"), "Paula", "Pia", 1), time.Hour)
	c.Sync("people", job.Applied)
}

func TestOlderFeedIsHeldIfItWouldChangeAnything(t *testing.T) {
	c := newCampus(t)
	old := c.Read("people")
	deliver(c, "people", old, 30*day)
	c.Sync("people", job.Applied)
	c.Drop("people", "Sam,Ito")
	latest := c.Read("people")
	c.Sync("people", job.Applied)

	// Another node's copy of the same night is no harm, and does not age the data.
	for _, harmless := range []string{latest, strings.Replace(latest, "On Leave", "ON LEAVE", 1) + strings.SplitAfter(latest, "\n")[1]} {
		deliver(c, "people", harmless, 2*day)
		c.Sync("people", job.Unchanged)
		if got := daysOld(c); got != 0 {
			t.Errorf("the feed is %d days old", got)
		}
	}

	c.Restart(store.Options{})
	for range 2 {
		deliver(c, "people", old, day)
		c.Says("older than the one last applied", c.Sync("people", job.Held).Reasons...)
		c.Want("uw_staff", "quiet")
	}

	// An approved return to an older feed is the measure from then on.
	c.Check(approve(t, c, "people", ""))
	c.Want("uw_staff", "quiet staff")
	deliver(c, "people", latest, time.Hour)
	c.Sync("people", job.Applied)
}

func TestFeedTimesOfAnEarlierReleaseCount(t *testing.T) {
	c := newCampus(t)
	old := c.Read("people")
	c.Drop("people", "Sam,Ito")
	c.Sync("people", job.Applied)
	_, err := c.Store.Update(t.Context(), func(*store.Snapshot) (*store.ChangeSet, error) {
		change := new(store.ChangeSet)
		store.NewTable[any]("job-deliveries").Delete(change, "people")
		return change, nil
	})
	c.Check(err)
	deliver(c, "people", old, day)
	c.Says("older than the one last applied", c.Sync("people", job.Held).Reasons...)
}

func TestDamagedColumnIsHeldUntilApproved(t *testing.T) {
	const header = "netid,given_name,family_name,suppression,title,department\n"
	whole := header + rows("p%d,A,B,0,Emeritus Faculty,Law", 0, 50)
	for reason, damaged := range map[string]string{
		"has lost the column title":                       strings.Replace(whole, "title", "job_title", 1),
		"has gone blank in the column title (1 of 50":     header + "p0,A,B,0,Dean,Law\n" + rows("p%d,A,B,0,,Law", 1, 50),
		"has gone blank in the column department":         header + rows("p%d,A,B,0,Emeritus Faculty,NULL", 0, 50),
		"have in the column title what was in department": header + rows("p%d,A,B,0,Law,Emeritus Faculty", 0, 50),
	} {
		c := newCampus(t)
		c.Write("people", whole)
		c.Sync("people", job.Applied)
		c.Write("people", damaged)
		for range 2 {
			c.Says(reason, c.Sync("people", job.Held).Reasons...)
		}
		c.Check(approve(t, c, "people", ""))
		c.Sync("people", job.Unchanged)
	}
}

func TestRareOrEmptyColumnMayGo(t *testing.T) {
	c := newCampus(t)
	c.Write("people", "netid,given_name,family_name,suppression,title,department\n"+rows("p%d,A,B,0,Dean,", 0, 3)+rows("p%d,A,B,0,,", 3, 50))
	c.Sync("people", job.Applied)
	c.Write("people", "netid,given_name,family_name,suppression,title\n"+rows("p%d,A,B,0,", 0, 50))
	c.Sync("people", job.Applied)
}

func TestGrowthAtItsEdges(t *testing.T) {
	for _, sizes := range []struct{ before, passes int }{{1, 200}, {1000, 1500}} {
		c := newCampus(t)
		members := func(n int) { c.Write("people", peopleHeader+rows(sponsored, 0, n)) }
		members(sizes.before)
		c.Sync("people", job.Applied)
		members(sizes.passes + 1)
		c.Says("it would grow uw_member from", c.Sync("people", job.Held).Reasons...)
		members(sizes.passes)
		c.Sync("people", job.Applied)

		c.Guards = job.DefaultGuards()
		members(4 * sizes.passes)
		c.Sync("people", job.Applied)
	}
}

func TestSectionFillsUpToItsLimit(t *testing.T) {
	c := newCampus(t)
	syncAll(c, job.Applied)
	c.Append("enrollments", rows("2016,win,CSE,142,A,s%d,student", 5, 2000))
	c.Sync("course", job.Applied)
	c.Append("enrollments", "2016,win,CSE,142,A,late,student")
	c.Says("from 2000 to 2001 members", c.Sync("course", job.Held).Reasons...)
	c.Check(approve(t, c, "course", ""))
	c.Append("enrollments", "2016,win,CSE,142,A,later,student")
	c.Sync("course", job.Applied)
}

func TestNewGroupsAndANewBienniumFillAtAnyPace(t *testing.T) {
	c := newCampus(t)
	c.Append("budgets", "2017,075700,310,")
	syncAll(c, job.Applied)
	c.Append("budgets", "2015,1,310,")
	c.Append("appointments", rows("s%d,2015,1,,,P,A,2015-07-01,", 0, 300), rows("s%d,2017,075700,,,P,A,2017-07-01,", 0, 300))
	for _, c.Today = range []string{"2017-06-30", "2017-07-01"} {
		c.Sync("employee", job.Applied)
	}
	if got := c.Group("uw_org_310_apptdeptbdgt_2017_075700_staff").Direct.Len(); got != 300 {
		t.Errorf("the new biennium has %d members", got)
	}
	c.Append("appointments", rows("s%d,2017,075700,,,P,A,2017-07-01,", 300, 600))
	c.Says("from 300 to 600 members", c.Sync("employee", job.Held).Reasons...)
}

func TestReviewAndDryRunTellOfSelfServiceGroups(t *testing.T) {
	c := newCampus(t)
	c.Write("people", peopleHeader+rows(sponsored, 0, 100))
	c.Sync("people", job.Applied)
	club := func(id schema.GroupID, members ...schema.Member) store.GroupChange {
		return store.GroupChange{ID: id, Create: &store.Creation{Kind: schema.ExceptionalGroup}, Add: members}
	}
	c.Apply(club("wifi", schema.GroupID("uw_member").Member()), club("outer", schema.GroupID("wifi").Member()),
		club("pair", schema.NetID("p1").Member(), schema.NetID("p99").Member()), club("safe", schema.NetID("p99").Member()))
	c.Write("people", peopleHeader+rows(sponsored, 40, 103))
	want := []job.Effect{{ID: "outer", Before: 100, Gained: 3, Lost: 40}, {ID: "wifi", Before: 100, Gained: 3, Lost: 40}, {ID: "pair", Before: 2, Lost: 1}}

	if got := c.Run(t.Context(), c.Jobs[:1], job.Options{DryRun: true})[0].Effects; !slices.Equal(got, want) {
		t.Errorf("a dry run gives %v", got)
	}
	c.Sync("people", job.Held)
	review, err := job.Show(t.Context(), c.Store, "people")
	c.Check(err)
	if !slices.Equal(review.Effects, want) {
		t.Errorf("a review gives %v", review.Effects)
	}
}

func TestDeletionNamesTheGroupsThatDrewOnIt(t *testing.T) {
	c := newCampus(t)
	syncAll(c, job.Applied)
	c.Apply(store.GroupChange{ID: "fans", Create: &store.Creation{Kind: schema.ExceptionalGroup}, Add: []schema.Member{class.Member()}})
	c.Drop("sections", "CSE,142")
	c.Drop("enrollments", "CSE,142")
	reports := c.Run(t.Context(), c.Jobs[2:], job.Options{AsOf: time.Date(2016, 2, 1, 0, 0, 0, 0, time.UTC)})
	c.Says("fans draws on course_2016win-cse142a, which this run deletes", reports[0].Warnings...)
}
