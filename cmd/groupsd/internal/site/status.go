package site

import (
	"time"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/config"
	"github.com/groupsd/groupsd/sync/job"
)

// JobStatus is where one job stands.
type JobStatus struct {
	Job string `json:"job"`
	job.State
	// AgeSeconds is the age of the data that is served, if there is any: that of
	// the last good run or, if greater, of a feed that has a max_age. For a push it
	// is that of the oldest change which the copy lacks.
	AgeSeconds *int64    `json:"age_seconds,omitempty"`
	Feeds      []FeedAge `json:"feeds,omitempty"`
	// Notes tell what is amiss, beside what the last run reported.
	Notes []string `json:"notes,omitempty"`
}

// FeedAge tells of one feed behind the data that is served.
type FeedAge struct {
	// Feed is as in "people", and Name as in "people.csv".
	Feed       string    `json:"feed"`
	Name       string    `json:"name"`
	Time       time.Time `json:"time"`
	AgeSeconds int64     `json:"age_seconds"`
	// MaxAgeSeconds is 0 for a feed that may be of any age.
	MaxAgeSeconds int64 `json:"max_age_seconds,omitempty"`
}

// Stale reports whether the feed is past its max_age.
func (f FeedAge) Stale() bool { return f.MaxAgeSeconds > 0 && f.AgeSeconds > f.MaxAgeSeconds }

// JobStatuses tells of every job that the site has set up, from one moment.
func (s *Site) JobStatuses(cfg *config.Config) ([]JobStatus, error) { return s.statusesOf(s.jobs(cfg)) }

// SyncStatuses is like JobStatuses, for the syncs alone.
func (s *Site) SyncStatuses(cfg *config.Config) ([]JobStatus, error) {
	return s.statusesOf(s.syncJobs(cfg))
}

func (s *Site) statusesOf(jobs []Job) (statuses []JobStatus, _ error) {
	snap := s.Store.Snapshot()
	for _, j := range jobs {
		status, err := j.Status(snap)
		if err != nil {
			return nil, err
		}
		if status != nil {
			statuses = append(statuses, *status)
		}
	}
	return statuses, nil
}
