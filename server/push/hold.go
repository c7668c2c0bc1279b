package push

import (
	"context"

	"github.com/groupsd/groupsd/internal/hold"
	"github.com/groupsd/groupsd/store"
)

// Hold stands for removals that wait for review. Other changes go on meanwhile.
// Rejected removals are held again by the next reconcile, if they are still due.
type Hold = hold.Record

var owner = hold.Owner{Name: Name, Holds: "removals"}

// Held returns the hold that awaits review, or nil.
func Held(snap *store.Snapshot) (*Hold, error) {
	s, err := stateOf(snap)
	return s.Waiting(), err
}

// Review is a hold with its removals. It names rosters, so it is for service administrators alone.
type Review struct {
	*Hold
	Removals []*Change `json:"removals"`
	// Groups and Memberships count what the target holds of ours.
	Groups      int `json:"groups"`
	Memberships int `json:"memberships"`
}

// removals returns those of the stored hold, or none.
func (p *Pusher) removals() ([]*Change, error) {
	removals, _, err := heldRemovals.Get(p.store, Name)
	return removals, err
}

// As returns the same pusher, with what it stores logged as a reviewer's doing.
func (p *Pusher) As(reviewer store.Author) *Pusher {
	as := *p
	as.author.Subject, as.author.Via = reviewer.Subject, reviewer.Via
	return &as
}

// Show returns the hold, and notes that it was shown. It waits for no push, here or on another node.
func (p *Pusher) Show(ctx context.Context) (review Review, err error) {
	err = p.amend(ctx, func(s *state, _ *store.ChangeSet) (changed bool, err error) {
		if changed, err = s.Show(owner); err == nil {
			review.Hold, review.Groups, review.Memberships = s.Hold, s.Census.Groups, s.Census.Memberships
			review.Removals, err = p.removals()
		}
		return changed, err
	})
	return review, err
}

// Approve pushes, and makes those of the held removals that are still due. Any
// others face the guards. id names the hold that was reviewed; if it is empty,
// that is the one last shown, if any was.
func (p *Pusher) Approve(ctx context.Context, id string) (*Report, error) {
	return p.pushInTurn(ctx, mode{approve: true, reviewed: id})
}

// Reject leaves the held removals unmade. id, if not empty, must be the hold's.
func (p *Pusher) Reject(ctx context.Context, id string) error {
	if err := p.turn.Acquire(ctx, 1); err != nil {
		return err
	}
	defer p.turn.Release(1)
	return p.amend(ctx, func(s *state, c *store.ChangeSet) (_ bool, err error) {
		c.Reason, err = s.Reject(owner, id)
		return true, err
	})
}
