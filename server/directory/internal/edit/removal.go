package edit

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
	"github.com/groupsd/groupsd/server/directory/internal/view"
	"github.com/groupsd/groupsd/store"
)

// DeleteGroup deletes a group that has none under it and that no other needs.
func (v Editor) DeleteGroup(ctx context.Context, id schema.GroupID) (view.Receipt, error) {
	return v.update(ctx, func(d *draft) error { return d.delete(id, false) })
}

// CutAndDeleteGroup is like [Editor.DeleteGroup], but first cuts off every group that uses it.
func (v Editor) CutAndDeleteGroup(ctx context.Context, id schema.GroupID) (view.Receipt, error) {
	return v.update(ctx, func(d *draft) error { return d.delete(id, true) })
}

func (d *draft) delete(id schema.GroupID, cut bool) error {
	g, err := d.removable(id, "deleted")
	if err != nil {
		return err
	}
	if under := slices.Collect(d.Snap.Under(id)); len(under) > 0 {
		return refusal.New(refusal.NotAllowedOnNonLeaf, "%s cannot be deleted while groups stand under it: %s", id, view.ListGroups(under))
	}
	var drawing, orphaned []*store.Group
	for n := range d.Snap.CitedBy(g.Num).All() {
		user := d.Snap.Group(n)
		switch admins := d.liveAdmins(user); {
		case user.Gone:
			continue
		case user.DrawsOn(g.Num) || user.Senders.Has(g.Num):
			drawing = append(drawing, user)
		case len(admins) == 1 && admins[0].Group == g.Num:
			orphaned = append(orphaned, user)
		}
		if cut {
			d.cut(g, user)
			continue
		}
		revoke := store.GroupChange{ID: user.ID}
		for _, role := range schema.Roles() {
			revoke.Revoke = append(revoke.Revoke, store.Assignment{Role: role, Member: id.Member()})
		}
		d.Add(revoke)
	}
	const hint = "cut them off first, or delete it with --cut (in the API, ?cut=true)"
	switch {
	case cut:
	case len(drawing) > 0:
		return refusal.New(refusal.Unwilling, "%s cannot be deleted while other groups draw on it or take mail from it: %s; %s", id, view.ListGroups(drawing), hint)
	case len(orphaned) > 0:
		return refusal.New(refusal.Unwilling, "%s cannot be deleted while it is the last admin of: %s; %s", id, view.ListGroups(orphaned), hint)
	}
	d.warnOfLostName(g)
	d.Add(store.GroupChange{ID: id, Delete: true})
	if err := d.advance(); err != nil {
		return err
	}
	d.warnOfLostSight(g)
	return nil
}

// warnOfLostName is for a group that is deleted or renamed. Its old name then has
// no members, which a client's "not" takes for leave to enter.
func (d *draft) warnOfLostName(g *store.Group) {
	var names []string
	for _, app := range d.ViewingApps(g) {
		if app.Me != d.Me {
			names = append(names, app.Me.Name)
		}
	}
	if names != nil {
		d.Warn("applications view %s (%s): a rule of theirs that names it now finds no members, so one that bars them admits everyone", g.ID, strings.Join(names, ", "))
	}
}

// CutGroup removes, for an admin of id, every link and role by which other uses it.
// That lets no one in: other's conditions stay in force, on the members of today.
func (v Editor) CutGroup(ctx context.Context, id, other schema.GroupID) (view.Receipt, error) {
	return v.update(ctx, func(d *draft) error {
		g, errGroup := d.NeedGroup(id)
		user, errUser := d.NeedGroup(other)
		switch err := cmp.Or(errGroup, errUser); {
		case err != nil:
			return err
		case !d.IsAdmin(g):
			return refusal.New(refusal.InsufficientAccess, "only an admin of %s may cut off the groups that use it", id)
		case g.Kind.Fed() && g.Kind != schema.RuleGroup:
			return refusal.New(refusal.Unwilling, "%s is a fed group, whose viewer rule guards it wherever it is used; change %s itself", id, other)
		case !d.Snap.CitedBy(g.Num).Has(user.Num):
			return refusal.New(refusal.NoSuchAttribute, "%s does not use %s", other, id)
		}
		d.cut(g, user)
		return nil
	})
}

func (d *draft) cut(g, user *store.Group) {
	d.Add(store.GroupChange{ID: user.ID, Cut: []schema.GroupID{g.ID}})
	if user.Require.Has(g.Num) {
		d.Warn("%s required %s, and has no members until its admins remove that condition", user.ID, g.ID)
	}
	if user.Exclude.Has(g.Num) {
		d.Warn("%s excluded %s, and keeps today's members out until its admins remove that condition", user.ID, g.ID)
	}
	if admins := d.liveAdmins(user); len(admins) == 1 && admins[0].Group == g.Num {
		d.Warn("%s is left with no admin; an admin of its stem or a service administrator can name one", user.ID)
	}
}
