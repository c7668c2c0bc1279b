package push

import (
	"context"
	"fmt"
	"reflect"
	"time"

	"github.com/google/uuid"

	"github.com/groupsd/groupsd/internal/hold"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/store"
)

// Name is what commands call the push, among the jobs.
const Name = "push"

var (
	states       = store.NewTable[state]("push-state")
	heldRemovals = store.NewArchive[[]*Change]("push-held")
)

// state is all that a push remembers.
type state struct {
	Position directory.OutletPosition `json:"position"`
	// Place is where the copy is. If that changes, the position says nothing.
	Place  string `json:"place"`
	Census census `json:"census"`
	// Unsure is set while a push makes changes that the position and the log
	// could not account for if it were cut short.
	Unsure bool `json:"unsure,omitempty"`

	Reconciled time.Time `json:"reconciled"`
	// Missing counts the people who had no account at that time.
	Missing int `json:"missing"`
	// Problems are behind the position, and are tried again.
	Problems []Problem `json:"problems,omitempty"`

	hold.Slot
}

func stateOf(snap *store.Snapshot) (state, error) {
	s, _, err := states.Get(snap, Name)
	return s, err
}

// amend edits the latest state in one update of the store.
func (p *Pusher) amend(ctx context.Context, edit func(*state, *store.ChangeSet) (changed bool, err error)) error {
	_, err := p.store.Update(ctx, func(snap *store.Snapshot) (*store.ChangeSet, error) {
		s, err := stateOf(snap)
		if err != nil {
			return nil, err
		}
		c := &store.ChangeSet{Author: p.author}
		if changed, err := edit(&s, c); err != nil || !changed {
			return nil, err
		}
		return c, states.Put(c, Name, s)
	})
	return err
}

// save stores the state that a push leaves, with the removals of a new hold. Only an approval has a reason.
func (p *Pusher) save(ctx context.Context, s state, held []*Change, reason string) error {
	return p.amend(ctx, func(stored *state, c *store.ChangeSet) (changed bool, err error) {
		if s.Hold != nil && reason == "" {
			s.Shown = stored.Shown // a hold may have been shown while the push ran
		}
		if held != nil {
			err = heldRemovals.Put(c, Name, held)
		} else if s.Hold == nil && stored.Hold != nil {
			heldRemovals.Delete(c, Name)
		}
		changed = !reflect.DeepEqual(*stored, s)
		*stored, c.Reason = s, reason
		return changed, err
	})
}

// markUnsure makes the next push a full one, unless this one gets to its end.
func (p *Pusher) markUnsure(ctx context.Context) error {
	return p.amend(ctx, func(s *state, _ *store.ChangeSet) (changed bool, _ error) {
		changed, s.Unsure = !s.Unsure, true
		return changed, nil
	})
}

// changes returns what the copy may lack.
func (p *Pusher) changes(snap *store.Snapshot, s *state) (*directory.Outlet, *directory.OutletChanges, error) {
	outlet, err := p.directory.Outlet(snap, p.config.OutletScope)
	if err != nil {
		return nil, nil, fmt.Errorf("[push] app: %w", err)
	}
	changes, err := outlet.Changes(s.Position)
	if err != nil {
		return nil, nil, err
	}
	changes.All = changes.All || s.Unsure || s.Place != p.place()
	return outlet, changes, nil
}

func (p *Pusher) place() string { return fmt.Sprintf("%q %q", p.config.OU, p.config.PeopleBase) }

// Status tells how the copy stands.
type Status struct {
	// Lag is the age of the oldest change that has yet to be pushed, held and refused ones aside.
	Lag time.Duration
	// Behind is set if there is such a change.
	Behind     bool
	Held       bool
	Reconciled time.Time
	// Missing counts the people who had no account then.
	Missing int
	// Refused counts the groups whose change the target refuses.
	Refused int
	// Hold is the one that waits, or the rejected one whose removals stay unmade.
	Hold *Hold
}

// Status reads only the store, so any node gives the same answer.
func (p *Pusher) Status() (Status, error) {
	snap := p.store.Snapshot()
	s, err := stateOf(snap)
	if err != nil {
		return Status{}, err
	}
	status := Status{Held: s.Waiting() != nil, Hold: s.Hold, Reconciled: s.Reconciled, Missing: s.Missing, Refused: len(s.Problems)}
	_, changes, err := p.changes(snap, &s)
	if err == nil && !changes.Any() {
		return status, nil
	}
	since := p.started
	if err == nil && !changes.Since.IsZero() {
		since = changes.Since
	}
	status.Lag, status.Behind = max(p.store.Now().Sub(since), 0), true
	return status, err
}

func uuidsOf(changes []*Change) (ids []uuid.UUID) {
	for _, c := range changes {
		ids = append(ids, c.UUID)
	}
	return ids
}
