package policy

import (
	"slices"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
)

// holds reports whether the caller has any of roles on g. A service
// administrator and, on a NetID's stem, its naming authority are admins.
func (v *Viewer) holds(g *store.Group, roles ...schema.Role) bool {
	if slices.Contains(roles, schema.Admin) &&
		(v.has(administers) || g.Authority != 0 && g.ID.Parent() == schema.PersonalStem && v.speaksFor(v.Snap.Subject(g.Authority))) {
		return true
	}
	return slices.ContainsFunc(g.Grants, func(grant store.Grant) bool {
		return slices.Contains(roles, grant.Role) && (v.is(grant.Holder) || grant.Group == g.Num && v.wasLastIn(g))
	})
}

func (v *Viewer) is(h store.Holder) bool {
	return v.Me != nil && (h.Anyone || h.Subject == v.Me.Num || v.groups.Has(h.Group))
}

// wasLastIn reports whether the caller was a member of g when it went.
func (v *Viewer) wasLastIn(g *store.Group) bool {
	return g.Gone && v.Me != nil && g.Suspended.Has(v.Me.Num)
}

// IsAdmin reports whether the caller may change g's settings and roles, see who
// uses it, cut those off, and delete it.
func (v *Viewer) IsAdmin(g *store.Group) bool { return v.holds(g, schema.Admin) }

// Manages reports whether the caller may change g's members, if anyone may by hand.
func (v *Viewer) Manages(g *store.Group) bool { return v.holds(g, schema.Admin, schema.Updater) }

// MayJoin reports whether the caller may add itself to g without managing it.
func (v *Viewer) MayJoin(g *store.Group) bool { return v.holds(g, schema.OptIn) }

// MayLeave reports whether the caller may remove itself from g without managing it.
func (v *Viewer) MayLeave(g *store.Group) bool { return v.holds(g, schema.OptOut) }

// MayCreateUnder reports whether a role lets the caller name groups under a stem.
func (v *Viewer) MayCreateUnder(stem *store.Group) bool {
	return v.holds(stem, schema.Admin, schema.Creator)
}

// WasMadeManager leaves aside the rights of a service administrator, which reach every group.
func (v *Viewer) WasMadeManager(g *store.Group) bool {
	return slices.ContainsFunc(g.Grants, func(grant store.Grant) bool {
		return (grant.Role == schema.Admin || grant.Role == schema.Updater) && !grant.Anyone && v.is(grant.Holder)
	})
}

// WasMadeCreator is like [Viewer.WasMadeManager], for naming groups under g.
func (v *Viewer) WasMadeCreator(g *store.Group) bool {
	return slices.ContainsFunc(g.Grants, func(grant store.Grant) bool {
		return (grant.Role == schema.Admin || grant.Role == schema.Creator) && v.is(grant.Holder)
	})
}

// MayGiveRoleTo reports whether the caller may give a role to a group's members.
// Who then has the role shows who is in the group, so a private one must be in sight.
func (v *Viewer) MayGiveRoleTo(holder *store.Group) bool {
	return !v.lineageOf(holder).secret || v.MayView(holder) || v.Manages(holder) && !holder.Draws()
}

// MayAppointAdmins reports whether the caller may make others admins of g. While
// g draws on a public group that is out of sight, a new admin could bring it back.
func (v *Viewer) MayAppointAdmins(g *store.Group) bool { return !v.lineageOf(g).lapsed }

// speaksFor reports whether the caller is the naming authority of holder's stem.
func (v *Viewer) speaksFor(holder *store.Subject) bool {
	if v.Me == nil || v.Me.Kind != schema.PersonMember || !hasStem(holder) {
		return false
	}
	if holder.Person().Type == schema.SharedNetID {
		return v.Snap.Owners(holder).Has(v.Me.Num)
	}
	return holder == v.Me
}

func hasStem(s *store.Subject) bool {
	if s == nil || s.State != store.Active || schema.PersonalStem.Child(s.Name) == schema.ServiceStem {
		return false
	}
	kind := s.Person().Type
	return kind == "" || kind == schema.PersonalNetID || kind == schema.SharedNetID
}

// StemHolder returns who holds the NetID of a stem such as u_rlbob, if the
// caller may bring that stem into being, and otherwise nil.
func (v *Viewer) StemHolder(id schema.GroupID) *store.Subject {
	if id.Parent() != schema.PersonalStem {
		return nil
	}
	holder := v.Snap.Person(schema.NetID(id[len(schema.PersonalStem)+1:]))
	if v.speaksFor(holder) || v.has(administers) && hasStem(holder) {
		return holder
	}
	return nil
}

