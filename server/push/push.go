// Package push keeps an organizational unit in Active Directory equal to a
// [directory.Outlet], which alone decides what may go there.
//
// A push compares groups with their copies and writes the difference, so one
// that is cut short, or repeated, does no harm. The change log only tells it
// which groups to compare.
package push

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/rs/zerolog"
	"golang.org/x/sync/semaphore"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/internal/remote"
	"github.com/groupsd/groupsd/store"
)

// Options configure a [Pusher].
type Options struct {
	Config Config
	// Dir is the folder that the Config's relative paths are in.
	Dir string
	// Zone is that of the schedule; nil is the machine's.
	Zone *time.Location
	Log  zerolog.Logger
}

// Pusher pushes one store. It is safe for concurrent use, and runs one push at
// a time, so a store should have only one that writes.
type Pusher struct {
	store     *store.Store
	directory *directory.Directory
	config    Config
	dialer    *remote.Dialer
	zone      *time.Location
	log       zerolog.Logger
	started   time.Time
	turn      *semaphore.Weighted
	author    store.Author
}

// New returns a pusher for a valid Config. It connects only when it has work.
func New(st *store.Store, d *directory.Directory, opts Options) *Pusher {
	return &Pusher{
		store: st, directory: d, config: opts.Config, dialer: remote.NewDialer(opts.Config.Config, opts.Dir),
		zone: cmp.Or(opts.Zone, time.Local), log: opts.Log, started: st.Now(), turn: semaphore.NewWeighted(1),
		author: store.Author{Process: Name},
	}
}

// Report tells what a push did or, in a dry run, would do.
type Report struct {
	DryRun bool `json:"dry_run,omitempty"`
	// Full is set when every group was compared.
	Full    bool      `json:"full"`
	Changes []*Change `json:"changes,omitempty"`
	// Missing are members of the groups compared who have no account in the target.
	Missing  []schema.NetID `json:"missing,omitempty"`
	Problems []Problem      `json:"problems,omitempty"`
	// Hold is set if removals await review.
	Hold *Hold `json:"hold,omitempty"`
}

// Reconcile compares every group with its copy.
func (p *Pusher) Reconcile(ctx context.Context, dryRun bool) (*Report, error) {
	return p.pushInTurn(ctx, mode{full: true, dryRun: dryRun})
}

type mode struct {
	full, dryRun bool
	retry        bool   // try the refused groups again, even if nothing has changed
	approve      bool   // let the held removals through
	reviewed     string // the ID of their hold, if the reviewer gave one
}

func (p *Pusher) pushInTurn(ctx context.Context, m mode) (*Report, error) {
	if err := p.turn.Acquire(ctx, 1); err != nil {
		return nil, err
	}
	defer p.turn.Release(1)
	return p.push(ctx, m)
}

// idleEntries is how many change sets that need no push are let by before the
// position is stored. Storing it is one more, so it must be above 1.
const idleEntries = 200

// push returns a nil report if there was nothing to compare.
func (p *Pusher) push(ctx context.Context, m mode) (*Report, error) {
	// Unlike Store.Snapshot, this is never ahead of the log.
	snap, err := p.store.Update(ctx, func(*store.Snapshot) (*store.ChangeSet, error) { return nil, nil })
	if err != nil {
		return nil, err
	}
	r := &run{Pusher: p, mode: m}
	if r.state, err = stateOf(snap); err != nil {
		return nil, err
	}
	if r.approve {
		if r.reason, err = r.state.Approve(owner, r.reviewed); err != nil {
			return nil, err
		}
	}
	if !p.config.Enabled() {
		return nil, errors.New("there is nowhere to push to: [push] in groupsd.toml has no urls")
	}
	if r.outlet, r.due, err = p.changes(snap, &r.state); err != nil {
		return nil, err
	}
	if r.state.Position, err = r.outlet.Position(); err != nil {
		return nil, err
	}
	r.full = r.full || r.due.All
	switch {
	case r.full || r.approve || r.due.Any() || r.retry && len(r.state.Problems) > 0:
		report, err := r.compare(ctx)
		if err != nil {
			return nil, cmp.Or(ctx.Err(), err)
		}
		return report, nil
	case r.due.Entries >= idleEntries:
		return nil, p.save(ctx, r.state, nil, "")
	}
	return nil, nil
}
