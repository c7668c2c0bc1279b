package site

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/config"
	"github.com/groupsd/groupsd/internal/hold"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/job"
)

// syncJob is any job of the [Site.Runner].
type syncJob struct {
	store  *store.Store
	config *config.Config
	name   string
}

func (s *Site) syncJobs(cfg *config.Config) (jobs []Job) {
	for _, j := range s.Runner(cfg).Jobs {
		jobs = append(jobs, syncJob{s.Store, cfg, j.Name()})
	}
	return jobs
}

func (j syncJob) Name() string { return j.name }

func (j syncJob) Status(snap *store.Snapshot) (*JobStatus, error) {
	state, err := job.StateOf(snap, j.name)
	status := &JobStatus{Job: j.name, State: state}
	if err != nil || state.Current.IsZero() {
		return status, err
	}
	now := j.store.Now()
	since := func(t time.Time) int64 { return max(0, int64(now.Sub(t).Seconds())) }
	status.AgeSeconds = new(since(state.Current))
	times, err := job.FeedTimes(snap, j.name)
	for _, t := range times {
		feed := FeedAge{t.Feed, t.Name, t.Time, since(t.Time), int64(j.config.Feeds.MaxAgeOf(t.Feed).Seconds())}
		if status.Feeds = append(status.Feeds, feed); feed.MaxAgeSeconds > 0 {
			*status.AgeSeconds = max(*status.AgeSeconds, feed.AgeSeconds)
		}
	}
	return status, err
}

func (j syncJob) Show(ctx context.Context) (*Review, error) {
	r, err := job.Show(ctx, j.store, j.name)
	if err != nil {
		return nil, err
	}
	return &Review{
		Record: hold.Record{ID: r.HoldID, Started: r.Started, Reasons: r.Reasons}, AsOf: r.AsOf,
		Meanwhile: meanwhile(r.AppliedAtOnce), OnApproval: "Approving applies exactly this change, whatever the feeds hold by now.",
		Account: Account(r.Report), Tallies: talliesOf(r.Report), Feeds: r.Feeds,
		Notes: Remarks(r.Report), Effects: Effects(r.Report), Changes: syncChanges(r), Report: r,
	}, nil
}

func meanwhile(applied []job.Count) string {
	if len(applied) == 0 {
		return "The run applied nothing. The earlier data is still served."
	}
	var kinds []string
	for _, c := range applied {
		kinds = append(kinds, fmt.Sprintf("%s (%d)", c.What, c.Count))
	}
	return "The run applied only what cannot wait: " + strings.Join(kinds, ", ") + "."
}

func (j syncJob) Approve(ctx context.Context, id string, by store.Author) (*Outcome, error) {
	report, err := job.Approve(ctx, j.store, j.name, id, by)
	if err != nil {
		return nil, err
	}
	account := lines{j.name + ": approved and applied"}
	for _, line := range Account(&job.Report{Account: report.Account}) {
		account.addf("  %s", line)
	}
	return &Outcome{Account: account, Report: report}, nil
}

func (j syncJob) Reject(ctx context.Context, id string, by store.Author) (*Outcome, error) {
	if err := job.Reject(ctx, j.store, j.name, id, by); err != nil {
		return nil, err
	}
	return &Outcome{Account: lines{j.name + ": rejected; nothing was applied"}}, nil
}
