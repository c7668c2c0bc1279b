package people

import (
	"testing"

	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/internal/jobtest"
	"github.com/groupsd/groupsd/sync/job"
)

// annAway returns a campus that ann, who is barred, left on 1 February. Her last day of grace is 2 March.
func annAway(t *testing.T) *jobtest.Campus {
	c := barring(t, "ann,Ann,1", "bob,Bob,2")
	syncIDs(c, job.Applied, "bob,Bob,2")
	return c
}

// syncHeld adds enough invalid rows to hold the run.
func syncHeld(c *jobtest.Campus, rows ...string) {
	syncIDs(c, job.Held, append(rows, jobtest.Rows("bad!%d,Bad,,Row,,,0", 0, 30)+"bad!,Bad,")...)
}

func TestAReturnThatWaitsKeepsItsExclusions(t *testing.T) {
	const ann, bob = "ann,Ann,1", "bob,Bob,2"
	for what, wait := range map[string]func(*jobtest.Campus){
		"held": func(c *jobtest.Campus) { syncHeld(c, ann, bob) },
		"approved late": func(c *jobtest.Campus) {
			syncHeld(c, ann, bob)
			c.Today = "2016-03-10"
			syncHeld(c, ann, bob)
			approve(t, c)
		},
		"rejected": func(c *jobtest.Campus) {
			syncHeld(c, ann, bob)
			c.Check(job.Reject(t.Context(), c.Store, name, "", store.Author{}))
		},
		"failed": func(c *jobtest.Campus) {
			c.Write(name, "netid\nann\n")
			c.Sync(name, job.Failed)
		},
		"a bad cell":      func(c *jobtest.Campus) { syncIDs(c, job.Unchanged, "ann,Ann,#N/A", bob) },
		"slipped cells":   func(c *jobtest.Campus) { syncIDs(c, job.Unchanged, "ann,Ann,Jr,1", bob) },
		"two rows for it": func(c *jobtest.Campus) { syncIDs(c, job.Unchanged, "ann2,Ann,1", "ann3,Ann,1", bob) },
	} {
		t.Run(what, func(t *testing.T) {
			c := annAway(t)
			c.Today = "2016-03-02"
			wait(c)
			c.Today = "2016-03-12"
			syncIDs(c, job.Applied, ann, bob, "cy,Cy,3")
			c.Want("barred", "ann")
			c.Want("vpn", "bob cy")
		})
	}
}

func TestGraceIsLongerOnlyByTheDaysHeld(t *testing.T) {
	const bob = "bob,Bob,2"
	for back, want := range map[string]string{"2016-03-07": "ann", "2016-03-08": ""} {
		c := barring(t, "ann,Ann,1", bob)
		syncHeld(c, "ann,Ann,1", bob) // these days are before she leaves
		c.Today = "2016-02-03"
		syncIDs(c, job.Applied, bob)
		c.Today = "2016-02-10"
		syncHeld(c, bob)
		c.Today = "2016-02-11"
		syncIDs(c, job.Unchanged, bob)
		c.Today = "2016-02-20"
		syncHeld(c, bob)
		c.Today = "2016-02-22"
		syncHeld(c, bob)
		approve(t, c)
		c.Today = back
		syncIDs(c, job.Applied, "ann,Ann,1", bob)
		c.Want("barred", want)
	}
}

func TestAHoldAfterTheDaysOfGraceGivesNothingBack(t *testing.T) {
	c := annAway(t)
	for _, c.Today = range []string{"2016-03-03", "2016-03-09"} {
		syncHeld(c, "ann,Ann,1", "bob,Bob,2")
	}
	approve(t, c)
	c.Want("barred", "")
}