// MayRegain reports whether the caller may make itself an admin of g, as an
// admin of a stem above it. That stops where a NetID has changed hands.
func (v *Viewer) MayRegain(g *store.Group) bool { return v.regains(g, v.Snap.StemsOf(g.ID)) }

func (v *Viewer) regains(g *store.Group, stems store.Groups) bool {
	if !IsSelfService(g) || v.Me == nil {
		return false
	}
	for n := range stems.All() {
		if stem := v.Snap.Group(n); governs(stem, g) && v.IsAdmin(stem) {
			return true
		}
	}
	return v.speaksFor(v.Snap.Subject(g.Authority))
}

// governs reports whether a stem that g stands or stood under, which may be deleted, has a say in it.
func governs(stem, g *store.Group) bool {
	return stem != nil && !stem.Gone && stem.Authority == g.Authority
}

// StemThatKeeps returns one of g's stems that it would leave by taking the name to, and
// whose admin the caller neither is nor can become, or nil.
func (v *Viewer) StemThatKeeps(g *store.Group, stems store.Groups, to schema.GroupID) *store.Group {
	for n := range stems.All() {
		if stem := v.Snap.Group(n); governs(stem, g) && !to.Within(stem.ID) && IsSelfService(stem) && !v.IsAdmin(stem) && !v.MayRegain(stem) {
			return stem
		}
	}
	return nil
}

// MayCarry reports whether the caller, in renaming stem, may move a group under it along.
func (v *Viewer) MayCarry(stem, child *store.Group) bool {
	return v.has(administers) || !child.Kind.Fed() && child.Authority == stem.Authority
}

// IsSelfService reports whether g is one that people make, change and delete.
func IsSelfService(g *store.Group) bool {
	return g.Kind == schema.SelfServiceGroup || g.Kind == schema.ExceptionalGroup
}

// IsReviewed reports whether g's members are kept by hand, and so can be confirmed.
func IsReviewed(g *store.Group) bool {
	return IsSelfService(g) || g.Kind == schema.ServiceGroup && g.ID.Parent() != ""
}

// SetsTermsFor reports whether the terms of review that a stem has hold for g, which is or stands under it.
func SetsTermsFor(stem, g *store.Group) bool {
	return stem.Authority == g.Authority || stem.Kind == schema.ServiceGroup
}

// MayLapse reports whether g's unconfirmed members may end by themselves. That must
// let no one past an exclusion, nor take the service's own rights away.
func (w *World) MayLapse(g *store.Group) bool {
	for n := range w.Snap.Dependents(g.Num) {
		if !IsSelfService(w.Snap.Group(n)) {
			return false
		}
	}
	return !w.Snap.UnderExclusion(g.Num)
}

// Oversees reports whether the caller may know how g is looked after: it manages g, or can make itself its admin.
func (v *Viewer) Oversees(g *store.Group) bool { return v.Manages(g) || v.MayRegain(g) }

// Tends reports whether g's upkeep falls to the caller: by a role of its own or, for
// the service groups, as a service administrator.
func (v *Viewer) Tends(g *store.Group) bool {
	return v.WasMadeManager(g) || v.has(administers) && (g.Kind == schema.ServiceGroup || v.Me == nil && !g.Kind.Fed())
}

// HasNoAdminLeft reports whether g has had admins, and has none that the caller knows to be present.
func (v *Viewer) HasNoAdminLeft(g *store.Group) bool {
	admins := g.Holders(schema.Admin)
	return g.Orphaned || len(admins) > 0 && !slices.ContainsFunc(admins, v.HolderPresent)
}

// HolderPresent reports whether a holder has neither left, as far as the caller knows, nor gone.
func (v *Viewer) HolderPresent(h store.Holder) bool {
	return h.Anyone || v.Present(v.Snap.Subject(h.Subject)) || h.Group != 0 && !v.Snap.Group(h.Group).Gone
}

// MustFindAdmin reports whether it falls to the caller to give g an admin. Those who
// graduate leave many groups behind, which matter only while others use them.
func (v *Viewer) MustFindAdmin(g *store.Group) bool {
	if v.has(administers) {
		return !g.ID.Within(schema.PersonalStem) || !v.Snap.CitedBy(g.Num).Empty()
	}
	return v.MayRegain(g)
}
