// Package mark remembers the latest enrollment event for each person and
// section. Event intake writes the marks, and the course job yields to those
// that are newer than its feed.
package mark

import (
	"encoding/binary"
	"errors"
	"strings"
	"time"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
)

// Place is one person in one section's group.
type Place struct {
	Group schema.GroupID
	NetID schema.NetID
}

func (p Place) key() string { return string(p.Group) + " " + string(p.NetID) }

// Mark is the event that stands for a place. While the group does not exist, it waits.
type Mark struct {
	Drop bool
	// Time is the event's own, and Day the campus's date then, as midnight UTC.
	Time, Day store.Stamp
	Received  store.Stamp
	// Rank is the time that feeds are compared with. It is Time, unless that was
	// too far ahead of Received to be believed.
	Rank store.Stamp
	// Overruled is the Time of an unbelievable event that this one or its
	// forerunners replaced, so that a duplicate of that stays harmless.
	Overruled store.Stamp
}

func (m Mark) believable() bool { return m.Rank == m.Time }

// Succeed returns the mark that stands once next has arrived after m, and
// whether that is a new one. Of two with the same time the drop wins, in
// whichever order they come.
func (m Mark) Succeed(next Mark) (Mark, bool) {
	next.Overruled = m.Overruled
	switch {
	case !next.believable() && next.Time == m.Overruled:
		return m, false
	case next.Time > m.Time, next.Time == m.Time && next.Drop && !m.Drop:
		return next, true
	case !m.believable() && next.believable() && next.Time != m.Time && next.Time >= wholeSecond(m.Received):
		next.Overruled = m.Time
		return next, true
	}
	return m, false
}

// Outranks reports whether the event is as new as a feed, or newer.
func (m Mark) Outranks(feed time.Time) bool { return m.Rank >= wholeSecond(store.StampOf(feed)) }

// wholeSecond rounds down, since many sources write times without a fraction.
func wholeSecond(s store.Stamp) store.Stamp { return s - s%store.Stamp(time.Second) }

func (m *Mark) stamps() [5]*store.Stamp {
	return [...]*store.Stamp{&m.Time, &m.Day, &m.Received, &m.Rank, &m.Overruled}
}

const markBytes = 1 + 5*8

// MarshalBinary implements [encoding.BinaryMarshaler].
func (m *Mark) MarshalBinary() ([]byte, error) {
	b := make([]byte, 1, markBytes)
	if m.Drop {
		b[0] = 1
	}
	for _, s := range m.stamps() {
		b = binary.BigEndian.AppendUint64(b, uint64(*s))
	}
	return b, nil
}

// UnmarshalBinary implements [encoding.BinaryUnmarshaler].
func (m *Mark) UnmarshalBinary(b []byte) error {
	if len(b) != markBytes {
		return errors.New("it is not an enrollment mark")
	}
	m.Drop = b[0] == 1
	for i, s := range m.stamps() {
		*s = store.Stamp(binary.BigEndian.Uint64(b[1+8*i:]))
	}
	return nil
}

var marks = store.NewTable[Mark]("enrollment-mark")

// Get returns a place's mark, and whether it has one.
func Get(snap *store.Snapshot, p Place) (Mark, bool, error) { return marks.Get(snap, p.key()) }

// Put adds the writing of a mark to change.
func Put(change *store.ChangeSet, p Place, m Mark) error { return marks.Put(change, p.key(), m) }

// Each visits the marks of a group, or of all groups if id is empty, in order.
func Each(snap *store.Snapshot, id schema.GroupID, visit func(Place, Mark)) error {
	prefix := ""
	if id != "" {
		prefix = Place{Group: id}.key()
	}
	return marks.Scan(snap, prefix, func(key string, m Mark) bool {
		group, netid, _ := strings.Cut(key, " ")
		visit(Place{schema.GroupID(group), schema.NetID(netid)}, m)
		return true
	})
}

// Section returns the course group with an ID, or nil if its events must wait.
func Section(snap *store.Snapshot, id schema.GroupID) *store.Group {
	if g := snap.GroupByID(id); g != nil && g.Kind == schema.CourseGroup {
		return g
	}
	return nil
}

// Move adds to change the moving of a group's marks to its new ID.
func Move(snap *store.Snapshot, change *store.ChangeSet, from, to schema.GroupID) error {
	var failed error
	err := Each(snap, from, func(p Place, m Mark) {
		marks.Delete(change, p.key())
		failed = errors.Join(failed, Put(change, Place{to, p.NetID}, m))
	})
	return errors.Join(err, failed)
}
