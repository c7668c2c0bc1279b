package directory

import (
	"slices"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
)

// mayView reports whether the caller may view g's membership.
func (v *View) mayView(g *store.Group) bool {
	switch {
	case v.has(administers), v.has(carriesMail) && v.mailEnabled(g):
		return true
	case !v.isViewer(g):
		return false
	}
	return v.sourcesAllow(v.lineageOf(g))
}

func (v *View) needView(g *store.Group) error {
	switch {
	case v.mayView(g):
		return nil
	case v.isViewer(g):
		return refuse(InsufficientAccess, "%s draws on a fed, restricted or confidential group whose members you may not view", g.ID)
	}
	return refuse(InsufficientAccess, "you may not view the members of %s", g.ID)
}

// isViewer applies g's own viewer rule, leaving aside what it draws on.
func (v *View) isViewer(g *store.Group) bool {
	if v.has(administers) || v.has(carriesMail) && g.Exchange && g.Classification == schema.Public {
		return true
	}
	if reader, covered := readingOf(g.Kind); covered {
		return v.has(reader.power) || g.Kind == schema.CourseGroup && v.groups.Has(g.Num)
	}
	return v.holds(g, viewingRoles...)
}

var viewingRoles = []schema.Role{schema.Viewer, schema.Updater, schema.Admin}

// sourcesAllow reports whether what a group draws on lets its viewer view it.
func (v *View) sourcesAllow(l lineage) bool {
	return !l.privateUnseen && (!l.publicUnseen || v.has(authorizes))
}

// lineage sums up a group and what it draws on, at any depth.
type lineage struct {
	fed bool
	// private is a restricted or confidential one among them, or 0. One that is
	// Gone counts, since it may come back.
	private store.GroupNum
	// These tell of sources that need a right which the caller lacks.
	publicUnseen, privateUnseen bool
}

func ownLineage(g *store.Group) lineage {
	l := lineage{fed: g.Kind.Fed() && !g.Gone}
	if g.Classification != schema.Public {
		l.private = g.Num
	}
	return l
}

// draw adds a source, whose own lineage is from.
func (l *lineage) draw(from lineage, private, unseen bool) {
	l.fed = l.fed || from.fed
	if l.private == 0 {
		l.private = from.private
	}
	l.publicUnseen = l.publicUnseen || from.publicUnseen || unseen && !private
	l.privateUnseen = l.privateUnseen || from.privateUnseen || unseen && private
}

func (v *View) lineageOf(g *store.Group) lineage {
	l := ownLineage(g)
	if !g.Draws() {
		return l
	}
	if known, ok := v.lineages[g.Num]; ok {
		return known
	}
	for n := range g.Sources().All() {
		source := v.snap.Group(n)
		private := source.Classification != schema.Public
		l.draw(v.lineageOf(source), private, !source.Gone && (private || source.Kind.Fed()) && !v.isViewer(source))
	}
	if v.lineages == nil {
		v.lineages = map[store.GroupNum]lineage{}
	}
	v.lineages[g.Num] = l
	return l
}

// pastLineage is lineageOf for a past time. A source needs today's right to view
// it if it was guarded then or is now.
func (v *View) pastLineage(past store.Past, n store.GroupNum, known map[store.GroupNum]lineage) lineage {
	if l, ok := known[n]; ok {
		return l
	}
	l := ownLineage(past[n])
	for n := range past[n].Sources().All() {
		then, now := past[n], v.snap.Group(n)
		if now == nil { // deleted, and its grants with it
			now = &store.Group{Num: n, Definition: store.Definition{Kind: then.Kind, Links: &store.Links{}}}
		}
		private := max(then.Classification, now.Classification) != schema.Public
		l.draw(v.pastLineage(past, n, known), private, !then.Gone && (private || then.Kind.Fed()) && !v.isViewer(now))
	}
	known[n] = l
	return l
}

// mailEnabled reports whether g has a mail address. Exchange cannot keep a
// roster private, so the mark has no effect while anything in g's lineage is.
func (v *View) mailEnabled(g *store.Group) bool { return g.Exchange && v.lineageOf(g).private == 0 }

// holds reports whether the caller has any of roles on g. A service
// administrator and, on a NetID's stem, its naming authority are admins.
func (v *View) holds(g *store.Group, roles ...schema.Role) bool {
	if slices.Contains(roles, schema.Admin) &&
		(v.has(administers) || g.Authority != 0 && g.ID.Parent() == schema.PersonalStem && v.speaksFor(v.snap.Subject(g.Authority))) {
		return true
	}
	return slices.ContainsFunc(g.Grants, func(grant store.Grant) bool { return slices.Contains(roles, grant.Role) && v.is(grant.Holder) })
}

func (v *View) is(h store.Holder) bool {
	return v.self != nil && (h.Anyone || h.Subject == v.self.Num || v.groups.Has(h.Group))
}

// manages reports whether the caller may change g's members, if anyone may by hand.
func (v *View) manages(g *store.Group) bool { return v.holds(g, schema.Admin, schema.Updater) }
