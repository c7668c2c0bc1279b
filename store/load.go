package store

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"sync"

	"go.etcd.io/bbolt"
	"golang.org/x/sync/errgroup"

	"github.com/groupsd/groupsd/store/internal/wire"
	"github.com/groupsd/groupsd/store/numset"
)

// load reads the whole database and derives the rest. Nothing may write meanwhile.
func (s *Store) load() (*Snapshot, error) {
	snap := &Snapshot{}
	var counts census
	err := s.view(func(tx *bbolt.Tx) error {
		if _, err := checkFormat(tx); err != nil {
			return err
		}
		return metaBucket.read(tx, headerKey, func(c *wire.Codec) { snap.describe(c, &counts) })
	})
	if err != nil {
		return nil, err
	}
	snap.loaded = snap.lastChange
	// The parts fill different fields.
	var parts errgroup.Group
	subjects := sync.OnceValue(func() error { return s.view(snap.loadSubjects) })
	parts.Go(subjects)
	parts.Go(func() error { return s.view(func(tx *bbolt.Tx) error { return snap.loadRows(tx, counts.rows) }) })
	parts.Go(func() error {
		return s.view(func(tx *bbolt.Tx) error { return snap.loadGroups(tx, counts.groups, subjects) })
	})
	if err := parts.Wait(); err != nil {
		return nil, err
	}
	snap.subjectIndex, snap.groupIndex = snap.subjectIndex.after(Subjects{}), snap.groupIndex.after(Groups{})
	return snap, nil
}

func (b bucket) checkCount(found, want int) error {
	if found != want {
		return b.damaged(nil, fmt.Sprintf("%d records instead of %d", found, want))
	}
	return nil
}

func (s *Snapshot) loadSubjects(tx *bbolt.Tx) error {
	found := 0
	var absent []SubjectNum
	err := subjectBucket.scan(tx, nil, func(key, value []byte) (bool, error) {
		found++
		if binary.BigEndian.Uint32(key) != uint32(found) {
			return false, subjectBucket.damaged(key, "out of sequence")
		}
		subject := s.subjects.Edit(uint32(found))
		subject.Num = SubjectNum(found)
		err := subjectBucket.decode(key, value, subject.describe)
		if subject.State == Retired {
			s.enterFormer(subject)
		} else {
			s.enterName(subject)
		}
		if subject.State != Active {
			absent = append(absent, subject.Num)
		}
		return true, err
	})
	if err != nil {
		return err
	}
	s.trackDeparted(absent)
	return subjectBucket.checkCount(found, int(s.lastSubject))
}

func (s *Snapshot) loadRows(tx *bbolt.Tx, want int) error {
	err := rowBucket.scan(tx, nil, func(key, value []byte) (bool, error) {
		s.rows.set(string(key), string(value))
		return true, nil
	})
	if err != nil {
		return err
	}
	return rowBucket.checkCount(s.rows.len(), want)
}

func (s *Snapshot) loadGroups(tx *bbolt.Tx, want int, awaitSubjects func() error) error {
	var groups []*Group
	err := groupBucket.scan(tx, nil, func(key, value []byte) (bool, error) {
		g := &Group{Num: GroupNum(binary.BigEndian.Uint32(key))}
		groups, *s.groups.Edit(uint32(g.Num)) = append(groups, g), g
		return true, groupBucket.decode(key, value, func(c *wire.Codec) { s.describeGroup(c, g) })
	})
	if err == nil {
		err = groupBucket.checkCount(len(groups), want)
	}
	if err != nil {
		return err
	}
	rosters := 0
	err = rosterBucket.scan(tx, nil, func(key, value []byte) (bool, error) {
		if rosters == len(groups) || groups[rosters].Num != GroupNum(binary.BigEndian.Uint32(key)) {
			return false, rosterBucket.damaged(key, "it has no group")
		}
		rosters++
		return true, rosterBucket.decode(key, value, groups[rosters-1].describeRoster)
	})
	if err == nil {
		err = cmp.Or(rosterBucket.checkCount(rosters, want), awaitSubjects())
	}
	if err != nil {
		return err
	}
	s.deriveMembership(groups)
	s.deriveIndexes(groups)
	return s.loadStamps(tx)
}

// deriveMembership takes the groups in order of number. It shares only flatten
// with the code that keeps membership current, so each checks the other.
func (s *Snapshot) deriveMembership(groups []*Group) {
	done := make([]bool, s.lastGroup+1)
	var derive func(GroupNum) *Group
	derive = func(n GroupNum) *Group {
		g := s.Group(n)
		if !done[n] {
			done[n] = true
			g.Effective, g.Doubtful = flatten(g, derive, s.departed, whole)
		}
		return g
	}
	// Count each subject's groups, then fill one array from the back.
	ends := make([]int, s.lastSubject+1)
	for _, g := range groups {
		for n := range derive(g.Num).Effective.All() {
			ends[n]++
		}
	}
	for n := 1; n < len(ends); n++ {
		ends[n] += ends[n-1]
	}
	all, starts := make([]GroupNum, ends[len(ends)-1]), slices.Clone(ends)
	for _, g := range slices.Backward(groups) {
		for n := range g.Effective.All() {
			starts[n]--
			all[starts[n]] = g.Num
		}
	}
	for n := range ends {
		*s.memberOf.Edit(uint32(n)) = numset.Of(all[starts[n]:ends[n]]...)
	}
}

func (s *Snapshot) deriveIndexes(groups []*Group) {
	var curated []GroupNum
	citers := map[GroupNum][]GroupNum{}
	for _, g := range groups {
		for n := range g.cited().Without(g.Num).All() {
			citers[n] = append(citers[n], g.Num)
		}
		s.reschedule(g.Num, nil, g)
		if g.curated() {
			curated = append(curated, g.Num)
		}
	}
	for n, nums := range citers {
		*s.citedBy.Edit(uint32(n)) = numset.Of(nums...)
	}
	s.curated = numset.Of(curated...)
	slices.SortFunc(groups, func(a, b *Group) int { return strings.Compare(string(a.ID), string(b.ID)) })
	for _, g := range groups {
		if !g.Gone {
			s.enterID(g)
		} else if g.revivable() {
			s.goneIDs.set(g.ID, g.Num)
		}
	}
}

func (s *Snapshot) loadStamps(tx *bbolt.Tx) error {
	var saved rosterStamps
	if err := metaBucket.read(tx, stampsKey, saved.describe); err != nil {
		return err
	}
	for n, stamps := range saved.stamps {
		if g := s.Group(GroupNum(n)); g != nil {
			g.RosterModified = stamps
		}
	}
	for n, turns := range saved.turns {
		if turns != nil {
			*s.turns.Edit(uint32(n)) = turns
		}
	}
	for seq := saved.seq + 1; seq <= s.seq; seq++ {
		var e Entry
		if err := logBucket.read(tx, seqKey(seq), e.describe); err != nil {
			return err
		}
		s.applyTurns(&e)
		for rank, groups := range e.Rosters {
			for n := range groups.All() {
				if g := s.Group(n); g != nil {
					g.RosterModified[rank] = e.Time
				}
			}
		}
	}
	return nil
}
