package store

import (
	"runtime"
	"slices"
)

// In a large directory, reading a group or a person is mostly waiting for memory.
// These read a whole set in tight loops, in which the waits overlap.

// AppendGroups appends to buf the groups of a set that exist.
func (s *Snapshot) AppendGroups(buf []*Group, set Groups) []*Group {
	first := len(buf)
	for n := range set.All() {
		buf = append(buf, s.Group(n))
	}
	kept, touched := buf[:first], byte(0)
	for _, g := range buf[first:] {
		if g != nil && !g.Gone {
			kept, touched = append(kept, g), touched+firstByte(g.ID)+byte(g.Classification)
		}
	}
	runtime.KeepAlive(touched)
	return kept
}

// AppendNames appends to buf the names of the subjects of a set that keep accepts.
func (s *Snapshot) AppendNames(buf []string, set Subjects, keep func(*Subject) bool) []string {
	buf = slices.Grow(buf, set.Len())
	var room [64]*Subject
	batch := room[:0]
	flush := func() {
		var touched byte
		for _, subject := range batch {
			touched += firstByte(subject.Name)
		}
		runtime.KeepAlive(touched)
		for _, subject := range batch {
			if keep(subject) {
				buf = append(buf, subject.Name)
			}
		}
		batch = batch[:0]
	}
	for n := range set.All() {
		if batch = append(batch, s.Subject(n)); len(batch) == len(room) {
			flush()
		}
	}
	flush()
	return buf
}

func firstByte[T ~string](s T) byte {
	if s == "" {
		return 0
	}
	return s[0]
}
