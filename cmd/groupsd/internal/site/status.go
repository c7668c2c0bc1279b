package site

import (
	"time"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/config"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/job"
)

// JobStatus is where one job stands.
type JobStatus struct {
	Job string `json:"job"`
	job.State
	// AgeSeconds is the age of the data that is served, if there is any: that of
	// the last good run or, if greater, of a feed that has a max_age.
	AgeSeconds *int64    `json:"age_seconds,omitempty"`
	Feeds      []FeedAge `json:"feeds,omitempty"`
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

// JobStatuses tells of every job, from one moment.
func (s *Site) JobStatuses(cfg *config.Config) ([]JobStatus, error) {
	snap := s.Store.Snapshot()
	var statuses []JobStatus
	for _, j := range s.Runner(cfg).Jobs {
		status, err := s.syncStatus(cfg, snap, j.Name())
		if err != nil {
			return nil, err
		}
		statuses = append(statuses, status)
	}
	return statuses, nil
}

func (s *Site) syncStatus(cfg *config.Config, snap *store.Snapshot, name string) (JobStatus, error) {
	state, err := job.StateOf(snap, name)
	status := JobStatus{Job: name, State: state}
	if err != nil || state.Current.IsZero() {
		return status, err
	}
	now := s.Store.Now()
	since := func(t time.Time) int64 { return max(0, int64(now.Sub(t).Seconds())) }
	status.AgeSeconds = new(since(state.Current))
	times, err := job.FeedTimes(snap, name)
	for _, t := range times {
		feed := FeedAge{t.Feed, t.Name, t.Time, since(t.Time), int64(cfg.Feeds.MaxAgeOf(t.Feed).Seconds())}
		if status.Feeds = append(status.Feeds, feed); feed.MaxAgeSeconds > 0 {
			*status.AgeSeconds = max(*status.AgeSeconds, feed.AgeSeconds)
		}
	}
	return status, err
}
