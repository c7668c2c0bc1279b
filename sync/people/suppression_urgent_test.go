package people

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/internal/jobtest"
	"github.com/groupsd/groupsd/sync/job"
)

// crowd returns a campus of 300 people and the given rows.
func crowd(t *testing.T, rows string) *jobtest.Campus {
	c := jobtest.New(t)
	c.Jobs = []job.Job{New(c.Site, DefaultConfig())}
	deliver(c, 0, rows, 3*time.Hour)
	c.Sync(name, job.Applied)
	return c
}

// deliver writes a feed of some age that lacks the first lost of the 300.
func deliver(c *jobtest.Campus, lost int, rows string, age time.Duration) {
	c.Write(name, "netid,given_name,family_name,suppression\n"+jobtest.Rows("p%d,A,B,100", lost, 300)+rows)
	then := time.Now().Add(-age)
	c.Check(os.Chtimes(filepath.Join(c.Dir, name+".csv"), then, then))
}

func wantCodes(t *testing.T, c *jobtest.Campus, codes map[schema.NetID]schema.Suppression) {
	t.Helper()
	for id, want := range codes {
		if got := c.Store.Snapshot().Person(id).Suppression; got != want {
			t.Errorf("%s has code %d, want %d", id, got, want)
		}
	}
}

func approve(t *testing.T, c *jobtest.Campus) {
	t.Helper()
	_, err := job.Approve(t.Context(), c.Store, name, "", store.Author{})
	c.Check(err)
}

func TestStricterCodesDoNotWait(t *testing.T) {
	type codes = map[schema.NetID]schema.Suppression
	atOnce := codes{"ann": 200, "bob": 3, "cy": 200, "di": 200, "ed": 100}
	for review, want := range map[string]codes{"approve": {"ann": 200, "bob": 2, "cy": 0, "di": 200, "ed": 0}, "reject": atOnce} {
		c := crowd(t, "ann,A,B,0\nbob,A,B,1\ncy,A,B,200\ndi,A,B,0\ned,A,B,100\n")
		deliver(c, 50, "ann,New,B,200\nbob,A,B,2\ncy,A,B,0\ndi,A,B,?\ned,A,B,\n", time.Hour)
		jobs, err := c.Choose(name)
		c.Check(err)
		c.Run(t.Context(), jobs, job.Options{DryRun: true})
		wantCodes(t, c, codes{"ann": 0})

		first := c.Sync(name, job.Held)
		if !slices.Equal(first.AppliedAtOnce, []job.Count{{What: "stricter suppression codes", Count: 3}}) {
			t.Errorf("applied %v", first.AppliedAtOnce)
		}
		wantCodes(t, c, atOnce)
		if snap := c.Store.Snapshot(); snap.Person("ann").Person().GivenName != "A" || snap.Person("p0").State != store.Active {
			t.Error("more than the codes was applied")
		}
		if review == "approve" {
			approve(t, c)
		} else {
			if again := c.Sync(name, job.Held); again.HoldID != first.HoldID || again.AppliedAtOnce != nil {
				t.Errorf("the same feed gave %+v", again)
			}
			c.Check(job.Reject(t.Context(), c.Store, name, "", store.Author{}))
		}
		wantCodes(t, c, want)
	}
}

func TestOnlyANewerFeedLiftsAnEarlyCode(t *testing.T) {
	c := crowd(t, "ann,A,B,0\n")
	deliver(c, 50, "ann,A,B,200\n", time.Hour)
	c.Sync(name, job.Held)
	deliver(c, 60, "ann,A,B,0\n", 2*time.Hour)
	c.Sync(name, job.Held)
	approve(t, c)
	c.Sync(name, job.Unchanged)
	wantCodes(t, c, map[schema.NetID]schema.Suppression{"ann": 200})
	deliver(c, 60, "ann,A,B,0\n", 0)
	c.Sync(name, job.Applied)
	wantCodes(t, c, map[schema.NetID]schema.Suppression{"ann": 0})
	c.Sync(name, job.Unchanged)
}

func TestGarbledCodesWait(t *testing.T) {
	c := crowd(t, "ann,A,B,0\n")
	deliver(c, 40, jobtest.Rows("p%d,A,B,N", 0, 40)+"ann,A,B,200\n", 0)
	c.Says("unknown suppression code", c.Sync(name, job.Held).Reasons...)
	wantCodes(t, c, map[schema.NetID]schema.Suppression{"ann": 200, "p0": 100})
}

func TestEarlyCodesDoNotEaseTheGuardOnLifting(t *testing.T) {
	c := crowd(t, jobtest.Rows("q%d,A,B,200", 0, 25))
	deliver(c, 300, jobtest.Rows("p%d,A,B,101", 0, 300)+jobtest.Rows("q%d,A,B,100", 0, 25), 0)
	for range 2 {
		c.Says("lift 25 of 25", c.Sync(name, job.Held).Reasons...)
	}
}
