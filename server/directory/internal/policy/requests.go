package policy

import (
	"slices"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
)

// Petition is what the rules need to know of a request.
type Petition struct {
	Asker *store.Subject
	// Gainer is the person or application that approval would let in, or nil.
	Gainer *store.Subject
	// Custodians decide it or, if that is empty, the managers of Group, which is nil once deleted.
	Custodians schema.GroupID
	Group      *store.Group
}

// MayAsk reports whether the caller may make a request. Anyone may ask to join a group
// that takes requests, member or not, so that asking tells no one where they are.
// Custodians hear employees, and an application that asks for itself.
func (v *Viewer) MayAsk(p Petition) bool {
	if p.Custodians == "" {
		return v.Me != nil && p.Group != nil && p.Group.TakesRequests
	}
	return v.MayAskCustodians() || v.Me != nil && v.Me == p.Gainer
}

// MayAskCustodians reports whether the caller may ask for any unit's groups, or any application's access.
func (v *Viewer) MayAskCustodians() bool { return v.Me != nil && v.has(isEmployee|administers) }

// Hears reports whether the caller may see a request of another's, with its answer.
func (v *Viewer) Hears(p Petition) bool {
	if p.Custodians != "" {
		return v.has(administers | servicePowers[p.Custodians])
	}
	return p.Group != nil && v.Manages(p.Group)
}

// MayDecide reports whether the caller may answer a request. No one answers one that
// they made or would gain by, and no application does so by acting for someone.
func (v *Viewer) MayDecide(p Petition) bool {
	author := v.Author()
	party := func(s *store.Subject) bool { return s != nil && (s.Num == author.Subject || s.Num == author.Via) }
	return v.Hears(p) && !party(p.Asker) && !party(p.Gainer)
}

// IsAwaited reports whether a request waits for the caller. It waits for a service
// administrator as such only while there is no one else to answer it.
func (v *Viewer) IsAwaited(p Petition) bool {
	if !v.MayDecide(p) {
		return false
	}
	if !v.has(administers) {
		return true
	}
	other := func(n store.SubjectNum) bool {
		s := v.Snap.Subject(n)
		return MayBind(s) && s != p.Asker && s != p.Gainer
	}
	hasOther := func(g *store.Group) bool {
		if g != nil {
			for n := range g.Effective.All() {
				if other(n) {
					return true
				}
			}
		}
		return false
	}
	if p.Custodians != "" {
		return v.has(servicePowers[p.Custodians]) || !hasOther(v.Snap.GroupByID(p.Custodians))
	}
	return v.WasMadeManager(p.Group) || !slices.ContainsFunc(p.Group.Grants, func(grant store.Grant) bool {
		return (grant.Role == schema.Admin || grant.Role == schema.Updater) && (other(grant.Subject) || hasOther(v.Snap.Group(grant.Group)))
	})
}

// ShowsDecider reports whether a caller who [Viewer.Hears] a request may know that s
// answered it. One who only asked may not: that would show who is in a group that holds a role.
func (v *Viewer) ShowsDecider(s *store.Subject) bool {
	return s.Exposure() <= schema.RoleHidden || v.seesWhole(s)
}
