package directory

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/groupsd/groupsd/internal/period"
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

	Revoke, Grant []Assignment

	DisplayName, Description *string
	Classification           *schema.Classification
	Rule                     string // a rule group's new expression

	Unrequire, Require []schema.GroupID
	Unexclude, Exclude []schema.GroupID

	// Follow says whether the links to employee and course groups in Add, Require and
	// Exclude move to those groups' successors when the biennium or the term turns.
	Follow *bool

	Exchange, Google *bool
	Senders          *Senders
}

func (e *Edit) changesMembers() bool { return len(e.Add)+len(e.Remove) > 0 }

func (e *Edit) changesRoles() bool { return len(e.Grant)+len(e.Revoke) > 0 }

func (e *Edit) changesProfile() bool {
	return e.DisplayName != nil || e.Description != nil || e.Classification != nil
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
func (v *View) EditGroup(ctx context.Context, id schema.GroupID, e Edit) (Receipt, error) {
	return v.ReviseGroup(ctx, id, func(*View) (Edit, error) { return e, nil })
}

// ReviseGroup is like [View.EditGroup], for an edit that depends on the group's
// state: decide gets the caller's view of the state that the edit will follow.
// It must be quick, and may be called more than once.
func (v *View) ReviseGroup(ctx context.Context, id schema.GroupID, decide func(*View) (Edit, error)) (Receipt, error) {
	return v.update(ctx, func(d *draft) error {
		if d.openStem(id) || d.openServiceGroup(id) {
			if err := d.advance(); err != nil {
				return err
			}
		}
		g, err := d.NeedGroup(id)
		if err != nil {
			return err
		}
		e, err := decide(d.View)
		if err != nil {
			return err
		}
		return d.edit(g, e)
	})
}

func (d *draft) edit(g *store.Group, e Edit) error {
	if err := d.checkEditable(g, &e); err != nil {
		return err
	}
	c := store.GroupChange{ID: g.ID}
	for _, plan := range []func(*store.Group, *Edit, *store.GroupChange) error{
		d.planMembers, d.planRoles, d.planProfile, d.planConditions, d.planFollow, d.planMail, d.planRule,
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
	before, admins := d.View, d.liveAdmins(g)
	if err := d.advance(); err != nil {
		return err
	}
	if len(admins) > 0 && len(d.liveAdmins(d.Snap.Group(g.Num))) == 0 {
		return refusal.New(refusal.ConstraintViolation, "%s: its last admin cannot be removed; make another admin first", g.ID)
	}
	if err := cmp.Or(before.checkNewAdmins(g, d.View, &e), d.protectMail(before, g, &e)); err != nil {
		return err
	}
	d.warnOfRemaining(d.Snap.Group(g.Num), c.Remove)
	d.warnOfLostSight(g)
	return nil
}

// checkEditable refuses what no one may do by hand to such a group, and what
// takes an admin if the caller is none. Members and roles have finer rules.
func (d *draft) checkEditable(g *store.Group, e *Edit) error {
	notViewer := func(a Assignment) bool { return a.Role != schema.Viewer }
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

const (
	maxDisplayName = 256
	maxDescription = 4096
)

func (d *draft) planProfile(g *store.Group, e *Edit, c *store.GroupChange) (err error) {
	if !e.changesProfile() {
		return nil
	}
	c.Profile = new(g.Profile)
	if e.Classification != nil {
		if c.Profile.Classification = *e.Classification; *e.Classification > schema.Confidential {
			return refusal.New(refusal.InvalidSyntax, "there is no classification %d", *e.Classification)
		}
	}
	if e.DisplayName != nil {
		if c.Profile.DisplayName, err = cleanText("display name", *e.DisplayName, maxDisplayName, ""); err != nil {
			return err
		}
	}
	if e.Description != nil {
		c.Profile.Description, err = cleanText("description", *e.Description, maxDescription, "\t\r\n")
	}
	return err
}

func cleanText(what, text string, limit int, allowed string) (string, error) {
	text = strings.TrimSpace(text)
	control := func(r rune) bool { return unicode.IsControl(r) && !strings.ContainsRune(allowed, r) }
	switch {
	case !utf8.ValidString(text) || strings.ContainsFunc(text, control):
		return "", refusal.New(refusal.InvalidSyntax, "a %s must be UTF-8 text without control characters", what)
	case utf8.RuneCountInString(text) > limit:
		return "", refusal.New(refusal.ConstraintViolation, "a %s holds at most %d characters", what, limit)
	}
	return text, nil
}

func (d *draft) planConditions(g *store.Group, e *Edit, c *store.GroupChange) error {
	for _, condition := range []struct {
		relation  store.Relation
		verb      string
		current   store.Groups
		drop, add []schema.GroupID
	}{{store.Requires, "require", g.Require, e.Unrequire, e.Require}, {store.Excludes, "exclude", g.Exclude, e.Unexclude, e.Exclude}} {
		for _, id := range condition.drop {
			if d.citedAs(condition.current, id) == nil {
				d.Warn("%s did not %s %s", g.ID, condition.verb, id)
			}
			c.Unlink = append(c.Unlink, store.Link{Relation: condition.relation, Group: id})
		}
		for _, id := range condition.add {
			if err := d.checkSource(id); err != nil {
				return err
			}
			c.Link = append(c.Link, store.Link{Relation: condition.relation, Group: id})
		}
	}
	return nil
}

func (d *draft) planFollow(g *store.Group, e *Edit, c *store.GroupChange) error {
	if e.Follow == nil {
		return nil
	}
	ids := slices.Concat(e.Require, e.Exclude)
	for _, m := range e.Add {
		if m.Kind == schema.GroupMember {
			ids = append(ids, schema.GroupID(m.Name))
		}
	}
	ids = slices.DeleteFunc(ids, func(id schema.GroupID) bool {
		_, periodic := period.Turn(d.Snap, d.Snap.GroupByID(id))
		return !periodic
	})
	for _, id := range ids {
		// One mark serves all of g's links to a source, and its conditions are its admins'.
		if source := d.Snap.GroupByID(id).Num; *e.Follow != g.Follow.Has(source) && (g.Require.Has(source) || g.Exclude.Has(source)) && !d.IsAdmin(g) {
			return refusal.New(refusal.InsufficientAccess, "%s: changing whether its condition on %s follows takes the admin role", g.ID, id)
		}
	}
	if !*e.Follow {
		c.Unfollow = ids
	} else if c.Follow = ids; len(ids) == 0 {
		return refusal.New(refusal.ConstraintViolation, "only a link to a biennium's employee group or a term's course group can follow, and this change names none")
	}
	return nil
}

// citedAs returns the one of groups that has an ID, even if it is Gone, or nil.
func (v *View) citedAs(groups store.Groups, id schema.GroupID) *store.Group {
	for n := range groups.All() {
		if g := v.Snap.Group(n); g.ID == id {
			return g
		}
	}
	return nil
}

// checkSource refuses a group that the caller may not draw on.
func (v *View) checkSource(id schema.GroupID) error {
	source := v.Snap.GroupByID(id)
	switch {
	case source == nil:
		return view.UnknownMember(id.Member())
	case !v.MayView(source):
		return refusal.New(refusal.InsufficientAccess, "to draw on %s you must be able to view its members", id)
	}
	return nil
}
