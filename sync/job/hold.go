package job

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/groupsd/groupsd/internal/hold"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/internal/mark"
)

// The refusals of a review.
var (
	ErrNotHeld  = hold.ErrNotHeld
	ErrReplaced = hold.ErrReplaced
	ErrConflict = hold.ErrConflict
)

var (
	heldChanges = store.NewArchive[store.ChangeSet]("job-held-change")
	heldBases   = store.NewArchive[basis]("job-held-basis")
)

// keepHold returns the change set that stores held for review, and the hold's ID.
func keepHold(snap *store.Snapshot, name string, held *store.ChangeSet, enrollments *mark.Feed) (*store.ChangeSet, string, error) {
	change := &store.ChangeSet{Author: held.Author}
	id, err := digest(held)
	b, basisErr := basisOf(snap, held, enrollments)
	return change, id, errors.Join(err, basisErr, heldChanges.Put(change, name, *held), heldBases.Put(change, name, b))
}

func dropHold(change *store.ChangeSet, name string, state *record) {
	if state.Hold != nil {
		heldChanges.Delete(change, name)
		heldBases.Delete(change, name)
	}
	state.Hold, state.Shown, state.feeds.Held = nil, "", nil
}

func ownerOf(name string) hold.Owner { return hold.Owner{Name: name, Holds: "run"} }

// slot returns the state's hold, to be reviewed. A job stores it as the report of the run.
func (s State) slot() *hold.Slot {
	slot := &hold.Slot{Shown: s.Shown}
	if h := s.Hold; h != nil {
		slot.Hold = &hold.Record{ID: h.HoldID, Started: h.Started, Reasons: h.Reasons}
	}
	return slot
}

func heldChange(s *store.Store, name string) (*store.ChangeSet, error) {
	change, found, err := heldChanges.Get(s, name)
	if err == nil && !found {
		err = fmt.Errorf("%s: the held change is missing from the store; run the job again", name)
	}
	return &change, err
}

// Show returns a job's hold with its whole change, and notes that it was shown.
func Show(ctx context.Context, s *store.Store, name string) (*Review, error) {
	var report Report
	var before *store.Snapshot
	var held *store.ChangeSet
	_, err := s.Update(ctx, func(snap *store.Snapshot) (*store.ChangeSet, error) {
		state, err := recordOf(snap, name)
		if err != nil {
			return nil, err
		}
		slot := state.slot()
		news, err := slot.Show(ownerOf(name))
		if err != nil {
			return nil, err
		}
		if held, err = heldChange(s, name); err != nil {
			return nil, err
		}
		if report, before = *state.Hold, snap; !news {
			return nil, nil
		}
		state.Shown = slot.Shown
		change := &store.ChangeSet{Author: held.Author}
		return change, state.put(change, name)
	})
	if err != nil {
		return nil, err
	}
	// A change that no longer applies has no effects, and approving it says why.
	if after, err := before.Preview(held); err == nil {
		report.Effects = effectsOf(before, after)
	}
	return newReview(before, &report, held), nil
}

// Approve applies a job's held change as it was planned, whatever the feeds
// hold now, except that it yields to newer enrollment events. id names the hold
// that was reviewed; if it is empty, that is the one last shown, if any was.
func Approve(ctx context.Context, s *store.Store, name, id string, by store.Author) (*Report, error) {
	var report *Report
	_, err := s.Update(ctx, func(snap *store.Snapshot) (*store.ChangeSet, error) {
		state, err := recordOf(snap, name)
		if err != nil {
			return nil, err
		}
		reason, err := state.slot().Approve(ownerOf(name), id)
		if err != nil {
			return nil, err
		}
		change, err := heldChange(s, name)
		if err != nil {
			return nil, err
		}
		then, _, err := heldBases.Get(s, name)
		if err != nil {
			return nil, err
		}
		now, err := basisOf(snap, change, then.Enrollments)
		if err != nil {
			return nil, err
		}
		if what := then.differs(now, change); what != "" {
			return nil, fmt.Errorf("%s: %w, since %s has changed; run the job again", name, ErrConflict, what)
		}
		report = state.Hold
		if then.Enrollments != nil {
			if err := errors.Join(then.Enrollments.Yield(snap, change), settleEvents(snap, change, then.Enrollments, report)); err != nil {
				return nil, err
			}
		}
		// Leavers' days of grace begin now, not while the run waited.
		waited := max(0, s.Now().Sub(report.Started).Truncate(24*time.Hour))
		if !change.LeftOn.IsZero() {
			change.LeftOn = change.LeftOn.Add(waited)
		}
		state.resume(report.AsOf, waited)
		change.Author.Subject, change.Author.Via = by.Subject, by.Via
		change.Reason = reason
		state.Current = report.Started
		state.feeds.approve(report.AsOf)
		return change, settle(change, name, state, Approved)
	})
	return report, err
}

// Reject discards a job's hold. id, if not empty, must be the hold's.
func Reject(ctx context.Context, s *store.Store, name, id string, by store.Author) error {
	_, err := s.Update(ctx, func(snap *store.Snapshot) (*store.ChangeSet, error) {
		state, err := recordOf(snap, name)
		if err != nil {
			return nil, err
		}
		change := &store.ChangeSet{Author: by}
		if change.Reason, err = state.slot().Reject(ownerOf(name), id); err != nil {
			return nil, err
		}
		return change, settle(change, name, state, Rejected)
	})
	return err
}

func settle(change *store.ChangeSet, name string, state record, result Result) error {
	state.Hold.Result = result
	if state.Last.Result == Held {
		state.Last = state.Hold
	}
	dropHold(change, name, &state)
	return state.put(change, name)
}
