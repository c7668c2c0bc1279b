package imports

import (
	"maps"
	"slices"
	"strings"

	"github.com/groupsd/groupsd/internal/foreign"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
)

// lack tells how a group falls short of the source's. Unknown people do not
// count, since they are in no group here.
type lack struct {
	// members tells that it may lack some, and condition that it has lost a condition.
	members, condition bool
	settled            bool
}

// planLinks decides the nestings and conditions. Leaving one out must let no one in,
// so a group that loses a condition, or excludes one that lacks members, is closed.
func (p *plan) planLinks() error {
	byNum := map[store.GroupNum]*node{}
	for n := range p.placed {
		byNum[n.num], n.links, n.lacking.members = n, ties{}, n.Partial
		for _, m := range n.Members {
			if m.Kind != schema.PersonMember {
				p.link(n, member, m)
			}
		}
		for _, h := range n.Require {
			p.link(n, requires, foreign.Member{Holder: h})
		}
		for _, h := range n.Exclude {
			p.link(n, excludes, foreign.Member{Holder: h})
		}
	}
	if err := p.breakCycles(byNum); err != nil {
		return err
	}
	for n := range p.placed {
		p.settle(n, byNum)
	}
	return nil
}

func (p *plan) link(n *node, b bond, m foreign.Member) {
	switch h, known := p.holder(n, m.Holder); {
	case h.Anyone:
		p.find(foreign.LostLink, n.Name, "anyone is a member, which cannot be so here")
		n.lose(b)
	case !known:
		p.find(foreign.LostLink, n.Name, "its %s group %s is not imported", b, p.source.NameOf(m.Holder))
		n.lose(b)
	default:
		n.links.add(tieOf(b, h), m.Until)
	}
}

func (n *node) lose(b bond) {
	n.lacking.members, n.lacking.condition = true, n.lacking.condition || b != member
}

func (p *plan) settle(n *node, byNum map[store.GroupNum]*node) {
	if n.lacking.settled {
		return
	}
	n.lacking.settled = true
	var unsure *node
	for _, t := range n.links.sorted() {
		source := byNum[t.group]
		if p.settle(source, byNum); source.lacking.members {
			n.lacking.members = true
			if t.bond == excludes {
				unsure = source
			}
		}
	}
	switch {
	case n.lacking.condition:
		p.find(foreign.Closed, n.Name, "it gets no members, since a condition is left out")
	case unsure != nil:
		p.find(foreign.Closed, n.Name, "it gets no members, since it excludes %s, which may lack some", unsure.Name)
		n.lacking.condition = true
	default:
		return
	}
	maps.DeleteFunc(n.links, func(t tie, _ store.Stamp) bool { return t.bond == member })
}

// breakCycles leaves out each new link that would close a cycle, be it through links made by hand.
func (p *plan) breakCycles(byNum map[store.GroupNum]*node) error {
	type link struct {
		from *node
		tie
	}
	var fresh []link
	standing, all := graph{p.named, map[store.GroupNum][]store.GroupNum{}}, graph{p.named, map[store.GroupNum][]store.GroupNum{}}
	for _, num := range slices.Sorted(maps.Keys(byNum)) {
		n := byNum[num]
		if len(n.links) == 0 && (n.here == nil || !n.here.Draws()) {
			continue
		}
		base, err := n.base()
		if err != nil {
			return err
		}
		var kept []store.GroupNum
		for t := range tiesOf(n.here) {
			if t.draws() && (n.links.has(t) || !base.has(t)) {
				kept = append(kept, t.group)
			}
		}
		slices.Sort(kept)
		standing.sources[num], all.sources[num] = kept, slices.Clone(kept)
		for _, t := range n.links.sorted() {
			if until, found := base[t]; !found || until != n.links[t] {
				fresh, all.sources[num] = append(fresh, link{n, t}), append(all.sources[num], t.group)
			}
		}
	}
	cyclic := map[store.GroupNum]bool{}
	for _, l := range fresh {
		if all.reachesCycle(l.group, cyclic) {
			if path := standing.path(l.group, l.from.num, map[store.GroupNum]bool{}); path != nil {
				slices.Reverse(path)
				p.find(foreign.Cycle, l.from.Name, "its %s group %s is left out: %s -> %s", l.bond, byNum[l.group].Name, l.from.id, strings.Join(path, " -> "))
				delete(l.from.links, l.tie)
				l.from.lose(l.bond)
				continue
			}
		}
		standing.sources[l.from.num] = append(standing.sources[l.from.num], l.group)
	}
	return nil
}

// graph is what each group draws on: as sources has it, or else as the snapshot does.
type graph struct {
	snap    *store.Snapshot
	sources map[store.GroupNum][]store.GroupNum
}

func (g graph) from(n store.GroupNum) []store.GroupNum {
	if sources, planned := g.sources[n]; planned || g.snap.Group(n) == nil {
		return sources
	}
	return g.snap.Group(n).Sources().Slice()
}

// reachesCycle spares most links a search for a path.
func (g graph) reachesCycle(n store.GroupNum, known map[store.GroupNum]bool) bool {
	if _, seen := known[n]; !seen {
		known[n] = true // if it is met again on the way
		known[n] = slices.ContainsFunc(g.from(n), func(next store.GroupNum) bool { return g.reachesCycle(next, known) })
	}
	return known[n]
}

// path returns the IDs on a way between two groups, the last first, or nil.
func (g graph) path(from, to store.GroupNum, seen map[store.GroupNum]bool) []string {
	if from == to {
		return []string{string(g.snap.Group(to).ID)}
	}
	seen[from] = true
	for _, next := range g.from(from) {
		if seen[next] {
			continue
		}
		if rest := g.path(next, to, seen); rest != nil {
			return append(rest, string(g.snap.Group(from).ID))
		}
	}
	return nil
}
