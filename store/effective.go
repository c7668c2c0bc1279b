package store

import (
	"maps"
	"slices"
	"strings"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store/numset"
)

// CycleError refuses a change after which a group would draw on itself.
type CycleError struct {
	Path []schema.GroupID // each draws on the next; the last is the first
}

func (e *CycleError) Error() string {
	names := make([]string, len(e.Path))
	for i, id := range e.Path {
		names[i] = string(id)
	}
	return "a group cannot draw on itself: " + strings.Join(names, " -> ")
}

// flatten returns g's effective and doubtful members, from its direct members and
// those of its sources. It looks only at what narrow keeps of each set. Doubt
// counts against a person on both sides of an exclusion, so that no deletion of a
// source, at any depth, can let anyone in.
func flatten(g *Group, source func(GroupNum) *Group, departed Subjects, narrow func(Subjects) Subjects) (members, doubtful Subjects) {
	switch {
	case g.Gone:
		return Subjects{}, narrow(g.Suspended)
	case !g.Draws():
		return narrow(g.Direct), Subjects{}
	}
	var doubts []Subjects
	for n := range g.Sources().All() {
		doubts = append(doubts, narrow(source(n).Doubtful))
	}
	sure := func(n GroupNum) Subjects { return source(n).Effective }
	possible := func(n GroupNum) Subjects { return source(n).Effective.Union(source(n).Doubtful) }
	own := narrow(g.Direct).Union(narrow(g.Staying).Minus(departed))
	members = combine(g, own, sure, possible, narrow)
	if inDoubt := numset.Union(doubts); !inDoubt.Empty() {
		doubtful = combine(g, inDoubt.Intersect(own), possible, sure, inDoubt.Intersect).Minus(members)
	}
	if !g.Exclude.Empty() {
		members = members.Minus(departed)
	}
	return members, doubtful
}

func combine(g *Group, own Subjects, admitted, barred func(GroupNum) Subjects, narrow func(Subjects) Subjects) Subjects {
	parts := []Subjects{own}
	for n := range g.Nested.All() {
		parts = append(parts, narrow(admitted(n)))
	}
	members := numset.Union(parts)
	for n := range g.Require.All() {
		members = members.Intersect(admitted(n))
	}
	for n := range g.Exclude.All() {
		members = members.Minus(barred(n))
	}
	return members
}

func (g *Group) heedsDepartures() bool { return !g.Exclude.Empty() || !g.Staying.Empty() }

func differing(a, b Subjects) Subjects { return a.Minus(b).Union(b.Minus(a)) }

func whole(s Subjects) Subjects { return s }

// propagation carries a draft's edits up through the groups that draw on them.
// It judges again only the subjects whose place may have changed, so its cost
// follows the change and not the size of the groups.
type propagation struct {
	*draft
	pending map[GroupNum]bool
	path    []GroupNum            // the groups being settled, to find cycles
	moved   map[GroupNum]Subjects // who joined or left each settled group
	flips   []uint64              // subject<<32 | group, for each of those

	departing Subjects   // who departed or returned
	relinked  []GroupNum // their sources changed
	touched   [schema.Exposures][]GroupNum
}

func (d *draft) propagate() error {
	roots := slices.Sorted(maps.Keys(d.edited))
	departing := differing(d.old.departed, d.departed)
	if !departing.Empty() {
		roots = slices.AppendSeq(roots, d.curated.Filter(func(n GroupNum) bool { return d.Group(n) != nil && d.Group(n).heedsDepartures() }).All())
	}
	p := propagation{draft: d, pending: d.Dependents(roots...), moved: map[GroupNum]Subjects{}, departing: departing, relinked: d.revived}
	for _, n := range slices.Concat(roots, slices.Collect(maps.Keys(p.pending))) {
		if err := p.settle(n); err != nil {
			return err
		}
	}
	p.updateMemberOf()
	p.stampRosters()
	return nil
}

// stampRosters moves RosterModified for each rank whose roster changed.
func (p *propagation) stampRosters() {
	for _, subject := range p.reshown {
		if before := p.old.Subject(subject); before != nil {
			was, is := before.Exposure(), p.Subject(subject).Exposure()
			for n := range p.MemberOf(subject).Intersect(p.old.MemberOf(subject)).All() {
				p.touch(n, int(min(was, is)), int(max(was, is)))
			}
		}
	}
	for subject := range p.renamed.All() {
		for n := range p.MemberOf(subject).Intersect(p.old.MemberOf(subject)).All() {
			p.touch(n, int(p.Subject(subject).Exposure()), schema.Exposures)
		}
	}
	for n := range p.Dependents(p.relinked...) {
		p.touch(n, 0, schema.Exposures)
	}
	for rank, touched := range p.touched {
		p.entry.Rosters[rank] = numset.Of(touched...).Filter(func(n GroupNum) bool { return p.Group(n) != nil })
		for n := range p.entry.Rosters[rank].All() {
			p.copyGroup(n).RosterModified[rank] = p.time
		}
	}
}

