package push

import (
	"context"
	"slices"

	"github.com/google/uuid"

	"github.com/groupsd/groupsd/server/directory"
)

// run is one push. Its state is stored only if it gets to its end.
type run struct {
	*Pusher
	mode
	state  state
	outlet *directory.Outlet
	due    *directory.OutletChanges
	// reason is logged with the state.
	reason string
}

func (r *run) compare(ctx context.Context) (*Report, error) {
	held, err := r.removals()
	if err != nil {
		return nil, err
	}
	groups, withHeld := r.groups(held)
	t, err := r.connect(ctx)
	if err != nil {
		return nil, err
	}
	defer t.conn.Close()
	changes, read, err := t.plan(r.outlet, groups)
	if err != nil {
		return nil, err
	}
	// A new hold takes the place of the old, so it must cover the same groups.
	if !withHeld && len(r.config.Guards.judge(removalsOf(changes, r.due.Settled), r.state.Census)) > 0 {
		for _, id := range uuidsOf(held) {
			groups[id] = true
		}
		if changes, _, err = t.plan(r.outlet, groups); err != nil {
			return nil, err
		}
		withHeld = true
	}
	report := &Report{DryRun: r.dryRun, Full: r.full, Missing: t.missing()}
	if r.full {
		r.state.Census, r.state.Place, r.state.Missing, r.state.Reconciled = read, r.place(), len(report.Missing), r.store.Now()
	}
	var newlyHeld []*Change
	if withHeld {
		changes, newlyHeld = r.guard(changes, held)
	}
	report.Hold = r.state.Waiting()
	if r.dryRun {
		report.Changes = changes
		return report, nil
	}
	// A group made now and made private during an outage would be in no position.
	if slices.ContainsFunc(changes, func(c *Change) bool { return r.full || c.Action != Update }) {
		if err := r.markUnsure(ctx); err != nil {
			return nil, err
		}
	}
	if report.Changes, report.Problems, err = t.apply(changes); err != nil {
		return nil, err
	}
	r.state.Problems, r.state.Unsure = report.Problems, false
	r.state.Census.follow(report.Changes)
	return report, r.save(ctx, r.state, newlyHeld, r.reason)
}

// groups returns those to compare, nil for all, and whether all the held ones are among them.
func (r *run) groups(held []*Change) (groups map[uuid.UUID]bool, withHeld bool) {
	if r.full {
		return nil, true
	}
	groups = r.due.Groups
	for _, problem := range r.state.Problems {
		groups[problem.UUID] = true
	}
	ids := uuidsOf(held)
	if len(ids) > 0 && !r.approve && !slices.ContainsFunc(ids, func(id uuid.UUID) bool { return groups[id] }) {
		return groups, false
	}
	for _, id := range ids {
		groups[id] = true
	}
	return groups, true
}

// guard settles the state's hold. It returns the changes that may go ahead,
// and the removals of a hold that it has made.
func (r *run) guard(changes, held []*Change) (allowed, newlyHeld []*Change) {
	judge := func(removals []*Change) []string { return r.config.Guards.judge(removals, r.state.Census) }
	removals := removalsOf(changes, r.due.Settled)
	fresh := except(removals, held)
	if r.approve {
		removals = fresh
	}
	reasons := judge(removals)
	switch hold := r.state.Hold; {
	case len(reasons) == 0:
		r.state.Hold, r.state.Shown = nil, ""
		return changes, nil
	case hold != nil && len(judge(fresh)) == 0:
		// A hold keeps its ID while the campus goes on changing, or none could be approved.
		hold.Rejected = hold.Rejected && !r.full
		return except(changes, except(removals, fresh)), nil
	}
	r.state.Hold = &Hold{ID: fingerprint(removals), Started: r.store.Now().UTC(), Reasons: reasons}
	return except(changes, removals), removals
}

func (c *census) follow(changes []*Change) {
	for _, change := range changes {
		c.Memberships += len(change.Add) - len(change.Remove)
		switch change.Action {
		case Create:
			c.Groups++
		case Delete:
			c.Groups--
		}
	}
}
