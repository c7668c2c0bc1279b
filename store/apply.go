package store

import (
	"encoding/binary"
	"maps"
	"slices"

	"github.com/google/uuid"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store/numset"
)

// draft is a snapshot being made from old by one change set, with what must be
// written for it.
type draft struct {
	*Snapshot
	old    *Snapshot
	change *ChangeSet

	copied          map[GroupNum]*Group // the groups that this draft may write
	edited          map[GroupNum]*edit  // those whose own data was touched
	changedSubjects []SubjectNum
	reshown         []SubjectNum              // people whose exposure changed
	resolved        map[string]SubjectNum     // the NetIDs that fed groups gain
	renamed         Subjects                  // people whose NetID changed
	turned          map[GroupNum][]SubjectNum // see [Turns]
	revived         []GroupNum
	needs           int // the oldest format whose release applies the change rightly
	entry           Entry
	steps           []groupStep
}

// edit collects what happens to one group.
type edit struct {
	members []SubjectNum // those who may have joined or left Direct
	timed   []Expiry     // ends that were set or, with a zero At, lifted

	dismissed Subjects
	due       Stamp
}

// Preview returns the snapshot that c would give, and stores nothing.
func (s *Snapshot) Preview(c *ChangeSet) (*Snapshot, error) {
	d, err := s.apply(c)
	if err != nil {
		return nil, err
	}
	d.base = s.committed()
	return d.Snapshot, nil
}

func (s *Snapshot) apply(c *ChangeSet) (*draft, error) {
	d := s.fork(c)
	d.seq, d.lastChange, d.time = s.seq+1, c.ID, max(s.time, StampOf(c.Time))
	d.horizon = max(s.horizon, StampOf(c.Forget))
	if err := d.applySubjects(); err != nil {
		return nil, err
	}
	for i := range c.Groups {
		if err := d.applyGroup(&c.Groups[i]); err != nil {
			return nil, err
		}
	}
	d.applyRows()
	d.buryUncited()
	if err := d.checkParents(); err != nil {
		return nil, err
	}
	if err := d.propagate(); err != nil {
		return nil, err
	}
	d.record()
	return d, nil
}

func (s *Snapshot) fork(c *ChangeSet) *draft {
	next := &Snapshot{
		header:   s.header,
		subjects: s.subjects.Fork(), groups: s.groups.Fork(), memberOf: s.memberOf.Fork(), citedBy: s.citedBy.Fork(),
		people: s.people.fork(), peopleCount: s.peopleCount, apps: s.apps.fork(),
		groupNames: s.groupNames.fork(), ids: s.ids.fork(), goneIDs: s.goneIDs.fork(),
		expiring: s.expiring.fork(), rows: s.rows.fork(), revisions: s.revisions.fork(),
		formers: s.formers.fork(), departed: s.departed, folded: s.folded, turns: s.turns.Fork(),
		loaded: s.loaded, curated: s.curated, subjectIndex: s.subjectIndex, groupIndex: s.groupIndex,
	}
	return &draft{Snapshot: next, old: s, change: c, needs: max(1, c.MinFormat), turned: map[GroupNum][]SubjectNum{}, copied: map[GroupNum]*Group{}, edited: map[GroupNum]*edit{}}
}

// newUUID derives a UUID from the change set's ID, which is never shown, so
// that every node gives the same one and no two can be related.
func (d *draft) newUUID(kind byte, num uint32) uuid.UUID {
	return uuid.NewSHA1(d.change.ID, binary.BigEndian.AppendUint32([]byte{kind}, num))
}

// record notes what really changed: the log entry, each group's step of
// history, timestamps and indexes.
func (d *draft) record() {
	var described, renamed, joined, parted []GroupNum
	for _, n := range slices.Sorted(maps.Keys(d.edited)) {
		before, after := d.old.Group(n), d.Group(n)
		d.reschedule(n, before, after)
		if step, changed := d.diffGroup(before, after, d.edited[n]); changed {
			step.num = n
			d.steps = append(d.steps, step)
		}
		if before != nil && after != nil {
			d.stampMakeup(before, after)
		}
		existed, exists := before != nil && !before.Gone, after != nil && !after.Gone
		switch {
		case exists && (!existed || d.entryDiffers(before, after)):
			after.Modified, described = d.time, append(described, n)
			if !existed || before.DisplayName != after.DisplayName {
				renamed = append(renamed, n)
			}
		case exists && d.holdersDiffer(before.Holders(schema.Admin), after.Holders(schema.Admin)):
			after.HiddenAdminsModified = d.time
		case existed && !exists:
			d.entry.Deleted = append(d.entry.Deleted, Deletion{ID: before.ID, UUID: before.UUID})
			renamed = append(renamed, n)
		}
		if exists && after.curated() {
			joined = append(joined, n)
		} else {
			parted = append(parted, n)
		}
	}
	d.curated = d.curated.Union(numset.Of(joined...)).Minus(numset.Of(parted...))
	d.entry.Change = Change{Seq: d.seq, Time: d.time, Author: d.change.Author, Reason: d.change.Reason}
	d.entry.Described = numset.Of(described...)
	d.completeSteps()
	d.recordTurns()
	d.entry.Subjects = numset.Of(d.changedSubjects...)
	d.subjectIndex = d.subjectIndex.after(d.entry.Subjects)
	d.groupIndex = d.groupIndex.after(numset.Of(renamed...))
}
