package loader

import (
	"slices"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/feed"
	"github.com/groupsd/groupsd/sync/job"
)

// doubt notes what an invalid row may stand for. n and parent are nil if they could not be read.
func (l *listing) doubt(row *feed.Row, id schema.NetID, n, parent *node) {
	if n == nil {
		l.vague = true
		l.doubts.Add(row, id, job.Everywhere)
		return
	}
	n.doubted = true
	l.doubts.Add(row, id, job.Scope(n.id))
	if parent != nil {
		parent.doubted = true
	}
	if (parent != nil || slices.Contains(row.Rejected(), "parent")) && parent != n && !slices.Contains(n.unsure, parent) {
		n.unsure = append(n.unsure, parent)
	}
}

// sheltering tells which present members stay for the sake of invalid rows.
type sheltering struct {
	*listing
	snap    *store.Snapshot
	shelter job.Shelter
	// adrift holds the groups that have a parent by invalid rows alone.
	adrift map[*node]bool
}

func (l *listing) sheltering(snap *store.Snapshot) sheltering {
	s := sheltering{l, snap, l.doubts.Shelter(snap), map[*node]bool{}}
	for _, n := range l.nodes {
		if len(n.unsure) > 0 && !slices.ContainsFunc(l.nodes, func(parent *node) bool {
			return (slices.Contains(n.unsure, nil) || slices.Contains(n.unsure, parent)) && slices.Contains(parent.children, n)
		}) {
			s.adrift[n] = true
		}
	}
	return s
}

// keeper returns the [job.Group.Keep] of a group, which may be nil. The store does not
// keep the hierarchy, but a group that was above another holds all its members.
func (s sheltering) keeper(g *store.Group) func(schema.NetID) bool {
	if len(s.shelter) == 0 || g == nil {
		return nil
	}
	return func(id schema.NetID) bool {
		if s.shelter.Within(job.Scope(g.ID))(id) {
			return true
		}
		for num := range s.snap.MemberOf(s.snap.Person(id).Num).All() {
			below := s.snap.Group(num)
			if n := s.byID[below.ID]; n != nil && n.doubted && below != g && s.staysIn(n, id) && below.Direct.Minus(g.Direct).Empty() {
				return true
			}
		}
		return false
	}
}

// staysIn reports whether someone's place in n, or its place below another, is in doubt.
func (s sheltering) staysIn(n *node, id schema.NetID) bool {
	person, enrolled := s.roll.Find(id)
	return s.shelter.Within(job.Scope(n.id))(id) || s.adrift[n] && enrolled && slices.Contains(n.members, person)
}

// spares reports whether an invalid row may stand for a group that no valid one asks for.
func (s sheltering) spares(g *store.Group) bool {
	if n := s.byID[g.ID]; n != nil && n.doubted || s.vague && g.Direct.Empty() {
		return true
	}
	keep := s.keeper(g)
	return keep != nil && slices.ContainsFunc(g.Direct.Slice(), func(n store.SubjectNum) bool { return keep(schema.NetID(s.snap.Subject(n).Name)) })
}
