package site

import (
	"context"
	"fmt"
	"strings"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/config"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/job"
)

// Job is work that a guard can hold: a sync, or a push target. Commands and pages
// know no more of one than this. A review's refusals are those of package hold.
type Job interface {
	Name() string
	// Status returns nil for a job that the site has not set up.
	Status(*store.Snapshot) (*JobStatus, error)
	// Show explains the hold, which becomes the one last shown.
	Show(context.Context) (*Review, error)
	// Approve lets through the hold that has this ID or, with none, the one last shown.
	Approve(ctx context.Context, id string, by store.Author) (*Outcome, error)
	// Reject turns down the hold that has this ID or, with none, any.
	Reject(ctx context.Context, id string, by store.Author) (*Outcome, error)
}

// jobs lists them all. No two may share a name.
func (s *Site) jobs(cfg *config.Config) []Job {
	return append(s.syncJobs(cfg), pushJob{s, cfg})
}

// Job returns the job with a name, or a [job.ErrUnknownJob].
func (s *Site) Job(cfg *config.Config, name string) (Job, error) {
	var known []string
	for _, j := range s.jobs(cfg) {
		if j.Name() == name {
			return j, nil
		}
		known = append(known, j.Name())
	}
	return nil, fmt.Errorf("%.40q is %w: use %s", name, job.ErrUnknownJob, strings.Join(known, ", "))
}
