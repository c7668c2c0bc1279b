package policy

import (
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
)

// Facets are the parts of a person that a caller sees. With none, the person
// does not exist for that caller.
type Facets uint8

// The facets.
const (
	Existence    Facets = 1 << iota // the NetID, and places in groups
	AccountNames                    // the principal and account names, and the UUID
	MailAddress
	Identity // names and times
	Address
	Role
	// StudentAffiliation and WorkerType are parts of the role that a site may guard.
	StudentAffiliation
	WorkerType

	everything = ^Facets(0)
)

// Naming tells whether the caller asked about a person by exact name. An
// authorizer then learns their true memberships, so that privacy locks no one out.
type Naming bool

// The two ways to ask.
const (
	ByName  Naming = true
	Unnamed Naming = false
)

func (v *Viewer) seesWhole(s *store.Subject) bool { return s == v.Me || v.has(seesEveryone) }

func (v *Viewer) names(named Naming) bool { return named == ByName && v.has(authorizes) }

// FacetsOf applies the suppression code of s, which may be nil.
func (v *Viewer) FacetsOf(s *store.Subject, named Naming) (seen Facets) {
	switch {
	case s == nil || s.State != store.Active && v.Snap.MemberOf(s.Num).Empty():
		return 0
	case v.seesWhole(s):
		return everything
	case s.State != store.Active && !v.viewsGroupOf(s):
		return 0
	}
	exposure := s.Exposure()
	if exposure <= schema.RoleHidden {
		seen = everything &^ v.guarded(named)
		if s.Suppression.HidesAddress() {
			seen &^= Address
		}
		if s.Suppression.HidesRole() {
			seen &^= Role | StudentAffiliation | WorkerType
		}
	}
	if exposure == schema.MailOnly && v.has(carriesMail) {
		seen |= Existence | MailAddress
	}
	if v.names(named) {
		seen |= Existence | AccountNames
	}
	return seen
}

// guarded returns what would list the restricted groups of students for one who may not view them.
func (v *Viewer) guarded(named Naming) (facets Facets) {
	if !v.settings.GuardStudentStatus || v.names(named) {
		return 0
	}
	if !v.has(isEmployee | readsAffiliations) {
		facets |= StudentAffiliation
	}
	if !v.has(isEmployee | readsStudentEmployees) {
		facets |= WorkerType
	}
	return facets
}

// reach returns the highest rank of people that the caller finds listed in a
// group. Being in a fed group, or in one that draws on one, is part of a role.
func (v *Viewer) reach(fed bool) schema.Exposure {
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

func (v *Viewer) reachIn(g *store.Group) schema.Exposure { return v.reach(v.lineageOf(g).fed) }

// stays reports whether s is still here, for all that its suppression lets anyone know.
func stays(s *store.Subject) bool {
	return s.State == store.Active || s.State == store.Left && !s.LeftInSight()
}

// Present reports whether s, which may be nil, can be given a place or a role, as
// far as the caller knows. That a hidden person has left is not for a group's managers to learn.
func (v *Viewer) Present(s *store.Subject) bool {
	return s != nil && (s.State == store.Active || stays(s) && !v.has(seesEveryone|authorizes))
}

// ShowsHolder reports whether the caller may know of s as one who holds a role on g.
func (v *Viewer) ShowsHolder(s *store.Subject, g *store.Group) bool {
	return s.Exposure() <= schema.RoleHidden || v.seesWhole(s) || v.IsAdmin(g)
}

// viewsGroupOf reports whether the caller may view a group that s is in. One whom the people
// feed lacks has an entry only for their places, so it must not tell of one that is out of sight.
func (v *Viewer) viewsGroupOf(s *store.Subject) bool {
	for n := range v.Snap.MemberOf(s.Num).All() {
		if v.MayView(v.Snap.Group(n)) {
			return true
		}
	}
	return false
}

// SeesHolderSuspended reports whether the caller knows that s, which may be nil and
// holds a role on g, has left.
func (v *Viewer) SeesHolderSuspended(s *store.Subject, g *store.Group) bool {
	return s != nil && s.State == store.Left && !v.Present(s) && v.Manages(g)
}
