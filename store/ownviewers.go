package store

import (
	"maps"
	"slices"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store/numset"
)

// A group's members are its viewers at first. That role gives nothing to one who has
// none on a private source, and a turn would tell them of their place in the source.
// So they turn when the role starts or stops being of use. Only a change can note
// that time: afterwards, their place may move unseen.

// turnOwnViewers does so for each group that draws on others.
func (d *draft) turnOwnViewers() {
	var roots []GroupNum
	for _, n := range slices.AppendSeq(slices.Collect(maps.Keys(d.copied)), maps.Keys(d.turned)) {
		if d.CitedBy(n).Empty() && !d.curated.Has(n) {
			continue
		}
		roots = append(roots, n)
		roots = slices.AppendSeq(roots, d.CitedBy(n).Filter(func(citer GroupNum) bool { return d.Group(citer).keptPrivate() }).All())
	}
	for _, n := range roots { // a cut-off copy draws on nothing, but cites its origins
		roots = slices.AppendSeq(roots, d.CitedBy(n).Filter(func(citer GroupNum) bool { return d.Group(citer).Origins.Has(n) }).All())
	}
	for n := range d.Dependents(roots...) {
		before, after := d.old.Group(n), d.Group(n)
		if before != nil && after != nil && (before.Draws() || after.Draws()) && after.has(Grant{Role: schema.Viewer, Holder: Holder{Group: n}}) {
			d.turned[n] = slices.AppendSeq(d.turned[n], differing(d.old.sighted(before), d.sighted(after)).All())
		}
	}
}

// sighted returns the members of g who have a role that views each of its private sources.
func (s *Snapshot) sighted(g *Group) Subjects {
	members := g.Effective
	for n := range s.PrivateSources(g).All() {
		members = s.viewersAmong(members, s.Group(n))
	}
	return members
}

func (s *Snapshot) viewersAmong(subjects Subjects, g *Group) Subjects {
	var holders []Subjects
	if authority := s.Subject(g.Authority); authority != nil && g.ID.Parent() == schema.PersonalStem {
		holders = append(holders, s.Owners(authority).With(authority.Num))
	}
	for _, grant := range g.Grants {
		switch {
		case !grant.views():
		case grant.Anyone:
			return subjects
		case grant.Subject != 0:
			holders = append(holders, numset.Of(grant.Subject))
		case grant.Group == g.Num && g.Gone:
			holders = append(holders, g.Suspended)
		default:
			holders = append(holders, s.Group(grant.Group).Effective.Intersect(subjects))
		}
	}
	return numset.Union(holders).Intersect(subjects)
}

// keptPrivate reports whether g is restricted or confidential, and roles alone say who views it.
func (g *Group) keptPrivate() bool { return g.Classification != schema.Public && !g.knownToMembers() }

// knownToMembers reports whether g is of a kind in which people always find their own place.
func (g *Group) knownToMembers() bool { return g.revivable() && g.Kind != schema.LoaderGroup }

// PrivateSources returns the restricted and confidential groups, other than affiliation,
// employee and course groups, whose members bear on those of g at any depth. The last
// members of one that is Gone do so only under an exclusion or a grace.
func (s *Snapshot) PrivateSources(g *Group) Groups {
	type step struct {
		group      GroupNum
		goneCounts bool
	}
	var found []GroupNum
	seen := map[step]bool{}
	var walk func(*Group, bool)
	walk = func(g *Group, goneCounts bool) {
		if goneCounts {
			found = slices.AppendSeq(found, g.Origins.Filter(func(n GroupNum) bool { return s.Group(n).keptPrivate() }).All())
		}
		for n := range g.Sources().All() {
			source, next := s.Group(n), step{n, goneCounts || g.Exclude.Has(n) || g.GraceOf(n) > 0}
			if source.keptPrivate() && (!source.Gone || next.goneCounts) {
				found = append(found, n)
			}
			if !source.revivable() && !seen[next] {
				seen[next] = true
				walk(source, next.goneCounts)
			}
		}
	}
	walk(g, false)
	return numset.Of(found...)
}
