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
