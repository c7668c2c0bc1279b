package store

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"go.etcd.io/bbolt"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store/internal/wire"
)

// Check reads the whole database again. It verifies every page and record, that
// the records fit together, and that all that has been derived and kept current
// in memory equals what the records give. Changes wait while it runs.
func (s *Store) Check(ctx context.Context) (*Snapshot, error) {
	if err := s.applying.take(ctx); err != nil {
		return nil, err
	}
	defer s.applying.release()
	defer s.releasePages()
	stored, err := s.checkDisk(ctx)
	if err != nil {
		return nil, err
	}
	if fault := s.current.Load().difference(stored); fault != "" {
		return nil, fmt.Errorf("what is served differs from the database in %s; restart groupsd, and report this", fault)
	}
	return stored, nil
}

func (s *Store) checkDisk(ctx context.Context) (*Snapshot, error) {
	if err := s.view(func(tx *bbolt.Tx) error { return checkPages(tx, s.db.file) }); err != nil {
		return nil, err
	}
	snap, err := s.load()
	if err != nil {
		return nil, err
	}
	if fault := snap.inconsistency(); fault != "" {
		return nil, fmt.Errorf("%w (%s)", ErrDamaged, fault)
	}
	return snap, s.view(func(tx *bbolt.Tx) error {
		if err := errors.Join(snap.checkLog(tx), checkLookups(tx), ctx.Err()); err != nil {
			return err
		}
		// This comes last: it runs where a memory fault cannot be caught.
		var first error
		for fault := range tx.Check() {
			if first == nil {
				first = fmt.Errorf("%w (%w)", ErrDamaged, fault)
			}
		}
		return first
	})
}

// checkLog reads the buckets that load does not.
func (s *Snapshot) checkLog(tx *bbolt.Tx) error {
	var last uint64
	steps := 0
	err := logBucket.scan(tx, nil, func(key, value []byte) (bool, error) {
		var e Entry
		if err := logBucket.decode(key, value, e.describe); err != nil {
			return false, err
		}
		if last != 0 && e.Seq != last+1 {
			return false, logBucket.damaged(key, "entries before it are missing")
		}
		last, steps = e.Seq, steps+e.stepped.Len()
		return true, nil
	})
	if err != nil {
		return err
	}
	if last != s.seq {
		return logBucket.damaged(seqKey(s.seq), "the last entry is missing")
	}
	found := 0
	err = historyBucket.scan(tx, nil, func(key, value []byte) (bool, error) {
		found++
		if binary.BigEndian.Uint64(key[len(key)-8:]) > s.seq {
			return false, historyBucket.damaged(key, "it is later than the log")
		}
		return true, historyBucket.decode(key, value, func(c *wire.Codec) { s.describeStep(c, &groupStep{}) })
	})
	if err != nil {
		return err
	}
	return errors.Join(historyBucket.checkCount(found, steps), archiveBucket.scan(tx, nil, func(_, _ []byte) (bool, error) { return true, nil }))
}

// inconsistency names the first rule of the store that s breaks, or returns "".
func (s *Snapshot) inconsistency() string {
	for n := range s.lastSubject {
		if subject := s.Subject(n + 1); subject.State != Retired && s.Named(subject.Member()) != subject {
			return fmt.Sprintf("two subjects are named %s", subject.Member())
		}
	}
	for g := range s.Groups(0) {
		parent := g.ID.Parent()
		switch {
		case s.GroupByID(g.ID) != g:
			return fmt.Sprintf("two groups are named %s", g.ID)
		case parent != "" && g.Kind != schema.ExceptionalGroup && s.GroupByID(parent) == nil:
			return fmt.Sprintf("%s has no stem", g.ID)
		case !g.cited().Filter(func(n GroupNum) bool { return s.Group(n) == nil }).Empty():
			return fmt.Sprintf("%s cites a group that is not kept", g.ID)
		case !g.Direct.Filter(func(n SubjectNum) bool { return s.Subject(n).State == Retired }).Empty():
			return fmt.Sprintf("%s has a retired member", g.ID)
		}
	}
	return ""
}

// difference names the first thing in which two snapshots differ, or returns "".
func (s *Snapshot) difference(t *Snapshot) string {
	if !reflect.DeepEqual(s.header, t.header) {
		return "the header"
	}
	for n := SubjectNum(1); n <= s.lastSubject; n++ {
		a, b := *s.Subject(n), *t.Subject(n)
		sameLogin := a.Login == b.Login || a.Login != nil && b.Login != nil &&
			a.Login.Secret == b.Login.Secret && a.Login.RevokedAt == b.Login.RevokedAt && slices.Equal(a.Login.Issued, b.Login.Issued)
		sameRest := reflect.DeepEqual(a.annex, b.annex) && reflect.DeepEqual(s.Turns(n), t.Turns(n))
		if a.Login, a.annex = b.Login, b.annex; a != b || !sameLogin || !sameRest || !s.MemberOf(n).Equal(t.MemberOf(n)) {
			return a.Member().String()
		}
	}
	for n := GroupNum(1); n <= s.lastGroup; n++ {
		if !sameGroup(s.Group(n), t.Group(n)) || !s.CitedBy(n).Equal(t.CitedBy(n)) {
			return fmt.Sprintf("group number %d", n)
		}
	}
	if !s.curated.Equal(t.curated) || !s.expiring.equal(&t.expiring, Groups.Equal) || !s.rows.equal(&t.rows, same) ||
		!s.departed.Equal(t.departed) || !s.folded.Equal(t.folded) || !s.formers.equal(&t.formers, same) ||
		s.peopleCount != t.peopleCount || !s.apps.equal(&t.apps, same) || !s.ids.equal(&t.ids, same) || !s.goneIDs.equal(&t.goneIDs, same) {
		return "an index"
	}
	return ""
}

func same[T comparable](a, b T) bool { return a == b }

func sameGroup(a, b *Group) bool {
	if a == nil || b == nil {
		return a == b
	}
	return a.sameDefinition(b.Definition) && a.Authority == b.Authority && a.UUID == b.UUID &&
		a.Created == b.Created && a.Modified == b.Modified && a.HiddenAdminsModified == b.HiddenAdminsModified && a.RosterModified == b.RosterModified &&
		a.Direct.Equal(b.Direct) && a.Effective.Equal(b.Effective) && a.Instructors.Equal(b.Instructors) &&
		a.RollModified == b.RollModified && a.Regranted == b.Regranted && a.Relinked == b.Relinked && a.Doubtful.Equal(b.Doubtful) &&
		a.Suspended.Equal(b.Suspended) && slices.Equal(a.Expiries, b.Expiries) &&
		slices.Equal(a.Starts, b.Starts) && slices.Equal(a.Stays, b.Stays) && a.Staying.Equal(b.Staying)
}

// checkLookups finds a record that a scan reaches but a lookup does not.
func checkLookups(tx *bbolt.Tx) error {
	return tx.ForEach(func(name []byte, b *bbolt.Bucket) error {
		if b == nil {
			return fmt.Errorf("%w (%q is not a bucket)", ErrDamaged, name)
		}
		seeker := b.Cursor()
		return b.ForEach(func(key, _ []byte) error {
			if found, _ := seeker.Seek(key); !bytes.Equal(found, key) {
				return bucket(name).damaged(key, "it cannot be looked up")
			}
			return nil
		})
	})
}
