package store

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"slices"
	"time"

	"go.etcd.io/bbolt"

	"github.com/groupsd/groupsd/store/internal/wire"
	"github.com/groupsd/groupsd/store/numset"
)

// groupStep is how to undo what one change set did to a group. Past states are
// found by walking back from the present, so old steps can simply be dropped.
type groupStep struct {
	num            GroupNum
	created        bool
	before         *Definition // nil if it did not change
	added, removed Subjects
	timed          []Expiry
	// suspended joined Suspended, and unsuspended left it.
	suspended, unsuspended Subjects
	used, unused           []Use
	planned, unplanned     []Start
	// kept joined Staying, and unkept left it.
	kept, unkept Subjects
}

func (s *groupStep) movesTerms() bool {
	return len(s.planned)+len(s.unplanned)+s.kept.Len()+s.unkept.Len() > 0
}

// departures stands for a group in history, whose members are [Snapshot.Departed].
const departures GroupNum = 0

// diffGroup compares two versions of a group, either of which may be nil.
func (d *draft) diffGroup(before, after *Group, e *edit) (step groupStep, changed bool) {
	switch {
	case before == nil && after == nil:
		return step, false
	case before == nil:
		return groupStep{created: true, added: after.Direct, suspended: after.Suspended, timed: e.timed, planned: after.Starts}, true
	case after == nil:
		return groupStep{before: &before.Definition, removed: before.Direct, unsuspended: before.Suspended, unkept: before.Staying}, true
	}
	touched := numset.Of(e.members...)
	was, is := d.unfold(touched.Intersect(before.Direct)), touched.Intersect(after.Direct)
	step = groupStep{added: is.Minus(was), removed: was.Minus(is), timed: e.timed}
	if before.Terms != after.Terms {
		suspended := d.unfold(before.Suspended)
		step.suspended, step.unsuspended = after.Suspended.Minus(suspended), suspended.Minus(after.Suspended)
		step.planned, step.unplanned = startsMissing(after.Starts, before.Terms), startsMissing(before.Starts, after.Terms)
		step.kept, step.unkept = after.Staying.Minus(d.unfold(before.Staying)), d.unfold(before.Staying).Minus(after.Staying)
	}
	if !before.sameDefinition(after.Definition) {
		step.before = &before.Definition
	}
	return step, step.before != nil || !was.Equal(is) || len(e.timed)+step.suspended.Len()+step.unsuspended.Len() > 0 || step.movesTerms()
}

// Step is what one change set did to a group.
type Step struct {
	Change
	// Before is nil if the step created the group, and After if it was the last to keep it.
	Before, After  *Definition
	Added, Removed Subjects // direct members
	Timed          []Expiry // ends that were set or, with a zero At, lifted
	// Suspended joined [Terms.Suspended], and Unsuspended left it.
	Suspended, Unsuspended Subjects
	// Used and Unused are the uses of the group by others that began and ended.
	Used, Unused []Use
	// Planned joined [Terms.Starts], and Unplanned were cancelled or began.
	Planned, Unplanned []Start

	kept, unkept Subjects
}

// History returns the kept steps of a group up to snap, the newest first.
func (s *Store) History(snap *Snapshot, n GroupNum) (steps []Step, err error) {
	err = s.view(func(tx *bbolt.Tx) error {
		steps, err = snap.committed().history(tx, n)
		return err
	})
	return steps, err
}

func (s *Snapshot) history(tx *bbolt.Tx, n GroupNum) ([]Step, error) { return s.historyFrom(tx, n, 0) }

