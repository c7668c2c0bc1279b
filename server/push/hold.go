package push

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/groupsd/groupsd/store"
)

// Hold stands for removals that wait for review. Other changes go on meanwhile.
type Hold struct {
	ID      string    `json:"hold_id"`
	Started time.Time `json:"started"`
	Reasons []string  `json:"reasons"`
	// Rejected removals stay unmade, and await no one, until a reconcile holds them again.
	Rejected bool `json:"rejected,omitempty"`
}

func (h *Hold) standing() bool { return h != nil && !h.Rejected }

// Held returns the hold that awaits review, or nil.
func Held(snap *store.Snapshot) (*Hold, error) {
	s, err := stateOf(snap)
	if !s.Hold.standing() {
		return nil, err
	}
	return s.Hold, err
}

// Review is a hold with its removals. It names rosters, so it is for service administrators alone.
type Review struct {
	*Hold
	Removals []*Change `json:"removals"`
}

// checkHeld refuses unless a hold stands. id, if not empty, must be its ID.
func (s *state) checkHeld(id string) error {
	switch {
	case !s.Hold.standing():
		return errors.New("push has no held removals")
	case id != "" && id != s.Hold.ID:
		return fmt.Errorf("push: a later run has replaced the hold %.20s; show the new one first", id)
	}
	return nil
}

func (p *Pusher) removals(s *state) ([]*Change, error) {
	if s.Hold == nil {
		return nil, nil
	}
	removals, _, err := heldRemovals.Get(p.store, Name)
	return removals, err
}

// review runs body on the state of a standing hold, between pushes.
func (p *Pusher) review(ctx context.Context, id string, body func(*state) error) error {
	if err := p.turn.Acquire(ctx, 1); err != nil {
		return err
	}
	defer p.turn.Release(1)
	s, err := stateOf(p.store.Snapshot())
	if err == nil {
		err = s.checkHeld(id)
	}
	if err != nil {
		return err
	}
	return body(&s)
}

// Show returns the hold, and notes that it was shown.
func (p *Pusher) Show(ctx context.Context) (review Review, err error) {
	err = p.review(ctx, "", func(s *state) (err error) {
		review.Hold, s.Shown = s.Hold, s.Hold.ID
		if review.Removals, err = p.removals(s); err != nil {
			return err
		}
		return p.save(ctx, *s, nil, "")
	})
	return review, err
}

// Approve pushes, and makes those of the held removals that are still due. Any
// others face the guards. id names the hold that was reviewed; if it is empty,
// that is the one last shown, if any was.
func (p *Pusher) Approve(ctx context.Context, id string) (report *Report, err error) {
	err = p.review(ctx, id, func(s *state) (err error) {
		if id == "" {
			err = s.checkHeld(s.Shown)
		}
		if err == nil {
			report, err = p.push(ctx, mode{approve: true})
		}
		return err
	})
	return report, err
}

// Reject leaves the held removals unmade. id, if not empty, must be the hold's.
func (p *Pusher) Reject(ctx context.Context, id string) error {
	return p.review(ctx, id, func(s *state) error {
		s.Hold.Rejected, s.Shown = true, ""
		return p.save(ctx, *s, nil, "rejected hold "+s.Hold.ID)
	})
}
