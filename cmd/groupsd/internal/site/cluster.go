package site

import (
	"context"

	"github.com/google/uuid"

	"github.com/groupsd/groupsd/store/replica"
)

// ClusterStatus returns nil for a lone site.
func (s *Site) ClusterStatus() *replica.Status {
	switch {
	case s.Node != nil:
		return new(s.Node.Status())
	case s.Store.ClusterID() == uuid.Nil:
		return nil
	}
	snap := s.Store.Snapshot()
	return &replica.Status{
		Applied: snap.Position().Seq, StalenessSeconds: max(0, s.Store.Now().Sub(snap.Time().Time()).Seconds()),
		Duties: []string{}, Problem: "no server runs on this node, so its data may be old",
	}
}

// borrowDuty runs a command's task, which must not overlap another node's work on the duty.
func (s *Site) borrowDuty(ctx context.Context, duty string, task func(context.Context) error) error {
	if s.Node == nil {
		return task(ctx)
	}
	return s.Node.Borrow(ctx, duty, task)
}
