package edit

import (
	"context"
	"slices"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/policy"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
	"github.com/groupsd/groupsd/server/directory/internal/view"
	"github.com/groupsd/groupsd/store"
)

// CreateGroup makes a group, with the caller as its admin and its own members as
// its viewers, and applies e to it. With e.Rule it makes a rule group, which has neither.
func (v Editor) CreateGroup(ctx context.Context, id schema.GroupID, naming Naming, e Edit) (view.Receipt, error) {
	return v.update(ctx, func(d *draft) error {
		if err := d.create(id, naming, e.Rule != ""); err != nil {
			return err
		}
		return d.edit(d.Snap.GroupByID(id), e)
	})
}

// DeriveGroup is like [Editor.CreateGroup] under a stem, for an edit that depends
// on the new group: see [Editor.ReviseGroup].
func (v Editor) DeriveGroup(ctx context.Context, id schema.GroupID, decide func(Editor) (Edit, error)) (view.Receipt, error) {
	return v.update(ctx, func(d *draft) error {
		if err := d.create(id, UnderStem, false); err != nil {
			return err
		}
		return d.revise(id, decide)
	})
}

func (d *draft) create(id schema.GroupID, naming Naming, byRule bool) error {
	creation, err := d.claim(id, naming)
	if err != nil {
		return err
	}
	d.openStem(id.Parent())
	switch {
	case byRule:
		if err := d.NeedAdmin("create a rule group"); err != nil {
			return err
		}
		if id.Parent() == schema.PersonalStem {
			return refusal.New(refusal.Unwilling, "%s is a NetID's stem, and cannot be a rule group", id)
		}
		creation.Kind = schema.RuleGroup
		d.Add(store.GroupChange{ID: id, Create: &creation, Profile: &schema.Profile{Classification: schema.Restricted}})
	case !d.openStem(id):
		d.Add(newGroup(id, creation, d.Me))
	}
	return d.advance()
}

func newGroup(id schema.GroupID, creation store.Creation, admin *store.Subject) store.GroupChange {
	c := store.GroupChange{ID: id, Create: &creation, Grant: []store.Assignment{{Role: schema.Viewer, Member: id.Member()}}}
	if admin != nil {
		c.Grant = append(c.Grant, store.Assignment{Role: schema.Admin, Member: admin.Member()})
	}
	return c
}

// openStem creates id, if it is a NetID's stem that the caller uses for the first time.
func (d *draft) openStem(id schema.GroupID) (opened bool) {
	holder := d.StemHolder(id)
	if holder == nil || d.Snap.GroupByID(id) != nil {
		return false
	}
	d.Add(newGroup(id, store.Creation{Authority: holder.Num}, holder))
	return true
}

// removable returns a group that the caller may delete or rename.
func (d *draft) removable(id schema.GroupID, verb string) (*store.Group, error) {
	g, err := d.NeedGroup(id)
	switch {
	case err != nil:
		return nil, err
	case !policy.IsSelfService(g) && g.Kind != schema.RuleGroup:
		return nil, refusal.New(refusal.Unwilling, "%s is a fed or service group, and those cannot be %s by hand", id, verb)
	case !d.IsAdmin(g):
		return nil, refusal.New(refusal.InsufficientAccess, "%s can be %s only by one of its admins", id, verb)
	}
	return g, nil
}

// RenameGroup gives a group a new ID, and carries the groups under it along.
func (v Editor) RenameGroup(ctx context.Context, id, newID schema.GroupID, naming Naming) (view.Receipt, error) {
	return v.update(ctx, func(d *draft) error { return d.rename(id, newID, naming) })
}

func (d *draft) rename(id, newID schema.GroupID, naming Naming) error {
	g, err := d.removable(id, "renamed")
	if err != nil {
		return err
	}
	if naming == UnderStem && g.Kind == schema.ExceptionalGroup && newID.Parent() == "" {
		naming = Exception
	}
	claimed, err := d.claim(newID, naming)
	carried := slices.Collect(d.Snap.Under(id))
	switch {
	case g.Kind == schema.RuleGroup:
		return refusal.New(refusal.Unwilling, "%s is a rule group, and fed groups cannot be renamed by hand", id)
	case err != nil:
		return err
	case newID.Within(id):
		return refusal.New(refusal.NamingViolation, "%s cannot move under itself", id)
	case naming == Exception && len(carried) > 0:
		return refusal.New(refusal.NamingViolation, "%s: an exceptional name is never a stem, and these stand under %s: %s", newID, id, view.ListGroups(carried))
	}
	if stem := d.StemThatKeeps(g, d.Snap.StemsOf(id), newID); stem != nil {
		return refusal.New(refusal.InsufficientAccess, "moving %s out of %s takes the admin role on that stem", id, stem.ID)
	}
	d.openStem(newID.Parent())
	d.warnOfLostName(g)
	d.Add(store.GroupChange{ID: id, Rename: &store.Renaming{ID: newID, Kind: claimed.Kind, Authority: claimed.Authority}})
	for _, child := range carried {
		to, err := schema.ParseGroupID(string(newID + child.ID[len(id):]))
		switch {
		case err != nil:
			return refusal.New(refusal.NamingViolation, "%s cannot be carried along: %v", child.ID, err)
		case child.Kind.Fed() && child.Kind != schema.RuleGroup:
			return refusal.New(refusal.Unwilling, "%s stands under %s, and fed groups cannot be renamed by hand", child.ID, id)
		case !d.MayCarry(g, child):
			return refusal.New(refusal.InsufficientAccess, "%s stands under %s, and only a service administrator may move it", child.ID, id)
		case d.Snap.Person(schema.NetID(to)) != nil:
			return refuseNetID(to)
		}
		if err := d.checkNotLoaded(to); err != nil {
			return err
		}
		d.warnOfLostName(child)
		d.Add(store.GroupChange{ID: child.ID, Rename: &store.Renaming{ID: to, Kind: child.Kind, Authority: claimed.Authority}})
	}
	before := d.Editor
	if err := d.advance(); err != nil {
		return err
	}
	return d.putOffDeadlines(before, append(carried, g))
}
