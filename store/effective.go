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

// flatten returns g's effective members, from its direct members and those of
// its sources. It looks only at what narrow keeps of each set.
func flatten(g *Group, source func(GroupNum) Subjects, narrow func(Subjects) Subjects) Subjects {
	parts := []Subjects{narrow(g.Direct)}
	for n := range g.Nested.All() {
		parts = append(parts, narrow(source(n)))
	}
	members := numset.Union(parts)
	for n := range g.Require.All() {
		members = members.Intersect(source(n))
	}
	for n := range g.Exclude.All() {
		members = members.Minus(source(n))
	}
	return members
}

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

	relinked []GroupNum // their sources changed
	touched  [schema.Exposures][]GroupNum
}

func (d *draft) propagate() error {
	roots := slices.Sorted(maps.Keys(d.edited))
	p := propagation{draft: d, pending: d.Dependents(roots...), moved: map[GroupNum]Subjects{}}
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
	p.rejudge(n, suspects)
	return nil
}

// rejudge brings group n's effective members up to date, given that its sources' are.
func (p *propagation) rejudge(n GroupNum, suspects []Subjects) {
	before, g := p.old.Group(n), p.Group(n)
	var all, is Subjects
	if before != nil {
		all = before.Effective
	}
	narrow := whole
	if before != nil && g != nil && before.sameSources(g.Links) {
		if e := p.edited[n]; e != nil {
			suspects = append(suspects, numset.Of(e.members...))
		}
		narrow = numset.Union(suspects).Intersect
	} else if before != nil && g != nil {
		p.relinked = append(p.relinked, n)
	}
	if g != nil {
		is = flatten(g, func(source GroupNum) Subjects { return p.Group(source).Effective }, narrow)
	}
	was := narrow(all)
	joined, left := is.Minus(was), was.Minus(is)
	if moved := joined.Union(left); !moved.Empty() {
		p.moved[n] = moved
		p.touch(n, min(p.leastExposure(joined), p.old.leastExposure(left)), schema.Exposures)
		for subject := range moved.All() {
			p.flips = append(p.flips, uint64(subject)<<32|uint64(n))
		}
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
