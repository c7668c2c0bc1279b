package site

import (
	"fmt"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/config"
	"github.com/groupsd/groupsd/sync/course"
	"github.com/groupsd/groupsd/sync/employee"
	"github.com/groupsd/groupsd/sync/feed"
	"github.com/groupsd/groupsd/sync/job"
	"github.com/groupsd/groupsd/sync/people"
	"github.com/groupsd/groupsd/sync/sqlfeed"
	"github.com/groupsd/groupsd/sync/workforce"
)

// Runner returns the site's jobs, as cfg sets them up.
func (s *Site) Runner(cfg *config.Config) *job.Runner {
	return &job.Runner{
		Store: s.Store,
		Jobs: []job.Job{
			people.New(cfg.Site(), cfg.People),
			employee.New(cfg.Site(), cfg.Employee),
			course.New(cfg.Course),
			workforce.New(cfg.Workforce, workforceKey(s.Dir, s.Config)),
		},
		Source:     sqlfeed.Source{Config: cfg.SQL, Files: feed.Folder(FeedsDir(s.Dir), cfg.Feeds), Dir: s.Dir, Zone: cfg.Location()},
		Feeds:      cfg.Feeds,
		Guards:     cfg.Guards,
		Zone:       cfg.Location(),
		Background: s.Background,
	}
}

// CheckedRunner is like Runner for a run: it refuses a query that no job would read.
func (s *Site) CheckedRunner(cfg *config.Config) (*job.Runner, error) {
	runner := s.Runner(cfg)
	return runner, cfg.SQL.Covers(feedsOf(runner))
}

// Strays names the files among the feeds that none of the runner's jobs reads.
func Strays(runner *job.Runner) []string { return runner.Source.Strays("", feedsOf(runner)) }

func feedsOf(runner *job.Runner) (feeds []string) {
	for _, j := range runner.Jobs {
		feeds = append(feeds, j.Feeds()...)
	}
	return feeds
}

// JobStatus is where one job stands.
type JobStatus struct {
	Job string `json:"job"`
	job.State
	// AgeSeconds is the age of the data that is served, if there is any.
	AgeSeconds *int64 `json:"age_seconds,omitempty"`
}

// JobStatuses tells of every job, from one moment.
func (s *Site) JobStatuses(cfg *config.Config) ([]JobStatus, error) {
	snap := s.Store.Snapshot()
	var statuses []JobStatus
	for _, j := range s.Runner(cfg).Jobs {
		state, err := job.StateOf(snap, j.Name())
		if err != nil {
			return nil, err
		}
		status := JobStatus{Job: j.Name(), State: state}
		if !state.Current.IsZero() {
			status.AgeSeconds = new(max(0, int64(s.Store.Now().Sub(state.Current).Seconds())))
		}
		statuses = append(statuses, status)
	}
	return statuses, nil
}

// Remarks lists what should be mended in the feeds of a run.
func Remarks(r *job.Report) (remarks []string) {
	for _, f := range r.Feeds {
		for _, note := range f.Notes {
			remarks = append(remarks, "note: "+note.String())
		}
		for _, problem := range f.Problems {
			remarks = append(remarks, "invalid: "+problem.String())
		}
		if more := f.Invalid - len(f.Problems); more > 0 {
			remarks = append(remarks, fmt.Sprintf("invalid: %s: %d more rows", f.Name, more))
		}
	}
	for _, warning := range r.Warnings {
		remarks = append(remarks, "warning: "+warning)
	}
	if r.MoreWarnings > 0 {
		remarks = append(remarks, fmt.Sprintf("warning: %d more", r.MoreWarnings))
	}
	return remarks
}
