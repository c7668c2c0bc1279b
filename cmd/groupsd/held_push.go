package main

import (
	"context"

	"github.com/groupsd/groupsd/server/push"
	"github.com/groupsd/groupsd/sync/job"
)

// pushStatus presents the push's hold, if it has one, as a job's.
func (s *session) pushStatus() (jobStatus, error) {
	status := jobStatus{Job: push.Name}
	hold, err := push.Held(s.site.store.Snapshot())
	if hold != nil {
		status.Hold = &job.Report{Job: push.Name, Result: job.Held, Started: hold.Started, Reasons: hold.Reasons, HoldID: hold.ID}
	}
	return status, err
}

func (s *session) showHeldPush(asJSON, all bool) error {
	review, err := s.site.pusher.Show(s.ctx)
	if err != nil {
		return err
	}
	if asJSON {
		return s.printJSON(review)
	}
	s.linef("push: held at %s (hold %s)", s.campusTime(review.Started), review.ID)
	for _, reason := range review.Reasons {
		s.linef("  %s", reason)
	}
	s.printPushChanges(review.Removals, all)
	s.notef("make these removals with 'groupsd held approve push --id %s', or leave them unmade with 'groupsd held reject push'", review.ID)
	return nil
}

func (s *session) approveHeldPush(id string, asJSON bool) error {
	report, err := s.push(func(ctx context.Context, p *push.Pusher) (*push.Report, error) { return p.Approve(ctx, id) })
	if err != nil {
		return err
	}
	return s.concludePush(report, asJSON, false)
}

func (s *session) rejectHeldPush(id string) error {
	err := s.site.borrowDuty(s.ctx, push.Name, func(ctx context.Context) error { return s.site.pusher.Reject(ctx, id) })
	if err == nil {
		s.linef("push: rejected; nothing was removed")
	}
	return err
}
