package edit

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
	"github.com/groupsd/groupsd/server/directory/internal/view"
	"github.com/groupsd/groupsd/store"
)

// Edit is an atomic change to one group. What is nil or empty stays as it is.
type Edit struct {
	// Remove, then Add, change the direct members and nested groups. Adding one
	// who is there gives that membership the new end.
	Remove, Add []schema.Member
	Until       time.Time // ends the memberships in Add; zero: never
	// From, if it is yet to come, puts off the memberships in Add until then.
	From time.Time
	// Grace is how long the groups in Add keep those who leave them; 0 lifts it.
	Grace *time.Duration

	Revoke, Grant []view.Assignment

	DisplayName, Description *string
	Classification           *schema.Classification
	Rule                     string // a rule group's new expression

	// Contact is a NetID, a mail address, or "" for none.
	Contact *string
	// Requests says whether anyone may ask to join.
	Requests *bool

	Unrequire, Require []schema.GroupID
	Unexclude, Exclude []schema.GroupID

	// Follow says whether the links to employee and course groups in Add, Require and
	// Exclude move to those groups' successors when the biennium or the term turns.
	Follow *bool

	Exchange, Google *bool
	Senders          *view.Senders

	// ReviewEvery is how often the members of the group and of those under it must be
	// confirmed. ReviewDeadline ends the unconfirmed that long after it is due. 0 lifts either.
	ReviewEvery, ReviewDeadline *time.Duration

	cancel []schema.Member // lose their starts, and keep any membership
}

func (e *Edit) changesMembers() bool { return len(e.Add)+len(e.Remove)+len(e.cancel) > 0 }

func (e *Edit) changesRoles() bool { return len(e.Grant)+len(e.Revoke) > 0 }

func (e *Edit) changesProfile() bool {
	return e.DisplayName != nil || e.Description != nil || e.Classification != nil || e.Contact != nil || e.Requests != nil
}

func (e *Edit) changesConditions() bool {
	return len(e.Require)+len(e.Unrequire)+len(e.Exclude)+len(e.Unexclude) > 0
}

func (e *Edit) changesMail() bool { return e.Exchange != nil || e.Google != nil || e.Senders != nil }

// changesSight reports whether e does more than add and remove people, and so
// has consequences to check.
func (e *Edit) changesSight() bool {
	notPerson := func(m schema.Member) bool { return m.Kind != schema.PersonMember }
	return e.changesRoles() || e.changesConditions() || e.changesMail() || e.Classification != nil ||
		slices.ContainsFunc(e.Add, notPerson) || slices.ContainsFunc(e.Remove, notPerson)
}

// EditGroup applies e to a group, or refuses all of it.
func (v Editor) EditGroup(ctx context.Context, id schema.GroupID, e Edit) (view.Receipt, error) {
	return v.ReviseGroup(ctx, id, func(Editor) (Edit, error) { return e, nil })
}

// ReviseGroup is like [Editor.EditGroup], for an edit that depends on the group's
// state: decide gets the caller's view of the state that the edit will follow.
// It must be quick, and may be called more than once.
func (v Editor) ReviseGroup(ctx context.Context, id schema.GroupID, decide func(Editor) (Edit, error)) (view.Receipt, error) {
	return v.update(ctx, func(d *draft) error {
		if d.openStem(id) || d.openServiceGroup(id) {
			if err := d.advance(); err != nil {
				return err
			}
		}
		return d.revise(id, decide)
	})
}

// Plan adds an edit to a change that another room has begun, and judges it like any other.
func Plan(d *view.Draft, g *store.Group, e Edit) error {
	return (&draft{Editor{d.Start}, d}).edit(g, e)
}

func (d *draft) revise(id schema.GroupID, decide func(Editor) (Edit, error)) error {
	g, err := d.NeedGroup(id)
	if err != nil {
		return err
	}
	e, err := decide(d.Editor)
	if err != nil {
		return err
	}
	return d.edit(g, e)
}

func (d *draft) edit(g *store.Group, e Edit) error {
	if err := d.checkEditable(g, &e); err != nil {
		return err
	}
	c := store.GroupChange{ID: g.ID}
	for _, plan := range []func(*store.Group, *Edit, *store.GroupChange) error{
		d.planMembers, d.planStarts, d.planGrace, d.planRoles, d.planProfile, d.planReception,
		d.planConditions, d.planFollow, d.planMail, d.planRule, d.planReview,
	} {
		if err := plan(g, &e, &c); err != nil {
			return err
		}
	}
	d.Add(c)
	if !e.changesSight() {
		d.warnOfRemaining(g, c.Remove)
		return nil
	}
	before, admins := d.Editor, d.liveAdmins(g)
	if err := d.advance(); err != nil {
		return err
	}
	if len(admins) > 0 && len(d.liveAdmins(d.Snap.Group(g.Num))) == 0 {
		return refusal.New(refusal.ConstraintViolation, "%s: its last admin cannot be removed; make another admin first", g.ID)
	}
	if err := cmp.Or(before.checkNewAdmins(g, d.Editor, &e), d.protectMail(before, g, &e)); err != nil {
		return err
	}
	d.warnOfRemaining(d.Snap.Group(g.Num), c.Remove)
	d.warnOfLostSight(g)
	return nil
}

// checkEditable refuses what no one may do by hand to such a group, and what
// takes an admin if the caller is none. Members and roles have finer rules.
func (d *draft) checkEditable(g *store.Group, e *Edit) error {
	notViewer := func(a view.Assignment) bool { return a.Role != schema.Viewer }
	byHand := e.changesMembers() || e.changesConditions()
	switch {
	case g.Kind == schema.RuleGroup:
		if byHand || e.Classification != nil && *e.Classification != g.Classification || slices.ContainsFunc(e.Grant, notViewer) {
			return refusal.New(refusal.Unwilling, "%s is a rule group: its rule decides its members, it stays restricted, and its only role is viewer", g.ID)
		}
	case e.Rule != "":
		return refusal.New(refusal.Unwilling, "%s is not a rule group; a rule is given when a group is created", g.ID)
	case g.Kind.Fed():
		if byHand || e.changesRoles() || e.changesProfile() {
			return refusal.New(refusal.Unwilling, "%s is a fed group: only its feed changes it, apart from its mail settings", g.ID)
		}
	case g.Kind == schema.ServiceGroup && g.ID.Parent() == "":
		return refusal.New(refusal.Unwilling, "%s is a built-in stem, and cannot be changed", g.ID)
	case g.Kind == schema.ServiceGroup:
		if err := d.NeedAdmin("change a service group"); err != nil {
			return err
		}
		if e.changesRoles() || e.changesProfile() || e.changesMail() {
			return refusal.New(refusal.Unwilling, "%s is a service group: only its membership can be changed", g.ID)
		}
	}
	if (e.changesProfile() || e.changesConditions() || e.changesMail() || e.Rule != "") && !d.IsAdmin(g) {
		return refusal.New(refusal.InsufficientAccess, "%s: changing its settings takes the admin role", g.ID)
	}
	return nil
}
