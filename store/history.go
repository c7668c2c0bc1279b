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
}

// diffGroup compares two versions of a group, either of which may be nil.
func diffGroup(before, after *Group, e *edit) (step groupStep, changed bool) {
	switch {
	case before == nil && after == nil:
		return step, false
	case before == nil:
		return groupStep{created: true, added: after.Direct, timed: e.timed}, true
	case after == nil:
		return groupStep{before: &before.Definition, removed: before.Direct}, true
	}
	touched := numset.Of(e.members...)
	was, is := touched.Intersect(before.Direct), touched.Intersect(after.Direct)
	step = groupStep{added: is.Minus(was), removed: was.Minus(is), timed: e.timed}
	if !before.sameDefinition(after.Definition) {
		step.before = &before.Definition
	}
	return step, step.before != nil || !was.Equal(is) || len(e.timed) > 0
}

// Step is what one change set did to a group.
type Step struct {
	Change
	// Before is nil if the step created the group, and After if it was the last to keep it.
	Before, After  *Definition
	Added, Removed Subjects // direct members
	Timed          []Expiry // ends that were set or, with a zero At, lifted
}

// History returns the kept steps of a group up to snap, the newest first.
func (s *Store) History(snap *Snapshot, n GroupNum) (steps []Step, err error) {
	err = s.view(func(tx *bbolt.Tx) error {
		steps, err = snap.committed().history(tx, n)
		return err
	})
	return steps, err
}

func (s *Snapshot) history(tx *bbolt.Tx, n GroupNum) ([]Step, error) {
	var steps []Step
	var stored []groupStep
	prefix := numKey(n)
	err := historyBucket.scan(tx, prefix, func(key, value []byte) (bool, error) {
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
		steps = append(steps, Step{Change: change, Added: step.added, Removed: step.removed, Timed: step.timed})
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
	}
	slices.Reverse(steps)
	return steps, nil
}

// Past holds a group and all that it drew on, as they were at some time. Only
// their numbers, definitions, and direct and effective members are filled in.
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
		return past.add(tx, snap, n, stamp)
	})
	return past, err
}

func (p Past) add(tx *bbolt.Tx, snap *Snapshot, n GroupNum, at Stamp) error {
	if p[n] != nil {
		return nil
	}
	steps, err := snap.history(tx, n)
	if err != nil {
		return err
	}
	var definition *Definition
	var direct Subjects
	if g := snap.Group(n); g != nil {
		definition, direct = &g.Definition, g.Direct
	}
	for _, step := range steps {
		if step.Time > at {
			definition, direct = step.Before, direct.Minus(step.Added).Union(step.Removed)
		}
	}
	if definition == nil {
		return nil
	}
	g := &Group{Num: n, Definition: *definition, Direct: direct, Terms: noTerms}
	for source := range g.Sources().All() {
		if err := p.add(tx, snap, source, at); err != nil {
			return err
		}
		if p[source] == nil {
			return historyBucket.damaged(numKey(source), "a source's history is missing")
		}
	}
	g.Effective = flatten(g, func(source GroupNum) Subjects { return p[source].Effective }, whole)
	p[n] = g
	return nil
}
