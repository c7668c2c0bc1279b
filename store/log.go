package store

import (
	"errors"

	"github.com/google/uuid"
	"go.etcd.io/bbolt"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store/internal/wire"
)

// ErrForgotten is the error for a time or a position before the history that is kept.
var ErrForgotten = errors.New("history does not go back that far")

// Change tells when a change set was applied, and by whom.
type Change struct {
	Seq    uint64
	Time   Stamp
	Author Author
	Reason string
}

// Entry is what the log keeps of a change set: which things it changed. Their
// present state is in the snapshot, and a group's earlier states in its history.
type Entry struct {
	Change
	Subjects  Subjects
	Described Groups                   // were created, or their Modified moved
	Rosters   [schema.Exposures]Groups // their RosterModified moved, by rank
	Rolls     Groups                   // their RollModified moved
	Deleted   []Deletion
	stepped   Groups // have a step of history
	turns     []groupTurn
}

// Stepped returns the groups that have a step of history for the change.
func (e *Entry) Stepped() Groups { return e.stepped.Without(departures) }

// Deletion names a group that was deleted.
type Deletion struct {
	ID   schema.GroupID
	UUID uuid.UUID
}

// Log returns up to limit entries that follow number after and are in snap. It
// fails with [ErrForgotten] if the next one is no longer kept.
func (s *Store) Log(snap *Snapshot, after uint64, limit int) (entries []Entry, err error) {
	last := snap.committed().seq
	if after >= last {
		return nil, nil
	}
	err = s.view(func(tx *bbolt.Tx) error {
		return logBucket.scan(tx, seqKey(after+1), func(key, value []byte) (bool, error) {
			var e Entry
			if err := logBucket.decode(key, value, e.describe); err != nil {
				return false, err
			}
			if len(entries) == 0 && e.Seq != after+1 {
				return false, ErrForgotten
			}
			entries = append(entries, e)
			return e.Seq < last && len(entries) < limit, nil
		})
	})
	return entries, err
}

// readChange reads only the start of a log entry, whose sets can be large.
func readChange(tx *bbolt.Tx, seq uint64) (change Change, err error) {
	err = logBucket.read(tx, seqKey(seq), func(c *wire.Codec) {
		change.describe(c)
		c.Skip()
	})
	return change, err
}

// forget drops the log entries before horizon, other than the one numbered keep, with their steps of history and deleted groups.
func forget(w *writer, horizon Stamp, keep uint64) {
	var old []Entry
	if w.err == nil {
		w.err = logBucket.scan(w.tx, nil, func(key, value []byte) (bool, error) {
			var e Entry
			if err := logBucket.decode(key, value, e.describe); err != nil || e.Time >= horizon || e.Seq == keep {
				return false, err
			}
			old = append(old, e)
			return true, nil
		})
	}
	for _, e := range old {
		for n := range e.stepped.All() {
			w.delete(historyBucket, historyKey(n, e.Seq))
		}
		for _, d := range e.Deleted {
			w.delete(archiveBucket, deletedKey(deletedPrefix, d.ID, e.Seq))
			w.delete(archiveBucket, deletedKey(remainsPrefix, d.ID, e.Seq))
		}
		w.delete(logBucket, seqKey(e.Seq))
	}
}
