// Package follow moves the links that follow a fed group to its successor.
package follow

import (
	"slices"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/job"
)

// Heir is a group that may succeed another, if it exists.
type Heir struct {
	ID schema.GroupID
	// Doubted, if set, tells whom an invalid row may have meant to put in it.
	Doubted func(schema.NetID) bool
}

// Heirs returns what may succeed old today, the latest first. turned is false
// if old is another job's, or if no later period has begun.
type Heirs func(old *store.Group) (heirs []Heir, turned bool)

// Move adds the links' moves to a plan whose fed groups are complete. Since one
// change set takes a link off one group and puts it on the next, whoever is in
// both is never outside both.
func Move(p *job.Plan, heirsOf Heirs) {
	m := mover{Plan: p, fed: p.Change.Groups, heirsOf: heirsOf}
	for n := range p.Snapshot.Curated().All() {
		g := p.Snapshot.Group(n)
		for source := range g.Sources().All() {
			old := p.Snapshot.Group(source)
			heirs, turned := heirsOf(old)
			at := slices.IndexFunc(heirs, func(h Heir) bool { return m.exists(h.ID, old.Kind) })
			switch follows := g.Follow.Has(source); {
			case at >= 0 && follows:
				m.move(g, old, heirs[at])
			case at >= 0:
				m.warnIfLeftBehind(g, old, heirs[at].ID)
			case turned && follows:
				p.Skip("following links with no successor yet", 1)
			}
		}
	}
}

type mover struct {
	*job.Plan
	heirsOf Heirs
	fed     []store.GroupChange
	changes map[schema.GroupID]*store.GroupChange // indexes fed, from first use
	// ends holds when each nesting that this plan has moved ends.
	ends map[nesting]store.Stamp
}

type nesting struct {
	in     store.GroupNum
	nested schema.GroupID
}

func (m *mover) move(g, old *store.Group, heir Heir) {
	next := m.Snapshot.GroupByID(heir.ID)
	if next != nil && clashes(g, old.Num, next.Num) {
		m.Warnf("%s does not follow %s to %s, since it already draws on that in another way", g.ID, old.ID, heir.ID)
		return
	}
	c := store.GroupChange{ID: g.ID, Follow: []schema.GroupID{heir.ID}}
	members := m.members(heir.ID)
	// An empty successor has most likely not been fed yet.
	waits := len(members) == 0 && len(m.members(old.ID)) > 0
	// Whoever drops out of a group under an exclusion is let in above. In doubt
	// its links stay, and a nesting covers both groups.
	excluded := m.Snapshot.UnderExclusion(g.Num)
	waits = waits || excluded && m.doubts(old, heir, members)
	covered := next != nil && g.Nested.Has(next.Num) && g.Follow.Has(next.Num)
	if g.Nested.Has(old.Num) && (!waits || excluded && !covered) {
		c.Add = []schema.Member{heir.ID.Member()}
		if end := m.endOf(g, old, heir.ID); end != 0 {
			c.Until = end.Time()
		}
		grace := g.GraceOf(old.Num)
		if grace > 0 {
			c.Graces = []store.GracePeriod{{Source: heir.ID, Period: grace}}
		}
		switch {
		case waits:
		case grace > 0:
			c.Fade = []schema.GroupID{old.ID}
		default:
			c.Remove = []schema.Member{old.ID.Member()}
		}
	}
	if g.Require.Has(old.Num) && !waits {
		c.Unlink = append(c.Unlink, store.Link{Relation: store.Requires, Group: old.ID})
		c.Link = append(c.Link, store.Link{Relation: store.Requires, Group: heir.ID})
	}
	// In doubt, an exclusion covers both groups.
	bars := g.Exclude.Has(old.Num) && m.barsFromGrace(g, old, members)
	if g.Exclude.Has(old.Num) {
		if next == nil || !g.Exclude.Has(next.Num) || !g.Follow.Has(next.Num) {
			c.Link = append(c.Link, store.Link{Relation: store.Excludes, Group: heir.ID})
		}
		if waits = len(members) == 0 || m.doubts(old, heir, members); !waits && !bars {
			c.Unlink = append(c.Unlink, store.Link{Relation: store.Excludes, Group: old.ID})
		}
	}
	switch {
	case waits:
		m.Skip("following links whose successor is empty or lacks someone for an invalid row", 1)
	case bars:
		m.Skip("following exclusions that wait for a grace to end", 1)
	default:
		m.LinksMoved++
	}
	if len(c.Add)+len(c.Link)+len(c.Unlink) > 0 {
		m.Change.Groups = append(m.Change.Groups, c)
	}
}

