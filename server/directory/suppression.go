package directory

import (
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
)

// facets are the parts of a person that a caller sees. With none, the person
// does not exist for that caller.
type facets uint8

const (
	existence facets = 1 << iota // objectClass, uid and memberOf
	principalName
	mailAddress
	identity // names, and the operational attributes
	address
	role

	everything = role<<1 - 1
)

// naming tells whether the caller asked about a person by exact name, which
// only for an authorizer makes a difference.
type naming bool

const (
	byName  naming = true
	unnamed naming = false
)

func (v *View) seesWhole(s *store.Subject) bool { return s == v.self || v.has(seesEveryone) }

// facetsOf applies a person's suppression code.
func (v *View) facetsOf(s *store.Subject, named naming) facets {
	switch {
	case s == nil || s.State != store.Active && v.snap.MemberOf(s.Num).Empty():
		return 0
	case v.seesWhole(s):
		return everything
	}
	var seen facets
	exposure := s.Exposure()
	if exposure <= schema.RoleHidden {
		seen = everything
		if s.Suppression.HidesAddress() {
			seen &^= address
		}
		if s.Suppression.HidesRole() {
			seen &^= role
		}
	}
	if exposure == schema.MailOnly && v.has(carriesMail) {
		seen |= existence | mailAddress
	}
	if named == byName && v.has(authorizes) {
		seen |= existence | principalName
	}
	return seen
}

// reach returns the highest rank of people that the caller finds listed in a
// group. Being in a fed group, or in one that draws on one, is part of a role.
func (v *View) reach(fed bool) schema.Exposure {
	switch {
	case v.has(seesEveryone):
		return schema.Hidden
	case v.has(carriesMail):
		return schema.MailOnly
	case fed:
		return schema.Listed
	}
	return schema.RoleHidden
}

func (v *View) reachIn(g *store.Group) schema.Exposure { return v.reach(v.lineageOf(g).fed) }

// seesDirect reports whether the caller, as a manager of g, finds all its direct
// members among its effective ones. Under a condition it does not: who passes
// would tell of a hidden person's other groups.
func (v *View) seesDirect(g *store.Group) bool {
	return !g.Kind.Fed() && g.Require.Empty() && g.Exclude.Empty() && v.manages(g)
}

// listing decides whom one group lists for a caller who may view it.
type listing struct {
	reach  schema.Exposure
	self   *store.Subject
	direct store.Subjects // listed whatever their rank
}

func (v *View) listingOf(g *store.Group) listing {
	l := listing{reach: v.reachIn(g), self: v.self}
	if l.reach < schema.Hidden && v.seesDirect(g) {
		l.direct = g.Direct
	}
	return l
}

func (l *listing) shows(s *store.Subject) bool {
	return s.Exposure() <= l.reach || s == l.self || l.direct.Has(s.Num)
}

// placeOf tells whether s, which may be nil, is a member of g as the caller
// knows it. Every way of asking about one membership ends here.
func (v *View) placeOf(s *store.Subject, g *store.Group, named naming) truth {
	return v.knownPlace(s, g, named, s != nil && g.Effective.Has(s.Num))
}

// knownPlace is placeOf, given whether s truly is a member.
func (v *View) knownPlace(s *store.Subject, g *store.Group, named naming, member bool) truth {
	switch {
	case member && s == v.self && showsOwnPlace(g):
		return yes
	case !v.mayView(g):
		return undefined
	case !member:
		return no
	case named == byName && v.has(authorizes), s.Exposure() == schema.Listed: // every reach includes these
		return yes
	}
	l := v.listingOf(g)
	return truthOf(l.shows(s))
}

// showsOwnPlace reports whether g's members always know that they are in it.
func showsOwnPlace(g *store.Group) bool {
	_, covered := readingOf(g.Kind)
	return covered
}

// sendsRosters reports whether the caller is sent lists of members. An
// authorizer is not, since on each denial Apache would compare every value.
func (v *View) sendsRosters() bool { return !v.has(authorizes) || v.has(carriesMail|seesEveryone) }

// showsHolder reports whether the caller may know of s as one who holds a role on g or changed it.
func (v *View) showsHolder(s *store.Subject, g *store.Group) bool {
	return s.Exposure() <= schema.RoleHidden || v.seesWhole(s) || v.holds(g, schema.Admin)
}

// groupModified returns when what the caller sees of g, apart from its members, last changed.
func (v *View) groupModified(g *store.Group) store.Stamp {
	if g.HiddenAdminsModified > g.Modified && (v.has(seesEveryone) || v.holds(g, schema.Admin)) {
		return g.HiddenAdminsModified
	}
	return g.Modified
}

// rosterModified returns when the roster that the caller sees last changed, or 0 if it sees none.
func (v *View) rosterModified(g *store.Group) store.Stamp {
	if !v.mayView(g) {
		return 0
	}
	return max(g.Created, g.RosterModified[v.followedRank(g)])
}

// followedRank returns the rank whose changes a viewer of g may know of.
func (v *View) followedRank(g *store.Group) schema.Exposure {
	if !g.Draws() && v.seesDirect(g) {
		return schema.Hidden
	}
	return v.reachIn(g)
}

// personModified returns when the parts of s that the caller sees last changed.
func (v *View) personModified(s *store.Subject, seen facets) store.Stamp {
	modified := s.NameModified
	if !v.seesWhole(s) {
		modified = max(modified, s.SuppressionModified)
	}
	if seen&address != 0 {
		modified = max(modified, s.AddressModified)
	}
	if seen&role != 0 {
		modified = max(modified, s.RoleModified)
	}
	return modified
}
