// Package jobtest runs jobs against a real store and real feed files, for tests.
package jobtest

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/groupsd/groupsd/internal/sample"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/feed"
	"github.com/groupsd/groupsd/sync/job"
)

// Campus is a store and a folder that starts with the sample's feeds.
type Campus struct {
	job.Runner
	Site *schema.Site
	Dir  string
	// Today is the date of the next run, as YYYY-MM-DD.
	Today string

	t        testing.TB
	database string
}

// New returns a campus with no jobs.
func New(t testing.TB) *Campus {
	t.Helper()
	c := &Campus{t: t, Dir: t.TempDir(), Today: sample.Day.Format(time.DateOnly), database: filepath.Join(t.TempDir(), "db")}
	sample.Write(t, c.Dir)
	c.Runner = job.Runner{Source: feed.Folder(c.Dir, feed.DefaultConfig()), Feeds: feed.DefaultConfig(), Guards: job.DefaultGuards(), Zone: time.UTC}
	c.Guards.MaxGroupGrowthPercent, c.Guards.MaxSectionMembers = 50, 2000 // as on a new site
	var err error
	c.Site, err = schema.NewSite("washington.edu", "uw")
	c.Check(err)
	c.Store, err = store.Create(c.database, store.Options{})
	c.Check(err)
	t.Cleanup(func() { c.Check(c.Store.Close()) })
	return c
}

// Check ends the test if err is not nil.
func (c *Campus) Check(err error) {
	c.t.Helper()
	if err != nil {
		c.t.Fatal(err)
	}
}

// Restart closes the store and opens it again.
func (c *Campus) Restart(opts store.Options) {
	c.t.Helper()
	c.Check(c.Store.Close())
	var err error
	c.Store, err = store.Open(c.database, opts)
	c.Check(err)
}

// Apply makes a change as a person or an event would.
func (c *Campus) Apply(changes ...store.GroupChange) {
	c.t.Helper()
	_, err := c.Store.Update(c.t.Context(), func(*store.Snapshot) (*store.ChangeSet, error) { return &store.ChangeSet{Groups: changes}, nil })
	c.Check(err)
}

// Read returns a feed's text.
func (c *Campus) Read(name string) string {
	c.t.Helper()
	text, err := os.ReadFile(filepath.Join(c.Dir, name+".csv"))
	c.Check(err)
	return string(text)
}

// Write replaces a feed.
func (c *Campus) Write(name, text string) {
	c.t.Helper()
	c.Check(os.WriteFile(filepath.Join(c.Dir, name+".csv"), []byte(text), 0o600))
}

// Append adds rows to a feed.
func (c *Campus) Append(name string, rows ...string) {
	c.t.Helper()
	c.Write(name, c.Read(name)+strings.Join(rows, "\n")+"\n")
}

// Replace changes the first occurrence of a text that a feed must hold.
func (c *Campus) Replace(name, from, to string) {
	c.t.Helper()
	text := c.Read(name)
	if !strings.Contains(text, from) {
		c.t.Fatalf("%s has no %q", name, from)
	}
	c.Write(name, strings.Replace(text, from, to, 1))
}

// Drop removes the rows of a feed that hold a text, and returns them.
func (c *Campus) Drop(name, text string) (rows []string) {
	c.t.Helper()
	for row := range strings.Lines(c.Read(name)) {
		if strings.Contains(row, text) {
			c.Replace(name, row, "")
			rows = append(rows, strings.TrimSuffix(row, "\n"))
		}
	}
	if rows == nil {
		c.t.Fatalf("%s has no %q", name, text)
	}
	return rows
}

// Rows formats one row for each number from first up to end.
func Rows(format string, first, end int) string {
	var rows strings.Builder
	for i := first; i < end; i++ {
		fmt.Fprintf(&rows, format+"\n", i)
	}
	return rows.String()
}

// Sync runs one job, which must end with the result want.
func (c *Campus) Sync(name string, want job.Result) *job.Report {
	c.t.Helper()
	jobs, err := c.Choose(name)
	c.Check(err)
	report := c.run(jobs)[0]
	if report.Result != want {
		c.t.Fatalf("on %s, %s should be %s: %+v", c.Today, name, want, *report)
	}
	return report
}

// Night runs every job, and none may be held or fail.
func (c *Campus) Night() []*job.Report {
	c.t.Helper()
	reports := c.run(c.Jobs)
	for _, report := range reports {
		if report.Result != job.Applied && report.Result != job.Unchanged {
			c.t.Fatalf("on %s: %+v", c.Today, *report)
		}
	}
	return reports
}

func (c *Campus) run(jobs []job.Job) []*job.Report {
	c.t.Helper()
	day, err := time.Parse(time.DateOnly, c.Today)
	c.Check(err)
	return c.Run(c.t.Context(), jobs, job.Options{AsOf: day})
}

// Absent is what [Campus.Members] gives for a group that does not exist.
const Absent = "(absent)"

// Group returns a group, or nil.
func (c *Campus) Group(id schema.GroupID) *store.Group { return c.Store.Snapshot().GroupByID(id) }

// Names returns the sorted names of subjects, separated by spaces.
func (c *Campus) Names(subjects store.Subjects) string {
	var names []string
	for n := range subjects.All() {
		names = append(names, c.Store.Snapshot().Subject(n).Name)
	}
	slices.Sort(names)
	return strings.Join(names, " ")
}

// Members returns the [Campus.Names] of a group's effective members.
func (c *Campus) Members(id schema.GroupID) string {
	if g := c.Group(id); g != nil {
		return c.Names(g.Effective)
	}
	return Absent
}

// Want checks [Campus.Members].
func (c *Campus) Want(id schema.GroupID, members string) {
	c.t.Helper()
	if got := c.Members(id); got != members {
		c.t.Errorf("on %s, %s has %q, want %q", c.Today, id, got, members)
	}
}

// Says checks that one of texts holds want.
func (c *Campus) Says(want string, texts ...string) {
	c.t.Helper()
	if !strings.Contains(strings.Join(texts, "\n"), want) {
		c.t.Errorf("%q does not say %q", texts, want)
	}
}
