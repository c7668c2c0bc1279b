package store

import (
	"errors"
	"maps"
	"slices"

	"go.etcd.io/bbolt"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store/internal/wire"
)

// stampInterval is how many change sets may pass before the roster stamps are
// written again. It bounds the log that opening must read.
const stampInterval = 1024

// persist writes what the draft changed. Keys go in order, since bbolt inserts
// into an unsplit page in linear time.
func (d *draft) persist(tx *bbolt.Tx) error {
	w := &writer{tx: tx}
	var stored header
	var counts census
	if err := metaBucket.read(tx, headerKey, func(c *wire.Codec) { stored.describe(c, &counts) }); err != nil {
		return err
	}
	// A commit that failed only in its last flush may have reached the file.
	if stored.lastChange != d.old.lastChange {
		return errors.New("after a failed write it holds another state than is served; restart groupsd")
	}
	for n := range d.entry.Subjects.All() {
		w.write(subjectBucket, numKey(n), d.Subject(n).describe)
	}
	for _, n := range slices.Sorted(maps.Keys(d.edited)) {
		counts.groups += d.persistGroup(w, n)
		d.persistDeleted(w, n)
	}
	for i := range d.steps {
		step := &d.steps[i]
		w.write(historyBucket, historyKey(step.num, d.seq), func(c *wire.Codec) { d.describeStep(c, step) })
	}
	d.persistRows(w)
	w.write(logBucket, seqKey(d.seq), d.entry.describe)
	if d.horizon != d.old.horizon {
		forget(w, d.horizon, d.seq)
	}
	if d.horizon != d.old.horizon || d.seq%stampInterval == 0 {
		d.persistStamps(w)
	}
	counts.rows = d.rows.len()
	w.write(metaBucket, headerKey, func(c *wire.Codec) { d.describe(c, &counts) })
	return w.err
}

// persistGroup returns how the number of stored groups changes.
func (d *draft) persistGroup(w *writer, n GroupNum) int {
	before, after, key := d.old.Group(n), d.Group(n), numKey(n)
	if after == nil {
		w.delete(groupBucket, key)
		w.delete(rosterBucket, key)
		if before == nil {
			return 0
		}
		return -1
	}
	if before == nil || before.Modified != after.Modified || before.HiddenAdminsModified != after.HiddenAdminsModified ||
		before.Created != after.Created || before.Relinked != after.Relinked || before.Regranted != after.Regranted ||
		!before.sameDefinition(after.Definition) {
		w.write(groupBucket, key, func(c *wire.Codec) { d.describeGroup(c, after) })
	}
	if before == nil || before.Terms != after.Terms || before.RollModified != after.RollModified ||
		!before.Direct.Equal(after.Direct) || !before.Instructors.Equal(after.Instructors) {
		w.write(rosterBucket, key, after.describeRoster)
	}
	if before == nil {
		return 1
	}
	return 0
}

func (d *draft) persistRows(w *writer) {
	rows := slices.Clone(d.change.Rows)
	slices.SortStableFunc(rows, compareRows)
	for _, row := range rows {
		b := rowBucket
		if row.Archived {
			b = archiveBucket
		}
		if row.Delete {
			w.delete(b, []byte(row.Key))
		} else {
			w.put(b, []byte(row.Key), row.Value)
		}
	}
}

func (s *Snapshot) persistStamps(w *writer) {
	r := rosterStamps{seq: s.seq, stamps: make([][schema.Exposures]Stamp, s.lastGroup+1)}
	for n := range r.stamps {
		if g := s.Group(GroupNum(n)); g != nil {
			r.stamps[n] = g.RosterModified
		}
	}
	r.turns = make([]*Turns, s.lastSubject+1)
	for n := range r.turns {
		r.turns[n] = s.turns.Get(uint32(n))
	}
	w.write(metaBucket, stampsKey, r.describe)
}
