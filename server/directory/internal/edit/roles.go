package edit

import (
	"slices"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
	"github.com/groupsd/groupsd/server/directory/internal/view"
	"github.com/groupsd/groupsd/store"
)

func (d *draft) planRoles(g *store.Group, e *Edit, c *store.GroupChange) error {
	if !e.changesRoles() {
		return nil
	}
	if !d.IsAdmin(g) {
		if !d.MayRegain(g) {
			return refusal.New(refusal.InsufficientAccess, "%s: changing its roles takes the admin role", g.ID)
		}
		if len(e.Revoke) > 0 || !slices.Equal(e.Grant, []view.Assignment{{Role: schema.Admin, Member: d.Me.Member()}}) {
			return refusal.New(refusal.InsufficientAccess, "%s: changing its roles takes the admin role, which you may grant yourself as an admin of its stem", g.ID)
		}
	}
	for _, a := range e.Revoke {
		if !d.IsAssigned(g, a) {
			if err := d.refuseNamesake(a.Member, func(other schema.Member) bool { return d.IsAssigned(g, view.Assignment{Role: a.Role, Member: other}) }); err != nil {
				return err
			}
			d.Warn("%s did not have the %s role on %s", a.Member, a.Role, g.ID)
		}
		c.Revoke = append(c.Revoke, store.Assignment(a))
	}
	for _, a := range e.Grant {
		if _, err := schema.ParseRole(string(a.Role)); err != nil {
			return refusal.New(refusal.InvalidSyntax, "%v", err)
		}
		if err := d.checkRecipient(a.Member); err != nil {
			return err
		}
		if holder := d.NamedGroup(a.Member); holder != nil && holder != g && !d.IsAssigned(g, a) && !d.MayGiveRoleTo(holder) {
			return refusal.New(refusal.InsufficientAccess, "to give a role to %s you must be able to view its members, since it is restricted or confidential, or draws on a group that is", holder.ID)
		}
		if a.Member.Kind == schema.AnyoneMember && (a.Role == schema.Admin || a.Role == schema.Updater) {
			d.Warn("every person and application that can bind may now view and change the members of %s; optin lets them add only themselves", g.ID)
		}
		c.Grant = append(c.Grant, store.Assignment(a))
	}
	return nil
}

// IsAssigned reports whether g has an assignment, for a caller who is its admin.
func (v Editor) IsAssigned(g *store.Group, a view.Assignment) bool {
	return slices.ContainsFunc(g.Holders(a.Role), func(h store.Holder) bool { return v.Snap.NameOf(h) == a.Member })
}

// liveAdmins returns the admins of g that have neither left nor gone.
func (v Editor) liveAdmins(g *store.Group) []store.Holder {
	return slices.DeleteFunc(g.Holders(schema.Admin), func(h store.Holder) bool { return !v.HolderPresent(h) })
}

// checkNewAdmins refuses an admin who would bring a source of g back into sight.
// v is the view before e, and after the one that it gives.
func (v Editor) checkNewAdmins(g *store.Group, after Editor, e *Edit) error {
	if v.MayAppointAdmins(g) || !slices.ContainsFunc(v.UnseenSources(g).Slice(), func(n store.GroupNum) bool { return after.Snap.Dependents(n)[g.Num] }) {
		return nil
	}
	for _, a := range e.Grant {
		if a.Role == schema.Admin && a.Member != v.Me.Member() && !v.IsAssigned(g, a) {
			return refusal.New(refusal.InsufficientAccess, "%s draws on a group that its admins may no longer view; remove that link, or ask for the right to view it, before you make another admin", g.ID)
		}
	}
	return nil
}

// warnOfLostSight names each application that is still a group's viewer, but that
// the change to edited keeps from viewing it. It goes by what the caller may know.
func (d *draft) warnOfLostSight(edited *store.Group) {
	for n := range d.Snap.Curated().All() {
		before, after := d.Start.Snap.Group(n), d.Snap.Group(n)
		if before == nil || !after.Draws() || !d.Start.SeesMakeup(before) && (!before.DrawsOn(edited.Num) || !d.Start.IsAdmin(edited)) {
			continue
		}
		for _, app := range d.ViewingApps(after) {
			unseen := app.UnseenSources(after)
			if unseen.Empty() {
				continue
			}
			was := d.Start.Supposing(app.Me)
			switch {
			case !was.IsViewer(before) || unseen.Minus(was.UnseenSources(before)).Empty():
			case !d.Administers():
				d.Warn("the application %s can no longer view %s, unless it has been given the right to view all that this group draws on", app.Me.Name, after.ID)
			case was.MayView(before):
				d.Warn("the application %s can no longer view %s, which draws on a group that it may not view", app.Me.Name, after.ID)
			}
		}
	}
}