// warnIfLeftBehind names a link that does not follow, on the night that people
// move out from under it. No guard holds that run.
func (m *mover) warnIfLeftBehind(g, old *store.Group, heir schema.GroupID) {
	leaving := m.change(old.ID).Remove
	if next := m.Snapshot.GroupByID(heir); len(leaving) == 0 || next != nil && g.DrawsOn(next.Num) {
		return
	}
	members := m.members(heir)
	if slices.ContainsFunc(leaving, func(person schema.Member) bool { return members[schema.NetID(person.Name)] }) {
		m.Warnf("%s draws on %s, whose members have moved to %s: link it to that, with --follow", g.ID, old.ID, heir)
	}
}

// clashes reports whether g draws on next in a way in which it does not draw on
// old, as "this term's students, less last term's" does. A move would cancel the two.
func clashes(g *store.Group, old, next store.GroupNum) bool {
	return slices.ContainsFunc([]store.Groups{g.Nested, g.Require, g.Exclude}, func(sources store.Groups) bool {
		return sources.Has(next) && !sources.Has(old)
	})
}

// endOf returns when g's nesting of heir must end, or 0: with the last of those that it replaces.
func (m *mover) endOf(g, old *store.Group, heir schema.GroupID) store.Stamp {
	key, end := nesting{g.Num, heir}, g.Until(store.Holder{Group: old.Num})
	other, nested := m.ends[key]
	if next := m.Snapshot.GroupByID(heir); !nested && next != nil && g.Nested.Has(next.Num) {
		other, nested = g.Until(store.Holder{Group: next.Num}), true
	}
	if nested && end != 0 && (other == 0 || other > end) {
		end = other
	}
	if m.ends == nil {
		m.ends = map[nesting]store.Stamp{}
	}
	m.ends[key] = end
	return end
}

// doubts reports whether someone whom old keeps out may be missing from heir only for an invalid row.
func (m *mover) doubts(old *store.Group, heir Heir, members map[schema.NetID]bool) bool {
	if heir.Doubted == nil {
		return false
	}
	for n := range old.Direct.Union(old.Doubtful).All() {
		if id := schema.NetID(m.Snapshot.Subject(n).Name); !members[id] && heir.Doubted(id) {
			return true
		}
	}
	return false
}

// barsFromGrace reports whether only old keeps someone out of g who is in a past
// period's group that g nests for its grace.
func (m *mover) barsFromGrace(g, old *store.Group, members map[schema.NetID]bool) bool {
	for _, grace := range g.Graces {
		nested := m.Snapshot.Group(grace.Source)
		if _, turned := m.heirsOf(nested); !turned || !g.Follow.Has(nested.Num) && g.Until(store.Holder{Group: nested.Num}) == 0 {
			continue
		}
		for n := range old.Direct.Union(old.Doubtful).Intersect(nested.Effective).All() {
			if !members[schema.NetID(m.Snapshot.Subject(n).Name)] {
				return true
			}
		}
	}
	return false
}

// change returns what the plan does to a fed group.
func (m *mover) change(id schema.GroupID) *store.GroupChange {
	if m.changes == nil {
		m.changes = make(map[schema.GroupID]*store.GroupChange, len(m.fed))
		for i := range m.fed {
			m.changes[m.fed[i].ID] = &m.fed[i]
		}
	}
	if c := m.changes[id]; c != nil {
		return c
	}
	return &store.GroupChange{}
}

// exists reports whether the plan leaves a group of a kind under id.
func (m *mover) exists(id schema.GroupID, kind schema.Kind) bool {
	c := m.change(id)
	if c.Create != nil {
		return c.Create.Kind == kind
	}
	g := m.Snapshot.GroupByID(id)
	return g != nil && g.Kind == kind && !c.Delete
}

// members returns those whom the plan leaves in a fed group.
func (m *mover) members(id schema.GroupID) map[schema.NetID]bool {
	c, members := m.change(id), map[schema.NetID]bool{}
	if g := m.Snapshot.GroupByID(id); g != nil && !c.Delete {
		for n := range g.Direct.All() {
			members[schema.NetID(m.Snapshot.Subject(n).Name)] = true
		}
	}
	for _, member := range c.Remove {
		delete(members, schema.NetID(member.Name))
	}
	for _, member := range c.Add {
		members[schema.NetID(member.Name)] = true
	}
	return members
}
