package store

import (
	"context"
	"fmt"
	"time"

	"github.com/google/uuid"
)

// Plan decides a change from the state that it will follow. It returns nil, or
// an empty set, to change nothing. Other writers wait while it runs, so slow
// work such as reading a feed belongs before it. It may be called more than
// once, and must then start afresh.
type Plan func(*Snapshot) (*ChangeSet, error)

// Update applies the change set that plan gives, whole or not at all, and
// returns the state after it once that is durable. An error from plan is
// returned as it is.
func (s *Store) Update(ctx context.Context, plan Plan) (*Snapshot, error) {
	select {
	case s.writing <- struct{}{}:
		defer func() { <-s.writing }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	snap := s.current.Load()
	for c := snap.dueExpiry(s.now); c != nil; c = snap.dueExpiry(s.now) {
		var err error
		if snap, err = s.commit(snap, c); err != nil {
			return nil, err
		}
	}
	c, err := plan(snap)
	switch {
	case err != nil:
		return nil, err
	case c == nil || c.Empty():
		return snap, nil
	case ctx.Err() != nil:
		return nil, ctx.Err()
	}
	c.Time, c.Forget = s.now(), time.Time{}
	// Forgetting once a day keeps its cost off most changes.
	if horizon := c.Time.AddDate(0, 0, -s.config.RetentionDays); horizon.Sub(snap.horizon.Time()) >= 24*time.Hour {
		c.Forget = horizon
	}
	return s.commit(snap, c)
}

// largeChange is the number of records after which bbolt's pages are worth giving back.
const largeChange = 1000

// commit numbers c and applies it to snap, which must be current.
func (s *Store) commit(snap *Snapshot, c *ChangeSet) (*Snapshot, error) {
	c.Seq, c.ID = snap.seq+1, uuid.New()
	d, err := snap.apply(c)
	if err != nil {
		return nil, err
	}
	if err := guarded(func() error { return s.db.Update(d.persist) }); err != nil {
		return nil, fmt.Errorf("nothing was changed, since the database cannot be written: %w", err)
	}
	s.publish(d.Snapshot)
	if len(d.changedSubjects)+len(d.edited)+len(c.Rows) >= largeChange {
		s.releasePages()
	}
	return d.Snapshot, nil
}

func (s *Store) publish(snap *Snapshot) {
	snap.superseded = make(chan struct{})
	if old := s.current.Swap(snap); old != nil {
		close(old.superseded)
	}
	s.ahead.Store(nil)
}
