package loader

import (
	"maps"
	"slices"

	"github.com/groupsd/groupsd/internal/loaded"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/job"
)

// sight is who views a loader's groups. It is kept on each of them as the viewer
// role, so that the directory judges and dates it like any other group's.
type sight struct {
	snap  *store.Snapshot
	class schema.Classification
	// viewers are groups that exist once the plan is applied.
	viewers []schema.GroupID
	// named is [loaded.Stem.Viewers].
	named map[schema.GroupID]store.GroupNum
}

// planSight adds the viewers and the classification to a plan that has made its groups
// and has yet to delete those dropped.
func (l *listing) planSight(p *job.Plan, was loaded.Stem, class schema.Classification, present, dropped []*store.Group) sight {
	changed, described, exists := map[schema.GroupID]bool{}, map[schema.GroupID]bool{}, map[schema.GroupID]bool{}
	var made []*store.Group
	for _, c := range p.Change.Groups {
		changed[c.ID], described[c.ID] = true, c.Profile != nil
		if c.Create != nil && c.Create.Kind == schema.LoaderGroup {
			made, exists[c.ID] = append(made, &store.Group{Definition: store.Definition{ID: c.ID, Links: &store.Links{}}}), true
		}
	}
	for _, g := range dropped {
		changed[g.ID], exists[g.ID] = true, false
	}
	s := sight{snap: p.Snapshot, class: class, named: map[schema.GroupID]store.GroupNum{}}
	for _, name := range l.Viewers {
		s.admit(p, name, was, exists)
	}
	// A group that is gone still bars its last members where it is excluded, and so tells of them.
	gone := slices.DeleteFunc(goneUnder(p.Snapshot, l.Stem), func(g *store.Group) bool { return exists[g.ID] })
	for _, g := range slices.Concat(made, present, gone) {
		c := s.change(g)
		if described[g.ID] && !g.Gone {
			c.Profile = nil
		}
		if len(c.Grant)+len(c.Revoke) == 0 && c.Profile == nil {
			continue
		}
		if p.Change.Groups = append(p.Change.Groups, c); !changed[g.ID] && !g.Gone {
			p.Groups.Changed++
		}
	}
	p.Urgent = func(u *job.Urgent) error {
		s.narrow(u, slices.Concat(present, gone))
		return nil
	}
	return s
}

// admit finds the group that a name in the settings stands for. Others may rename a
// self-service group, or delete it and take its name, and must gain nothing by that.
// exists overrules the snapshot.
func (s *sight) admit(p *job.Plan, name schema.GroupID, was loaded.Stem, exists map[schema.GroupID]bool) {
	num, known := was.Viewers[name]
	g := s.snap.GroupByID(name)
	if first := s.snap.Group(num); first != nil && !first.Gone && first != g {
		p.Warnf("its viewer %s has been renamed %s, and still views its groups: put that in viewers", name, first.ID)
		g = first
	}
	s.named[name] = num
	switch there, planned := exists[name]; {
	case planned && there:
		s.viewers = append(s.viewers, name)
	case planned || g == nil:
		p.Warnf("its viewer %s does not exist", name)
	default:
		s.viewers = append(s.viewers, g.ID)
		if !g.Kind.Fed() && g.Kind != schema.ServiceGroup {
			if s.named[name] = g.Num; known && g.Num != num {
				p.Holdf("its viewer %s was created after the settings named it: approve if its members are to view the groups", name)
			}
		}
	}
}

// change returns what gives g the viewers and the classification. It may be empty.
func (s sight) change(g *store.Group) store.GroupChange {
	c := store.GroupChange{ID: g.ID, Gone: g.Gone}
	missing := slices.Compact(slices.Sorted(slices.Values(s.viewers)))
	for _, h := range g.Holders(schema.Viewer) {
		// A viewer that is gone is not its namesake.
		if holder := s.snap.Group(h.Group); holder.Gone || !slices.Contains(s.viewers, holder.ID) {
			c.Revoke = append(c.Revoke, store.Assignment{Role: schema.Viewer, Member: holder.ID.Member()})
		} else {
			missing = slices.DeleteFunc(missing, func(id schema.GroupID) bool { return id == holder.ID })
		}
	}
	for _, id := range missing {
		c.Grant = append(c.Grant, store.Assignment{Role: schema.Viewer, Member: id.Member()})
	}
	if g.Classification != s.class {
		c.Profile = new(g.Profile)
		c.Profile.Classification = s.class
	}
	return c
}

// narrow does at once, for a held run, what the settings ask that shows less.
func (s sight) narrow(u *job.Urgent, groups []*store.Group) {
	for _, g := range groups {
		c := s.change(g)
		// The feed's own word that a viewer has gone waits with the rest.
		c.Revoke = slices.DeleteFunc(c.Revoke, func(a store.Assignment) bool {
			_, named := s.named[schema.GroupID(a.Member.Name)]
			return named
		})
		if c.Grant = nil; s.class < g.Classification {
			c.Profile = nil
		}
		if len(c.Revoke) > 0 || c.Profile != nil {
			u.Change.Groups = append(u.Change.Groups, c)
		}
	}
	u.Count("groups with fewer viewers or a stricter classification", len(u.Change.Groups))
}

// goneUnder returns the deleted loader groups under a stem that others still draw on.
func goneUnder(snap *store.Snapshot, stem schema.GroupID) (groups []*store.Group) {
	found := map[store.GroupNum]*store.Group{}
	for n := range snap.Curated().All() {
		for source := range snap.Group(n).Sources().All() {
			if g := snap.Group(source); g.Gone && g.Kind == schema.LoaderGroup && g.ID.Within(stem) {
				found[source] = g
			}
		}
	}
	for _, n := range slices.Sorted(maps.Keys(found)) {
		groups = append(groups, found[n])
	}
	return groups
}
