package store

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/google/uuid"
	"go.etcd.io/bbolt"
)

// Plan decides a change from the state that it will follow. It returns nil, or
// an empty set, to change nothing. Other writers wait while it runs, so slow
// work such as reading a feed belongs before it. It may be called more than
// once, and must then start afresh.
type Plan func(*Snapshot) (*ChangeSet, error)

// Update applies the change set that plan gives, whole or not at all, and
// returns the state after it once that is durable. An error from plan is
// returned as it is. In a cluster it may fail with a [*ClusterError].
func (s *Store) Update(ctx context.Context, plan Plan) (*Snapshot, error) {
	asked := time.Now()
	if err := s.writing.take(ctx); err != nil {
		return nil, err
	}
	defer s.writing.release()
	cluster, err := s.membership.writable()
	if err != nil {
		return nil, err
	}
	if cluster == nil {
		return s.attempt(ctx, plan, nil)
	}
	write := cluster.Begin(asked)
	defer write.End()
	for {
		if err := write.CatchUp(ctx); err != nil {
			return nil, err
		}
		if snap, err := s.attempt(ctx, plan, write); !errors.Is(err, ErrOvertaken) {
			return snap, err
		}
	}
}

// turn is a lock whose waiters can give up.
type turn chan struct{}

func (t turn) take(ctx context.Context) error {
	select {
	case t <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (t turn) release() { <-t }

// attempt plans and commits once. write is nil on a lone site.
func (s *Store) attempt(ctx context.Context, plan Plan, write Write) (*Snapshot, error) {
	if err := s.applying.take(ctx); err != nil {
		return nil, err
	}
	defer s.applying.release()
	commit := func(snap *Snapshot, c *ChangeSet) (*Snapshot, error) {
		c.Seq, c.ID = snap.seq+1, uuid.New()
		if write != nil {
			return s.commitThrough(ctx, write, snap, c)
		}
		return s.commit(snap, c, nil)
	}
	snap := s.current.Load()
	for c := snap.dueExpiry(s.now); c != nil; c = snap.dueExpiry(s.now) {
		var err error
		if snap, err = commit(snap, c); err != nil {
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
	return commit(snap, c)
}

// largeChange is the number of records after which bbolt's pages are worth giving back.
const largeChange = 1000

// commit applies c to snap, which must be current. agree, unless it is nil, has
// the last word once all but the flush to disk has succeeded.
func (s *Store) commit(snap *Snapshot, c *ChangeSet, agree func(needs int) error) (*Snapshot, error) {
	d, err := snap.apply(c)
	if err != nil {
		return nil, err
	}
	var refusal error
	agreed := false
	err = guarded(func() error {
		return s.db.Update(func(tx *bbolt.Tx) error {
			if err := d.persist(tx); err != nil || agree == nil {
				return err
			}
			refusal = agree(d.needs)
			agreed = refusal == nil
			return refusal
		})
	})
	switch {
	case refusal != nil:
		return nil, refusal
	case err != nil && agreed:
		return nil, &ClusterError{Message: "the cluster has made the change, but this node cannot store it", MaybeMade: true, Cause: err}
	case err != nil:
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
