package site

import (
	"context"
	"errors"
	"reflect"
	"time"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/config"
	"github.com/groupsd/groupsd/server/push"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/job"
)

func (s *Site) newPusher(cfg *config.Config) *push.Pusher {
	return push.New(s.Store, s.Directory, push.Options{Config: cfg.Push, Dir: s.Dir, Zone: cfg.Location(), Log: s.Log})
}

// Push brings Active Directory in step. A dry run follows cfg even if that is new.
func (s *Site) Push(ctx context.Context, cfg *config.Config, dryRun bool) (*Outcome, error) {
	if dryRun {
		return pushOutcome(s.newPusher(cfg).Reconcile(ctx, true))
	}
	return pushJob{s, cfg}.push(ctx, func(ctx context.Context) (*push.Report, error) { return s.Pusher.Reconcile(ctx, false) })
}

// pushJob is the push to Active Directory.
type pushJob struct {
	site   *Site
	config *config.Config
}

// targetError tells why a push target cannot be written now, which a reviewer may read.
type targetError struct{ error }

func (e targetError) Unwrap() error { return e.error }

// How a copy stands, when nothing is held. A push goes on all day, so no one run's result would tell.
const (
	copyCurrent job.Result = "current"
	copyBehind  job.Result = "behind"
)

func (pushJob) Name() string { return push.Name }

// Status gives the last reconcile as the last run.
func (j pushJob) Status(snap *store.Snapshot) (*JobStatus, error) {
	waiting, err := push.Held(snap)
	if err != nil || waiting == nil && !j.config.Push.Enabled() && !j.site.Config.Push.Enabled() {
		return nil, err
	}
	// A setting that fails the push must not fail the status of every job.
	now, failure := j.site.Pusher.Status()
	last := &job.Report{Job: push.Name, Result: copyCurrent, Started: now.Reconciled}
	status := &JobStatus{Job: push.Name, State: job.State{Last: last}, Notes: pushNotes(now)}
	if !now.Reconciled.IsZero() {
		status.AgeSeconds = new(int64(now.Lag / time.Second))
	}
	switch {
	case waiting != nil:
		last.Result = job.Held
		status.Hold = &job.Report{Job: push.Name, Result: job.Held, Started: waiting.Started, Reasons: waiting.Reasons, HoldID: waiting.ID}
	case !j.site.Config.Push.Enabled():
		last.Result, last.Error = job.Failed, errPushChanged.Error()
	case failure != nil:
		last.Result, last.Error = job.Failed, failure.Error()
	case now.Behind || now.Refused > 0:
		last.Result = copyBehind
	case now.Hold != nil:
		last.Result = job.Rejected
	}
	return status, nil
}

func (j pushJob) Show(ctx context.Context) (*Review, error) {
	r, err := j.site.Pusher.Show(ctx)
	if err != nil {
		return nil, err
	}
	return &Review{
		Record: *r.Hold, Tallies: removalTallies(r), Changes: pushChanges(r.Removals), Report: r,
		Meanwhile:  "Only these removals wait. Other changes still reach " + pushTarget + ".",
		OnApproval: "Approving makes those of the removals that are still due.",
	}, nil
}

func (j pushJob) Approve(ctx context.Context, id string, by store.Author) (*Outcome, error) {
	return j.push(ctx, func(ctx context.Context) (*push.Report, error) { return j.site.Pusher.As(by).Approve(ctx, id) })
}

func (j pushJob) Reject(ctx context.Context, id string, by store.Author) (*Outcome, error) {
	err := j.site.borrowDuty(ctx, push.Name, func(ctx context.Context) error { return j.site.Pusher.As(by).Reject(ctx, id) })
	if err != nil {
		return nil, targetError{err}
	}
	return &Outcome{Account: lines{push.Name + ": rejected; nothing was removed"}}, nil
}

var errPushChanged = errors.New("[push] has changed since the server started; try it with 'groupsd push --dry-run', then restart the server")

// push runs a task of the site's own pusher, unless its settings are out of date: a
// server would undo what a command did under newer ones.
func (j pushJob) push(ctx context.Context, task func(context.Context) (*push.Report, error)) (outcome *Outcome, err error) {
	if !reflect.DeepEqual(j.config.Push, j.site.Config.Push) {
		return nil, errPushChanged
	}
	err = j.site.borrowDuty(ctx, push.Name, func(ctx context.Context) (err error) {
		outcome, err = pushOutcome(task(ctx))
		return err
	})
	if err != nil {
		return nil, targetError{err}
	}
	return outcome, nil
}