func (s *Snapshot) historyFrom(tx *bbolt.Tx, n GroupNum, first uint64) ([]Step, error) {
	var steps []Step
	var stored []groupStep
	prefix := numKey(n)
	err := historyBucket.scan(tx, historyKey(n, first), func(key, value []byte) (bool, error) {
		seq := binary.BigEndian.Uint64(key[len(prefix):])
		if !bytes.HasPrefix(key, prefix) || seq > s.seq {
			return false, nil
		}
		change, err := readChange(tx, seq)
		if err != nil {
			return false, err
		}
		var step groupStep
		err = historyBucket.decode(key, value, func(c *wire.Codec) { s.describeStep(c, &step) })
		stored = append(stored, step)
		steps = append(steps, Step{
			Change: change, Added: s.unfold(step.added), Removed: s.unfold(step.removed), Timed: step.timed,
			Suspended: s.unfold(step.suspended), Unsuspended: s.unfold(step.unsuspended), Used: step.used, Unused: step.unused,
			Planned: step.planned, Unplanned: step.unplanned, kept: s.unfold(step.kept), unkept: s.unfold(step.unkept),
		})
		return true, err
	})
	if err != nil {
		return nil, err
	}
	var definition *Definition
	if g := s.Group(n); g != nil {
		definition = &g.Definition
	}
	for i, step := range slices.Backward(stored) {
		steps[i].After = definition
		if step.created || step.before != nil {
			definition = step.before
		}
		steps[i].Before = definition
		steps[i].inferSuspensions()
	}
	slices.Reverse(steps)
	return steps, nil
}

// Past holds a group and all that it drew on, as they were at some time. Only
// their numbers, definitions, and members of each kind are filled in.
// One that did not exist then is missing.
type Past map[GroupNum]*Group

// Past returns group n as it was at a time. It fails with [ErrForgotten] for a
// time before the history that is kept.
func (s *Store) Past(snap *Snapshot, n GroupNum, at time.Time) (Past, error) {
	// An end that is not stored yet has no step to undo, and counts from its time on.
	snap, stamp := snap.committed().withExpiries(func() time.Time { return at }), StampOf(at)
	past := Past{}
	err := s.view(func(tx *bbolt.Tx) error {
		// The transaction may be later than snap, and have forgotten more.
		var stored header
		if err := metaBucket.read(tx, headerKey, func(c *wire.Codec) { stored.describe(c, new(census)) }); err != nil {
			return err
		}
		if stamp < stored.horizon {
			return fmt.Errorf("%w: it starts at %s", ErrForgotten, stored.horizon.Time().Format(time.RFC3339))
		}
		departed, err := snap.departedAt(tx, stamp)
		if err != nil {
			return err
		}
		return past.add(tx, snap, n, stamp, departed)
	})
	return past, err
}

func (s *Snapshot) departedAt(tx *bbolt.Tx, at Stamp) (Subjects, error) {
	// Format 1 kept no departures, but erasing a leaver's name was dated.
	departed := s.departed.Filter(func(n SubjectNum) bool { return s.Subject(n).NameModified <= at })
	steps, err := s.history(tx, departures)
	for _, step := range steps {
		if step.Time > at {
			departed = departed.Minus(step.Added).Union(step.Removed)
		}
	}
	return departed, err
}

func (p Past) add(tx *bbolt.Tx, snap *Snapshot, n GroupNum, at Stamp, departed Subjects) error {
	if p[n] != nil {
		return nil
	}
	steps, err := snap.history(tx, n)
	if err != nil {
		return err
	}
	var definition *Definition
	var direct, suspended, staying Subjects
	if g := snap.Group(n); g != nil {
		definition, direct, suspended, staying = &g.Definition, g.Direct, g.Suspended, g.Staying
	}
	for _, step := range steps {
		if step.Time > at {
			definition, direct = step.Before, direct.Minus(step.Added).Union(step.Removed)
			suspended = suspended.Minus(step.Suspended).Union(step.Unsuspended)
			staying = staying.Minus(step.kept).Union(step.unkept)
		}
	}
	if definition == nil {
		return nil
	}
	g := &Group{Num: n, Definition: *definition, Direct: direct, Terms: &Terms{Suspended: suspended, Staying: staying}}
	for source := range g.Sources().All() {
		if err := p.add(tx, snap, source, at, departed); err != nil {
			return err
		}
		if p[source] == nil {
			return historyBucket.damaged(numKey(source), "a source's history is missing")
		}
	}
	g.Effective, g.Doubtful = flatten(g, func(source GroupNum) *Group { return p[source] }, departed, whole)
	p[n] = g
	return nil
}