// touch notes a change to group n's rosters of the ranks from first, and before end.
func (p *propagation) touch(n GroupNum, first, end int) {
	for rank := first; rank < end; rank++ {
		p.touched[rank] = append(p.touched[rank], n)
	}
}

// leastExposure returns the lowest rank among subjects, or schema.Exposures.
func (s *Snapshot) leastExposure(subjects Subjects) int {
	least := schema.Exposures
	for n := range subjects.All() {
		if least = min(least, int(s.Subject(n).Exposure())); least == 0 {
			break
		}
	}
	return least
}

func (p *propagation) settle(n GroupNum) error {
	if !p.pending[n] {
		return nil
	}
	if at := slices.Index(p.path, n); at >= 0 {
		cycle := &CycleError{}
		for _, step := range append(p.path[at:], n) {
			cycle.Path = append(cycle.Path, p.Group(step).ID)
		}
		return cycle
	}
	g := p.Group(n)
	var suspects []Subjects
	if g != nil && g.Draws() {
		p.path = append(p.path, n)
		for source := range g.Sources().All() {
			if err := p.settle(source); err != nil {
				return err
			}
			if moved, ok := p.moved[source]; ok {
				suspects = append(suspects, moved)
			}
		}
		p.path = p.path[:len(p.path)-1]
	}
	delete(p.pending, n)
	if g != nil && len(g.Graces)+len(g.Stays) > 0 {
		p.settleStays(g)
	}
	p.rejudge(n, suspects)
	return nil
}

// rejudge brings group n's effective members up to date, given that its sources' are.
func (p *propagation) rejudge(n GroupNum, suspects []Subjects) {
	before, g := p.old.Group(n), p.Group(n)
	var all, is, allDoubtful, doubtful Subjects
	if before != nil {
		all, allDoubtful = before.Effective, before.Doubtful
	}
	narrow := whole
	if before != nil && g != nil && before.sameSources(g.Links) {
		if e := p.edited[n]; e != nil {
			suspects = append(suspects, numset.Of(e.members...))
		}
		if g.heedsDepartures() {
			suspects = append(suspects, p.departing)
		}
		if !g.Gone && !before.Gone {
			narrow = numset.Union(suspects).Intersect
		}
	} else if before != nil && g != nil {
		p.relinked = append(p.relinked, n)
	}
	if g != nil {
		is, doubtful = flatten(g, p.Group, p.departed, narrow)
	}
	was := narrow(all)
	joined, left := is.Minus(was), was.Minus(is)
	if moved := joined.Union(left); !moved.Empty() {
		p.moved[n] = moved
		p.touch(n, min(p.leastExposure(joined), p.old.leastExposure(left)), schema.Exposures)
		for subject := range moved.All() {
			p.flips = append(p.flips, uint64(subject)<<32|uint64(n))
		}
		if before != nil && g != nil && p.confers(before, g) {
			p.turned[n] = slices.AppendSeq(p.turned[n], moved.All())
		}
	}
	if redoubted := differing(narrow(allDoubtful), doubtful); g != nil && !redoubted.Empty() {
		p.moved[n] = p.moved[n].Union(redoubted)
		p.copyGroup(n).Doubtful = differing(allDoubtful, redoubted)
	}
	switch {
	case g == nil:
	case !g.Draws():
		p.copyGroup(n).Effective = g.Direct
	case !joined.Empty() || !left.Empty():
		p.copyGroup(n).Effective = all.Union(joined).Minus(left)
	}
}

func (p *propagation) updateMemberOf() {
	slices.Sort(p.flips)
	var groups []GroupNum
	for i, flip := range p.flips {
		groups = append(groups, GroupNum(flip))
		if i+1 == len(p.flips) || p.flips[i+1]>>32 != flip>>32 {
			memberOf, flipped := p.memberOf.Edit(uint32(flip>>32)), numset.Of(groups...)
			*memberOf = memberOf.Minus(flipped).Union(flipped.Minus(*memberOf))
			groups = groups[:0]
		}
	}
}
