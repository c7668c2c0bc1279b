package site

import (
	"context"

	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/job"
)

// ShowHeldSync explains a job's hold, which becomes the one last shown.
func (s *Site) ShowHeldSync(ctx context.Context, name string) (*job.Review, error) {
	return job.Show(ctx, s.Store, name)
}

// ApproveHeldSync applies the hold that has this ID or, with none, the one last shown.
func (s *Site) ApproveHeldSync(ctx context.Context, name, id string, by store.Author) (*job.Report, error) {
	return job.Approve(ctx, s.Store, name, id, by)
}

// RejectHeldSync discards the hold that has this ID or, with none, any.
func (s *Site) RejectHeldSync(ctx context.Context, name, id string, by store.Author) error {
	return job.Reject(ctx, s.Store, name, id, by)
}
