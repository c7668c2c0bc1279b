package policy

import (
	"slices"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
)

// SeesPast reports whether a viewer of g may also know who was in it. The feeds'
// policies promise current data, so a fed group's past is for its readers alone.
func (v *Viewer) SeesPast(g *store.Group) bool {
	return !g.Kind.Fed() || v.has(administers|readings[g.Kind].power)
}

// hidesLeavers reports whether the caller may not know who has lately left g, even through a grace.
func (v *Viewer) hidesLeavers(g *store.Group) bool {
	return underFeedPolicy(g) && g.Classification != schema.Public && !v.SeesPast(g)
}

// MayGiveGrace reports whether the caller, who may view source, may also view those who have left it.
func (v *Viewer) MayGiveGrace(source *store.Group) bool {
	return !v.hidesLeavers(source) && v.lineageOf(source).unseenPast.Empty()
}

// SeesWhenLeft reports whether the caller, who finds someone kept by a grace, may know when they left its source.
func (v *Viewer) SeesWhenLeft(source *store.Group) bool {
	return v.has(administers) || v.MayView(source) && v.SeesPast(source) && (source.Kind.Fed() || !v.lineageOf(source).fed)
}

// Remains returns a deleted group in the form in which its rights are judged today.
func (w *World) Remains(deleted *store.Deleted) *store.Group {
	g := *deleted.Group
	g.Gone, g.Terms = true, &store.Terms{Suspended: deleted.Effective}
	g.Links = &store.Links{Grants: slices.DeleteFunc(slices.Clone(g.Grants), func(grant store.Grant) bool { return grant.Role != schema.Admin })}
	return &g
}

// MayUndelete reports whether the caller may know of a deleted group, and bring it back.
func (v *Viewer) MayUndelete(deleted *store.Deleted) bool {
	g := v.Remains(deleted)
	return v.IsAdmin(g) || v.regains(g, deleted.Stems)
}

// KeepsName reports whether the caller may give a deleted group its own name again
// without a role on its stem. Only whoever deleted it may, so that a stem's admins can be rid of one.
func (v *Viewer) KeepsName(deleted *store.Deleted) bool {
	stem := v.Snap.GroupByID(deleted.ID.Parent())
	return v.Me != nil && deleted.Deletion.Author.Subject == v.Me.Num && v.IsAdmin(v.Remains(deleted)) &&
		(deleted.ID.Parent() == "" || stem != nil && deleted.Stems.Has(stem.Num))
}

// PastListing returns whom g listed at a past time, under today's suppression. It
// reports false unless the caller may know the past of all that g drew on then.
func (v *Viewer) PastListing(g *store.Group, past store.Past) (l Listing, allowed bool) {
	fed := false
	for n, then := range past {
		now := v.Snap.Group(n)
		if now == nil { // deleted, and its grants with it
			now = &store.Group{Num: n, Definition: store.Definition{Kind: then.Kind, Links: &store.Links{}}}
		}
		if !v.SeesPast(now) || n != g.Num && !v.IsViewer(now) || !then.Origins.Empty() && !v.has(administers) {
			return l, false
		}
		fed = fed || then.Kind.Fed()
	}
	l = Listing{reach: v.reach(fed), me: v.Me}
	if then := past[g.Num]; !g.Kind.Fed() && !isConditional(then.Links) && v.Manages(g) {
		l.veiled = then.Suspended.Filter(v.veilsAbsence)
		l.direct = then.Direct.Union(l.veiled)
	}
	return l, true
}

// veilsAbsence reports whether the caller may not know when a person left or returned.
func (v *Viewer) veilsAbsence(n store.SubjectNum) bool {
	s := v.Snap.Subject(n)
	return s.Exposure() > schema.RoleHidden && !s.LeftInSight() && !v.seesWhole(s)
}

// Chronicle decides which changes to one group's direct members its history tells the caller.
type Chronicle struct {
	v     *Viewer
	shows func(store.SubjectNum) bool
}

// ChronicleOf takes all the kept steps of g.
func (v *Viewer) ChronicleOf(g *store.Group, steps []store.Step) Chronicle {
	l := v.ListingOf(g)
	c := Chronicle{v, func(n store.SubjectNum) bool { return l.Shows(v.Snap.Subject(n)) }}
	conditional := func(d *store.Definition) bool { return d != nil && isConditional(d.Links) }
	switch {
	case v.Manages(g):
		c.shows = func(store.SubjectNum) bool { return true }
	case !v.MayView(g) || !v.SendsRosters() || !v.SeesPast(g):
		c.shows = func(store.SubjectNum) bool { return false }
	case isConditional(g.Links) || slices.ContainsFunc(steps, func(s store.Step) bool { return conditional(s.Before) }):
		// Someone who was added and is not listed has failed a condition.
		c.shows = v.DirectOf(g).Has
	}
	return c
}

// Shows reports whether the caller may know of a subject's place.
func (c Chronicle) Shows(n store.SubjectNum) bool { return c.shows(n) }

// Changes returns whom a step added and removed. A hidden person's suspension is no change.
func (c Chronicle) Changes(step *store.Step) (added, removed store.Subjects) {
	added, removed = step.Added, step.Removed
	if !step.After.Kind.Fed() {
		suspended, unsuspended := step.Suspended.Filter(c.v.veilsAbsence), step.Unsuspended.Filter(c.v.veilsAbsence)
		added, removed = added.Union(suspended), removed.Union(unsuspended)
		added, removed = added.Minus(removed), removed.Minus(added)
	}
	return added.Filter(c.shows), removed.Filter(c.shows)
}

// ShowsAuthor reports whether the caller may know that s made a step of g. Its admins
// know of a hidden one only from the step itself or from its roles.
func (v *Viewer) ShowsAuthor(s *store.Subject, g *store.Group, step *store.Step) bool {
	granted := func(d *store.Definition) bool {
		return d != nil && slices.ContainsFunc(d.Grants, func(grant store.Grant) bool { return grant.Subject == s.Num })
	}
	return s.Exposure() <= schema.RoleHidden || v.seesWhole(s) ||
		v.IsAdmin(g) && (granted(step.Before) || granted(step.After) || step.Added.Has(s.Num) || step.Removed.Has(s.Num))
}
