// Package jobs describes the syncs and the push targets to the pages, which know nothing of how they run.
package jobs

import (
	"context"
	"time"

	"github.com/groupsd/groupsd/server/directory"
)

// Board shows the jobs and settles their holds. Each method must first pass
// [directory.View.AsJobReviewer]. A [directory.Error] is shown to the caller.
type Board interface {
	Statuses(v *directory.View) ([]Status, error)
	Hold(ctx context.Context, v *directory.View, job string) (*Hold, error)
	// Approve and Reject refuse unless the job's hold is still the one with holdID.
	Approve(ctx context.Context, v *directory.View, job, holdID string) error
	Reject(ctx context.Context, v *directory.View, job, holdID string) error
}

// Status is the state of one job.
type Status struct {
	Job     string
	Result  string    // of the last run; empty if there was none
	Ran     time.Time // when that began
	Current time.Time // when the data that is served was read
	Held    bool
	Notes   []string
	Feeds   []Feed // those behind the data that is served
}

// Feed tells when a feed was true.
type Feed struct {
	Name  string
	Time  time.Time
	Age   time.Duration
	Stale bool // it is past its max_age
}

// Hold is a run that waits for review.
type Hold struct {
	Job, ID string
	Ran     time.Time
	Reasons []string
	// Meanwhile tells what is in force while it waits, and OnApproval what approving does.
	Meanwhile, OnApproval string

	Notes   []string
	Effects []string // on groups that are kept by hand
	Tallies []Tally
	Changes []Change
}

// Tally counts the changes to one kind of thing.
type Tally struct {
	What                            string
	Before, Added, Changed, Removed int
}

// Change is what a held run would do to one person or group.
type Change struct {
	Action  string // such as add, change or remove
	Kind    string // person or group
	Name    string
	Details []string
}
