package site

import (
	"cmp"
	"slices"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/config"
	"github.com/groupsd/groupsd/sync/course"
	"github.com/groupsd/groupsd/sync/employee"
	"github.com/groupsd/groupsd/sync/feed"
	"github.com/groupsd/groupsd/sync/job"
	"github.com/groupsd/groupsd/sync/loader"
	"github.com/groupsd/groupsd/sync/people"
	"github.com/groupsd/groupsd/sync/sqlfeed"
	"github.com/groupsd/groupsd/sync/workforce"
)

// Runner returns the site's jobs, as cfg sets them up.
func (s *Site) Runner(cfg *config.Config) *job.Runner {
	files := feed.Remote(feed.Folder(FeedsDir(s.Dir), cfg.Feeds), cfg.Feeds, s.Dir)
	return &job.Runner{
		Store: s.Store,
		Jobs: append([]job.Job{
			people.New(cfg.Site(), cfg.People),
			employee.New(cfg.Site(), cfg.Employee),
			course.New(cfg.Course),
			workforce.New(cfg.Workforce, workforceKey(s.Dir, s.Config)),
		}, loader.Jobs(cfg.Loaders, s.Store.Snapshot())...),
		Source:     sqlfeed.Source{Config: cfg.SQL, Files: files, Dir: s.Dir, Zone: cfg.Location()},
		Feeds:      cfg.Feeds,
		Guards:     cfg.Guards,
		Zone:       cfg.Location(),
		Background: s.Background,
	}
}

// CheckedRunner is like Runner for a run: it refuses a setting for a feed that no job reads.
func (s *Site) CheckedRunner(cfg *config.Config) (*job.Runner, error) {
	runner := s.Runner(cfg)
	feeds := FeedsOf(runner)
	return runner, cmp.Or(cfg.Feeds.Covers(feeds), cfg.SQL.Covers(slices.Concat(feeds, cfg.Feeds.LookedUp())))
}

// Strays names the files among the feeds that none of the runner's jobs reads.
func Strays(runner *job.Runner) []string {
	feeds := FeedsOf(runner)
	return append(runner.Source.Strays("", feeds), runner.Source.Strays(loader.Folder, feeds)...)
}

// FeedsOf names the feeds of the runner's jobs.
func FeedsOf(runner *job.Runner) (feeds []string) {
	for _, j := range runner.Jobs {
		feeds = append(feeds, j.Feeds()...)
	}
	return feeds
}
