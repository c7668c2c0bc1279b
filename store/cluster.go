package store

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/google/uuid"
)

// Cluster puts the change sets of several stores in one order.
type Cluster interface {
	// Begin starts an update that was asked for at a time. A store runs one at once.
	Begin(asked time.Time) Write
}

// Write is one update's dealings with a [Cluster].
type Write interface {
	// CatchUp returns once the store has every change that any node had acknowledged.
	CatchUp(context.Context) error
	// Append returns once a quorum has the record. It fails with [ErrOvertaken]
	// only if the record can never be in the log.
	Append(context.Context, Record) error
	End()
}

// ErrOvertaken tells that another node's change came first.
var ErrOvertaken = errors.New("another node's change came first")

// ErrDiverged is in the error for a record or an image from another history than the store's.
var ErrDiverged = errors.New("this node's data is not the cluster's")

// ClusterError is the failure of a write in a cluster.
type ClusterError struct {
	// Message is safe to show to any caller, and says whether the change was made.
	Message string
	// MaybeMade is false only if the change is certain never to be made.
	MaybeMade bool
	Cause     error // may be nil
}

func (e *ClusterError) Error() string {
	if e.Cause == nil {
		return e.Message
	}
	return fmt.Sprintf("%s (%v)", e.Message, e.Cause)
}

// Unwrap returns the cause.
func (e *ClusterError) Unwrap() error { return e.Cause }

// Position names a state by its last change set. Stores at one position have the same content.
type Position struct {
	Seq    uint64    `json:"seq"`
	Change uuid.UUID `json:"change"`
}

// Position returns the position of the last committed change set in the snapshot.
func (s *Snapshot) Position() Position {
	s = s.committed()
	return Position{s.seq, s.lastChange}
}

// Record is a change set as it travels between nodes.
type Record struct {
	Position
	// Previous is the change set that it was planned to follow.
	Previous uuid.UUID `json:"previous"`
	// Format is the oldest that applies the set rightly, so that nodes which have
	// yet to be upgraded can follow for as long as nothing new is used.
	Format int    `json:"format"`
	Data   []byte `json:"-"`
}

// commitThrough commits c once the cluster has it. What is tried first is the
// decoded record, so no node meets one that it cannot apply.
func (s *Store) commitThrough(ctx context.Context, write Write, snap *Snapshot, c *ChangeSet) (*Snapshot, error) {
	data, err := c.MarshalBinary()
	if err != nil {
		return nil, err
	}
	record := Record{Position: Position{c.Seq, c.ID}, Previous: snap.lastChange, Format: format, Data: data}
	return s.commitRecord(snap, record, func(needs int) error {
		record.Format = needs
		return write.Append(ctx, record)
	})
}

func (s *Store) commitRecord(snap *Snapshot, r Record, agree func(needs int) error) (*Snapshot, error) {
	if r.Format > format {
		return nil, fmt.Errorf("it has format %d, and this groupsd reads up to format %d; install a newer groupsd", r.Format, format)
	}
	var c ChangeSet
	if err := c.UnmarshalBinary(r.Data); err != nil {
		return nil, err
	}
	if r.Position != (Position{snap.seq + 1, c.ID}) || r.Previous != snap.lastChange {
		return nil, fmt.Errorf("%w: change %d does not follow this node's change %d", ErrDiverged, r.Seq, snap.seq)
	}
	c.format = r.Format
	return s.commit(snap, &c, agree)
}

// Follow applies the cluster's records in order until the store has number last.
// Local updates may come between them. An error from fetch is returned as it is.
func (s *Store) Follow(ctx context.Context, last uint64, fetch func(seq uint64) (Record, error)) error {
	for s.current.Load().seq < last {
		if err := s.followOne(ctx, last, fetch); err != nil {
			return err
		}
	}
	return nil
}

func (s *Store) followOne(ctx context.Context, last uint64, fetch func(seq uint64) (Record, error)) error {
	if err := s.applying.take(ctx); err != nil {
		return err
	}
	defer s.applying.release()
	snap := s.current.Load()
	if snap.seq >= last {
		return nil
	}
	record, err := fetch(snap.seq + 1)
	if err != nil {
		return err
	}
	if _, err := s.commitRecord(snap, record, nil); err != nil {
		return fmt.Errorf("cannot apply change %d: %w", snap.seq+1, err)
	}
	return nil
}
