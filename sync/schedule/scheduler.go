package schedule

import (
	"context"
	"slices"
	"time"

	"github.com/rs/zerolog"

	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/job"
)

// clockCheck bounds a sleep, since timers do not follow a clock that is set or a machine that is suspended.
const clockCheck = time.Minute

var dueTimes = store.NewTable[time.Time]("schedule-due")

// dueAt returns when the next run is, or was, due. It is zero if no scheduler has ever run.
func (s *Scheduler) dueAt(snap *store.Snapshot) (time.Time, error) {
	due, _, err := dueTimes.Get(snap, s.Name)
	return due, err
}

// Scheduler runs jobs on time. All its state is in the store.
type Scheduler struct {
	Store  *store.Store
	Config Config
	Zone   *time.Location
	// Name tells apart the schedulers of one store.
	Name string
	// Site names the site to the webhook.
	Site string
	// Runner is called for each run, so that it can follow the configuration.
	Runner func() (*job.Runner, error)
	Log    zerolog.Logger
}

// Run keeps the schedule until ctx ends, and may then be called again. It starts
// with one run if any was missed or interrupted. A failed run does not end it.
func (s *Scheduler) Run(ctx context.Context) error {
	if s.Config.Off() {
		<-ctx.Done()
		return ctx.Err()
	}
	times, err := parseTimes(s.Config.Cron, s.Zone)
	if err != nil {
		return err
	}
	due, err := s.dueAt(s.Store.Snapshot())
	if err != nil {
		return err
	}
	if !due.IsZero() && !due.After(s.Store.Now()) {
		s.Log.Info().Time("due", due).Msg("catching up with a missed sync")
		s.runJobs(ctx, times, due)
	}
	for ctx.Err() == nil {
		due = times.next(s.Store.Now())
		s.record(ctx, due)
		if s.sleepUntil(ctx, due) {
			s.runJobs(ctx, times, due)
		}
	}
	return ctx.Err()
}

func (s *Scheduler) record(ctx context.Context, due time.Time) {
	_, err := s.Store.Update(ctx, func(snap *store.Snapshot) (*store.ChangeSet, error) {
		if stored, err := s.dueAt(snap); err != nil || stored.Equal(due) {
			return nil, err
		}
		change := &store.ChangeSet{Author: store.Author{Process: "schedule"}}
		return change, dueTimes.Put(change, s.Name, due.UTC())
	})
	if err != nil && ctx.Err() == nil {
		s.Log.Error().Err(err).Msg("cannot record when the next sync is due")
	}
}

func (s *Scheduler) sleepUntil(ctx context.Context, due time.Time) bool {
	for s.Store.Now().Before(due) {
		select {
		case <-ctx.Done():
			return false
		case <-time.After(min(due.Sub(s.Store.Now()), clockCheck)):
		}
	}
	return ctx.Err() == nil
}

func (s *Scheduler) runJobs(ctx context.Context, times times, due time.Time) {
	runner, err := s.Runner()
	var jobs []job.Job
	if err == nil {
		jobs, err = runner.Choose()
	}
	if err != nil {
		report := &job.Report{Job: "sync", Result: job.Failed, Error: err.Error(), Started: s.Store.Now()}
		s.log(report)
		s.notify(ctx, report)
		return
	}
	// A job whose data was read since the latest scheduled time has missed nothing.
	jobs = slices.DeleteFunc(jobs, func(j job.Job) bool {
		state, err := job.StateOf(s.Store.Snapshot(), j.Name())
		now := s.Store.Now()
		return err == nil && !state.Current.Before(due) && !state.Current.After(now) && times.next(state.Current).After(now)
	})
	reports := runner.Run(ctx, jobs, job.Options{Done: func(r *job.Report) {
		if r.Result != job.Failed || ctx.Err() == nil {
			s.log(r)
		}
	}})
	for _, r := range reports {
		if r.Result == job.Held || r.Result == job.Failed {
			s.notify(ctx, r)
		}
	}
}

func (s *Scheduler) log(r *job.Report) {
	switch r.Result {
	case job.Failed:
		s.Log.Error().Str("job", r.Job).Str("error", r.Error).Msg("a scheduled sync failed; nothing was changed")
	case job.Held:
		s.Log.Warn().Str("job", r.Job).Strs("reasons", r.Reasons).Str("hold", r.HoldID).Msg("a scheduled sync is held; see 'groupsd held show'")
	default:
		invalid := 0
		for _, f := range r.Feeds {
			invalid += f.Invalid
		}
		s.Log.Info().Str("job", r.Job).Str("result", string(r.Result)).Int("invalid_rows", invalid).
			Int("warnings", len(r.Warnings)+r.MoreWarnings).Stringer("took", r.Finished.Sub(r.Started).Round(time.Millisecond)).
			Msg("a scheduled sync finished")
	}
}
