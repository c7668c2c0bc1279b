package site

import (
	"context"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/config"
	"github.com/groupsd/groupsd/server/push"
	"github.com/groupsd/groupsd/sync/job"
)

// PushStatus presents the push's hold, if it has one, as a job's.
func (s *Site) PushStatus() (JobStatus, error) {
	status := JobStatus{Job: push.Name}
	hold, err := push.Held(s.Store.Snapshot())
	if hold != nil {
		status.Hold = &job.Report{Job: push.Name, Result: job.Held, Started: hold.Started, Reasons: hold.Reasons, HoldID: hold.ID}
	}
	return status, err
}

// ShowHeldPush explains the push's hold.
func (s *Site) ShowHeldPush(ctx context.Context) (push.Review, error) { return s.Pusher.Show(ctx) }

// ApproveHeldPush makes the held removals.
func (s *Site) ApproveHeldPush(ctx context.Context, cfg *config.Config, id string) (*push.Report, error) {
	return s.withPusher(ctx, cfg, func(ctx context.Context) (*push.Report, error) { return s.Pusher.Approve(ctx, id) })
}

// RejectHeldPush leaves the held removals unmade.
func (s *Site) RejectHeldPush(ctx context.Context, id string) error {
	return s.borrowDuty(ctx, push.Name, func(ctx context.Context) error { return s.Pusher.Reject(ctx, id) })
}
