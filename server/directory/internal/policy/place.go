package policy

import (
	"github.com/groupsd/groupsd/internal/loaded"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/logic"
	"github.com/groupsd/groupsd/store"
)

// Listing decides whom one group lists for a caller who may view it.
type Listing struct {
	reach  schema.Exposure
	me     *store.Subject
	direct store.Subjects // listed whatever their rank
	veiled store.Subjects // those of direct who have left unseen
}

// ListingOf returns the listing of g. A manager finds all its direct members in it,
// except under a condition: who passes would tell of a hidden person's other groups.
func (v *Viewer) ListingOf(g *store.Group) Listing {
	l := Listing{reach: v.reachIn(g), me: v.Me}
	if l.reach < schema.Hidden && !g.Kind.Fed() && !isConditional(g.Links) && v.Manages(g) {
		l.veiled = v.veiledIn(g)
		l.direct = g.Direct.Union(l.veiled)
	}
	return l
}

func isConditional(l *store.Links) bool { return !l.Require.Empty() || !l.Exclude.Empty() }

// veiledIn returns the suspended members whom a manager of g takes to be there still.
func (v *Viewer) veiledIn(g *store.Group) store.Subjects {
	if g.Gone {
		return store.Subjects{}
	}
	return g.Suspended.Filter(func(n store.SubjectNum) bool { return v.Present(v.Snap.Subject(n)) })
}

// Among returns those to ask [Listing.Shows] about.
func (l *Listing) Among(g *store.Group) store.Subjects { return g.Effective.Union(l.veiled) }

// Shows reports whether a member is listed.
func (l *Listing) Shows(s *store.Subject) bool {
	return s.Exposure() <= l.reach || s == l.me || l.direct.Has(s.Num)
}

// Audience is the same for all callers whose listings of a group are.
type Audience uint8

// Audience reports false if the listing is the caller's own.
func (l *Listing) Audience() (Audience, bool) {
	return Audience(l.reach), l.direct.Empty() && (l.me == nil || l.me.Exposure() <= l.reach)
}

// DirectOf returns who the caller finds put in g itself. Its managers get all,
// whether or not they meet its conditions; its viewers those that it lists.
func (v *Viewer) DirectOf(g *store.Group) store.Subjects {
	if v.Manages(g) {
		return g.Direct.Union(g.Suspended)
	}
	l := v.ListingOf(g)
	return g.Direct.Intersect(g.Effective).Filter(func(n store.SubjectNum) bool { return l.Shows(v.Snap.Subject(n)) })
}

// SeesSuspended reports whether the caller, having found s put in g, knows that they have left.
func (v *Viewer) SeesSuspended(s *store.Subject, g *store.Group) bool {
	return g.Suspended.Has(s.Num) && !v.Present(s)
}

// SeesDirect reports whether the caller, having found s in g or managing it, finds them a direct member.
func (v *Viewer) SeesDirect(s *store.Subject, g *store.Group) bool {
	return g.Direct.Has(s.Num) || g.Suspended.Has(s.Num) && v.Present(s)
}

// MayBeIn returns at least the groups in which the caller can find s.
func (v *Viewer) MayBeIn(s *store.Subject) store.Groups {
	if s.State == store.Left && v.Present(s) {
		return v.Snap.MemberOf(s.Num).Union(v.Snap.Curated())
	}
	return v.Snap.MemberOf(s.Num)
}

// PlaceOf tells whether s, which may be nil, is a member of g as the caller
// knows it. Every way of asking about one membership ends here.
func (v *Viewer) PlaceOf(s *store.Subject, g *store.Group, named Naming) logic.Truth {
	return v.place(s, g, named, s != nil && (g.Effective.Has(s.Num) || s.State == store.Left && v.isVeiled(s, g)))
}

func (v *Viewer) isVeiled(s *store.Subject, g *store.Group) bool {
	return g.Suspended.Has(s.Num) && v.ListingOf(g).veiled.Has(s.Num)
}

