package job_test

import (
	"context"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/groupsd/groupsd/internal/campus"
	"github.com/groupsd/groupsd/internal/sample"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/course"
	"github.com/groupsd/groupsd/sync/employee"
	"github.com/groupsd/groupsd/sync/feed"
	"github.com/groupsd/groupsd/sync/internal/jobtest"
	"github.com/groupsd/groupsd/sync/job"
	"github.com/groupsd/groupsd/sync/people"
)

func newCampus(t testing.TB) *jobtest.Campus {
	c := jobtest.New(t)
	c.Jobs = []job.Job{people.New(c.Site, people.DefaultConfig()), employee.New(c.Site, employee.DefaultConfig()), course.New(course.DefaultConfig())}
	return c
}

func syncAll(c *jobtest.Campus, want job.Result) {
	for _, j := range c.Jobs {
		c.Sync(j.Name(), want)
	}
}

func rosters(c *jobtest.Campus) map[string]string {
	all := map[string]string{}
	for g := range c.Store.Snapshot().Groups(0) {
		if g.Kind != schema.FedStem {
			all[string(g.ID)] = c.Members(g.ID)
		}
	}
	return all
}

func TestSampleGivesExactlyItsGroups(t *testing.T) {
	c := newCampus(t)
	syncAll(c, job.Applied)
	if got := rosters(c); !maps.Equal(got, sample.Groups) {
		t.Errorf("got %q", got)
	}
	syncAll(c, job.Unchanged)
}

func TestNightlySyncEndsWhereAFirstSyncWould(t *testing.T) {
	options := campus.Options{People: 3000, Seed: 1, Today: sample.Day}
	nightly, fresh := newCampus(t), newCampus(t)
	nightly.Check(campus.Write(nightly.Dir, options))
	syncAll(nightly, job.Applied)
	options.Changed = true
	for _, c := range []*jobtest.Campus{nightly, fresh} {
		c.Check(campus.Write(c.Dir, options))
		syncAll(c, job.Applied)
		syncAll(c, job.Unchanged)
	}
	if !maps.Equal(rosters(nightly), rosters(fresh)) {
		t.Error("the groups differ")
	}
}

func TestDryRunStoresNothingAndSeesEarlierJobs(t *testing.T) {
	c := newCampus(t)
	c.Write("requests", "org_code,source,affiliation,faculty_only\n256,apptdeptbdgt,faculty,Y\n")
	reports := c.Run(t.Context(), c.Jobs, job.Options{AsOf: sample.Day, DryRun: true})
	if reports[1].Memberships.Added != 1 || c.Store.Snapshot().Seq() != 0 {
		t.Errorf("report %+v, store at %d", *reports[1], c.Store.Snapshot().Seq())
	}
}

func TestCampusZoneDecidesToday(t *testing.T) {
	c := newCampus(t)
	c.Restart(store.Options{Now: func() time.Time { return time.Date(2016, 2, 2, 3, 0, 0, 0, time.UTC) }})
	for hours, want := range map[int]string{0: "quiet", -8: "quiet staff"} {
		c.Zone = time.FixedZone("campus", hours*3600)
		c.Run(t.Context(), c.Jobs, job.Options{})
		c.Want("uw_org_310_apptdeptbdgt_2015_075700_staff", want)
	}
}

func TestMissingFeedFailsOnlyItsJob(t *testing.T) {
	c := newCampus(t)
	for _, name := range []string{"terms", "sections", "enrollments"} {
		c.Check(os.Remove(filepath.Join(c.Dir, name+".csv")))
	}
	c.Sync("course", job.Failed)
	c.Sync("people", job.Applied)
	c.Check(os.Remove(filepath.Join(c.Dir, "people.csv")))
	jobs, err := c.Choose()
	c.Check(err)
	reports := c.Run(t.Context(), jobs, job.Options{AsOf: sample.Day})
	if len(reports) != 2 || reports[0].Result != job.Failed || reports[1].Result != job.Applied {
		t.Fatalf("reports %+v", reports)
	}
	c.Want("uw_staff", "quiet staff")
	state, err := job.StateOf(c.Store.Snapshot(), "people")
	c.Check(err)
	c.Says("people.csv is missing", state.Last.Error)
}

// records is a job that keeps rows, not groups. afterRead runs between its two phases.
type records struct{ afterRead func() }

var recordTable = store.NewTable[bool]("records")

func (records) Name() string    { return "records" }
func (records) Feeds() []string { return []string{"records"} }

func (r records) Read(ctx context.Context, feeds *feed.Reader, _ time.Time) (job.Planner, error) {
	keys := map[string]bool{}
	_, err := feeds.Read(ctx, feed.Spec{Feed: "records", Required: []string{"key"}}, func(row *feed.Row) { keys[row.Key("key")] = true })
	if r.afterRead != nil {
		r.afterRead()
	}
	return func(p *job.Plan) error {
		for key := range keys {
			if err := recordTable.Put(p.Change, key, true); err != nil {
				return err
			}
		}
		return recordTable.Scan(p.Snapshot, "", func(key string, _ bool) bool {
			if p.Records.Before++; !keys[key] {
				p.Records.Removed++
				recordTable.Delete(p.Change, key)
			}
			return true
		})
	}, err
}

func TestRecordsHaveTheSameGuards(t *testing.T) {
	c := jobtest.New(t)
	c.Jobs = []job.Job{records{}}
	c.Write("records", "key\n"+jobtest.Rows("%d", 0, 100))
	c.Sync("records", job.Applied)
	c.Write("records", "key\n"+jobtest.Rows("%d", 50, 100))
	c.Says("remove 50 of 100 records", c.Sync("records", job.Held).Reasons...)
	_, err := job.Approve(t.Context(), c.Store, "records", "", store.Author{})
	c.Check(err)
	if _, found, _ := recordTable.Get(c.Store.Snapshot(), "0"); found {
		t.Error("the approved removal was not applied")
	}
}

func TestSlowRunDoesNotUndoALaterOne(t *testing.T) {
	c := jobtest.New(t)
	c.Write("records", "key\nold\n")
	c.Jobs = []job.Job{records{afterRead: func() {
		c.Write("records", "key\nnew\n")
		c.Run(t.Context(), []job.Job{records{}}, job.Options{})
	}}}
	c.Says("began later", c.Sync("records", job.Failed).Error)
	if _, found, _ := recordTable.Get(c.Store.Snapshot(), "new"); !found {
		t.Error("the later run was undone")
	}
}

func BenchmarkSync(b *testing.B) {
	for _, size := range []int{3000, 30_000} {
		c := newCampus(b)
		c.Check(campus.Write(c.Dir, campus.Options{People: size, Seed: 1, Today: sample.Day}))
		syncAll(c, job.Applied)
		b.Run(fmt.Sprintf("unchanged/%d", size), func(b *testing.B) {
			for b.Loop() {
				syncAll(c, job.Unchanged)
			}
		})
	}
}
