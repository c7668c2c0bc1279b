package store

import (
	"fmt"

	"go.etcd.io/bbolt"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store/internal/wire"
)

// checkFormat returns the database's format, if it is one that can be read.
func checkFormat(tx *bbolt.Tx) (version int, err error) {
	if tx.Bucket([]byte(metaBucket)) == nil {
		return 0, fmt.Errorf("%w (it holds no groupsd data)", ErrDamaged)
	}
	if err := metaBucket.read(tx, formatKey, func(c *wire.Codec) { wire.Int(c, &version) }); err != nil {
		return 0, err
	}
	if version > format {
		return 0, fmt.Errorf("the database has format %d, and this groupsd reads up to format %d; install a newer groupsd", version, format)
	}
	for _, b := range allBuckets {
		if tx.Bucket([]byte(b)) == nil {
			return 0, b.damaged(nil, "the bucket is missing")
		}
	}
	return version, nil
}

// loadCurrent is like load, but first brings a database of format 1 up to date, in one transaction.
func (s *Store) loadCurrent() (*Snapshot, error) {
	var version int
	err := s.view(func(tx *bbolt.Tx) (err error) {
		version, err = checkFormat(tx)
		return err
	})
	if err != nil {
		return nil, err
	}
	snap, err := s.load()
	if err != nil || version == format {
		return snap, err
	}
	if err := guarded(func() error { return s.db.Update(snap.migrate) }); err != nil {
		return nil, fmt.Errorf("it stays in format %d, since it cannot be raised to %d: %w", version, format, err)
	}
	return s.load()
}

// migrate gives each Gone group its last members, as far as history still has
// them, and each hand-kept one the time of its roll.
func (s *Snapshot) migrate(tx *bbolt.Tx) error {
	w := &writer{tx: tx}
	for n := range s.lastGroup {
		stored := s.Group(n + 1)
		if stored == nil || stored.Kind.Fed() && !stored.Gone {
			continue
		}
		g := *stored
		if g.Gone {
			steps, err := s.history(tx, g.Num)
			if err != nil {
				return err
			}
			if len(steps) > 0 {
				g.Terms = &Terms{Suspended: steps[0].Removed}
			}
		} else if !g.Draws() {
			g.RollModified = g.RosterModified[schema.Hidden]
		}
		w.write(rosterBucket, numKey(g.Num), g.describeRoster)
	}
	w.write(metaBucket, formatKey, func(c *wire.Codec) { wire.Int(c, new(format)) })
	return w.err
}

// inferSuspensions completes a step of format 1, which did not keep them. The
// people job changes a hand-kept group's members in no other way.
func (s *Step) inferSuspensions() {
	if s.Author.Process == "job:people" && s.After != nil && !s.After.Kind.Fed() && s.Suspended.Empty() && s.Unsuspended.Empty() {
		s.Suspended, s.Unsuspended = s.Removed, s.Added
	}
}
