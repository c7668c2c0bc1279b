package directory

import (
	"slices"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/store/numset"
)

func (d *draft) planRoles(g *store.Group, e *Edit, c *store.GroupChange) error {
	if !e.changesRoles() {
		return nil
	}
	if !d.holds(g, schema.Admin) {
		if !d.mayRegain(g) {
			return refuse(InsufficientAccess, "%s: changing its roles takes the admin role", g.ID)
		}
		if len(e.Revoke) > 0 || !slices.Equal(e.Grant, []Assignment{{schema.Admin, d.self.Member()}}) {
			return refuse(InsufficientAccess, "%s: changing its roles takes the admin role, which you may grant yourself as an admin of its stem", g.ID)
		}
	}
	for _, a := range e.Revoke {
		if !d.isAssigned(g, a) {
			if err := d.refuseNamesake(a.Member, func(other schema.Member) bool { return d.isAssigned(g, Assignment{a.Role, other}) }); err != nil {
				return err
			}
			d.warn("%s did not have the %s role on %s", a.Member, a.Role, g.ID)
		}
		c.Revoke = append(c.Revoke, store.Assignment(a))
	}
	for _, a := range e.Grant {
		if _, err := schema.ParseRole(string(a.Role)); err != nil {
			return refuse(InvalidSyntax, "%v", err)
		}
		if err := d.checkRecipient(a.Member); err != nil {
			return err
		}
		if a.Member.Kind == schema.AnyoneMember && (a.Role == schema.Admin || a.Role == schema.Updater) {
			d.warn("every person and application that can bind may now view and change the members of %s; optin lets them add only themselves", g.ID)
		}
		c.Grant = append(c.Grant, store.Assignment(a))
	}
	return nil
}

func (v *View) isAssigned(g *store.Group, a Assignment) bool {
	return slices.ContainsFunc(g.Holders(a.Role), func(h store.Holder) bool { return v.snap.NameOf(h) == a.Member })
}

// liveAdmins returns the admins of g that have neither left nor gone.
func (v *View) liveAdmins(g *store.Group) []store.Holder {
	return slices.DeleteFunc(g.Holders(schema.Admin), func(h store.Holder) bool {
		return h.Subject != 0 && v.snap.Subject(h.Subject).State != store.Active || h.Group != 0 && v.snap.Group(h.Group).Gone
	})
}

// warnOfLostSight names each application that is still a group's viewer, but can
// no longer view it for what the group draws on.
func (d *draft) warnOfLostSight() {
	var nums []store.SubjectNum
	for app := range d.snap.Apps() {
		nums = append(nums, app.Num)
	}
	apps := numset.Of(nums...)
	type change struct{ before, after *View }
	views := map[store.SubjectNum]change{}
	for n := range d.snap.Curated().All() {
		before, after := d.start.snap.Group(n), d.snap.Group(n)
		if before == nil || !after.Draws() {
			continue
		}
		for app := range d.knownHolders(after, apps).All() {
			view, ok := views[app]
			if !ok {
				caller := callerFor(d.snap.Subject(app))
				view = change{d.d.viewOf(d.start.state, caller), d.d.viewOf(d.state, caller)}
				views[app] = view
			}
			if view.before.mayView(before) && view.after.isViewer(after) && !view.after.mayView(after) {
				d.warn("the application %s can no longer view %s, which draws on a group that it may not view", view.after.self.Name, after.ID)
			}
		}
	}
}

// knownHolders returns those of subjects that the caller can tell to have a
// role that views g. Any other role would let a warning list a hidden viewer group.
func (v *View) knownHolders(g *store.Group, subjects store.Subjects) (holders store.Subjects) {
	for _, grant := range g.Grants {
		switch through := v.snap.Group(grant.Group); {
		case !slices.Contains(viewingRoles, grant.Role):
		case grant.Anyone:
			return subjects
		case subjects.Has(grant.Subject):
			holders = holders.With(grant.Subject)
		case through != nil:
			if found := through.Effective.Intersect(subjects); !found.Empty() && (v.mayView(through) || v.manages(through)) {
				holders = holders.Union(found)
			}
		}
	}
	return holders
}
