package store

import (
	"fmt"
	"slices"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store/numset"
)

// cut ends g's use of a group. Dropping a condition would let people in, and so
// would dropping the last sender group, or a nesting that some exclusion counts on.
// Those links go to a Gone copy instead, until g's admins remove them.
func (d *draft) cut(g *Group, id schema.GroupID) error {
	source := d.GroupByID(id)
	if source == nil || source.revivable() || source.Num == g.Num {
		return fmt.Errorf("%s is not another hand-kept or rule group", id)
	}
	d.needs = 2
	n, links := source.Num, *g.Links
	var copied GroupNum
	drop := func(set *Groups, admits bool) {
		if !set.Has(n) {
			return
		}
		if *set = set.Without(n); admits {
			if copied == 0 {
				copied = d.goneCopy(source)
			}
			*set = set.With(copied)
		}
	}
	drop(&links.Nested, d.UnderExclusion(g.Num))
	drop(&links.Require, true)
	drop(&links.Exclude, true)
	drop(&links.Senders, links.Senders.Len() == 1)
	links.Grants = slices.DeleteFunc(slices.Clone(links.Grants), func(grant Grant) bool { return grant.Group == n })
	g.setUntil(Subjects{}, numset.Of(n), 0)
	d.setLinks(g, links)
	return nil
}

// UnderExclusion reports whether some group excludes n, or one that draws on it.
func (s *Snapshot) UnderExclusion(n GroupNum) bool {
	for above := range s.Dependents(n) {
		for citer := range s.CitedBy(above).All() {
			if s.Group(citer).Exclude.Has(above) {
				return true
			}
		}
	}
	return false
}

// goneCopy keeps a group's members as they stood before the change. Its roles and
// origins go on telling who may know of them.
func (d *draft) goneCopy(source *Group) GroupNum {
	d.lastGroup++
	n := d.lastGroup
	g := &Group{
		Definition: Definition{ID: source.ID, Links: noLinks, Kind: source.Kind, Gone: true, Profile: schema.Profile{Classification: source.Classification}},
		Num:        n, UUID: d.newUUID('g', uint32(n)), Created: d.time,
		Terms: &Terms{Suspended: numset.Union([]Subjects{source.Effective, source.Doubtful, d.awayFrom(source)})},
	}
	d.copied[n], *d.groups.Edit(uint32(n)) = g, g
	links := Links{Origins: d.drawnOn(source), Grants: slices.Clone(source.Grants), Orphaned: source.Orphaned}
	for i := range links.Grants {
		if links.Grants[i].Group == source.Num {
			links.Grants[i].Group = n
		}
	}
	slices.SortFunc(links.Grants, compareGrants)
	d.setLinks(d.editGroup(n), links)
	return n
}

// awayFrom returns the departed who were put in g or in a group that it nests, at
// any depth: those who might be its members if they returned.
func (s *Snapshot) awayFrom(g *Group) (away Subjects) {
	var seen Groups
	for next := numset.Of(g.Num); !next.Empty(); {
		var below []Groups
		for n := range next.All() {
			nested := s.Group(n)
			away, below = away.Union(nested.Direct.Union(nested.Suspended).Intersect(s.departed)), append(below, nested.Nested)
		}
		seen = seen.Union(next)
		next = numset.Union(below).Minus(seen)
	}
	return away
}

// drawnOn returns all that g draws on, at any depth, with the origins of each.
func (s *Snapshot) drawnOn(g *Group) (found Groups) {
	for next := g.Sources(); !next.Empty(); {
		found = found.Union(next)
		var below []Groups
		for n := range next.All() {
			found, below = found.Union(s.Group(n).Origins), append(below, s.Group(n).Sources())
		}
		next = numset.Union(below).Minus(found)
	}
	return found
}