// Finds is [Viewer.PlaceOf] for a true member.
func (v *Viewer) Finds(s *store.Subject, g *store.Group, named Naming) bool {
	return v.place(s, g, named, true) == logic.True
}

func (v *Viewer) place(s *store.Subject, g *store.Group, named Naming, member bool) logic.Truth {
	switch {
	case member && s == v.Me && underFeedPolicy(g):
		return logic.True
	case !v.MayView(g):
		return logic.Undefined
	case !member:
		return logic.False
	case v.names(named), s.Exposure() == schema.Listed: // every reach includes these
		return logic.True
	}
	l := v.ListingOf(g)
	return logic.Of(l.Shows(s))
}

// KnowsPlace reports whether the suppression of s, which may be nil, lets a viewer of g know their true place in it.
func (v *Viewer) KnowsPlace(s *store.Subject, g *store.Group, named Naming) bool {
	return s != nil && (s.Exposure() == schema.Listed || s == v.Me || v.names(named) || s.Exposure() <= v.reachIn(g))
}

// TestPlace is [Viewer.PlaceOf] for a filter, where a "not" would let in whoever is
// reported absent. It is Undefined unless the caller knows the absence for a fact.
func (v *Viewer) TestPlace(s *store.Subject, g *store.Group, named Naming) logic.Truth {
	place := v.PlaceOf(s, g, named)
	switch {
	case place != logic.False:
		return place
	case v.names(named) && v.hasDeparted(s):
	case s == nil:
		return logic.False
	case !v.KnowsPlace(s, g, named):
		if s.Exposure() != schema.RoleHidden {
			return logic.False // like someone who does not exist
		}
	case !v.SeesDoubt(s, g):
		return logic.False
	}
	return logic.Undefined
}

// Pattern sums up the groups that a filter's term suits.
type Pattern struct {
	known   bool           // the caller may view them all
	doubted store.Subjects // see [Viewer.SeesDoubt]
}

// PatternOf tries every group. A term that suits none may have suited one that a feed has deleted.
func (v *Viewer) PatternOf(suits func(schema.GroupID) bool) (p Pattern) {
	for g := range v.Snap.Groups(0) {
		switch {
		case g.Kind == schema.FedStem || !suits(g.ID):
		case !v.MayView(g):
			return Pattern{}
		default:
			if p.known = true; !g.Doubtful.Empty() && v.lineageOf(g).unseenGone.Empty() {
				p.doubted = p.doubted.Union(g.Doubtful)
			}
		}
	}
	return p
}

// TestPlaces is what a filter gives when none of the groups that the caller finds s in suits it.
func (v *Viewer) TestPlaces(s *store.Subject, p Pattern, named Naming) logic.Truth {
	if !p.known || p.doubted.Has(s.Num) || v.names(named) && v.hasDeparted(s) || !v.names(named) && s != v.Me && s.Exposure() > v.reach(true) {
		return logic.Undefined
	}
	return logic.False
}

// TestMissing is what a filter gives for anyone's place in a group that does not
// exist. One that only feeds make may have been there yesterday, with them in it.
func (v *Viewer) TestMissing(id schema.GroupID) logic.Truth {
	if id.Within(schema.CourseStem) || id.Within(v.settings.Site.OrgStem()) || loaded.LoaderOf(v.Snap, id) != "" {
		return logic.Undefined
	}
	return logic.False
}

// hasDeparted is true of nil too, since someone who left long ago cannot be told from no one.
func (v *Viewer) hasDeparted(s *store.Subject) bool { return s == nil || v.Snap.Departed().Has(s.Num) }

// SeesDoubt reports whether a caller who knows the place of s in g may also know
// that they might be in it, had no group gone.
func (v *Viewer) SeesDoubt(s *store.Subject, g *store.Group) bool {
	return g.Doubtful.Has(s.Num) && v.lineageOf(g).unseenGone.Empty()
}
