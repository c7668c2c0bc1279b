package edit

import (
	"slices"
	"time"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/logic"
	"github.com/groupsd/groupsd/server/directory/internal/policy"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
	"github.com/groupsd/groupsd/server/directory/internal/view"
	"github.com/groupsd/groupsd/store"
)

func (d *draft) planMembers(g *store.Group, e *Edit, c *store.GroupChange) error {
	if !e.changesMembers() {
		return nil
	}
	if err := d.CheckMemberRights(g, e.Add, e.Remove); err != nil {
		return err
	}
	if err := d.CheckEnd(e.Until); err != nil {
		return err
	}
	manages := d.Manages(g)
	for _, m := range e.Remove {
		if d.IsDirect(g, m) {
			c.Remove = append(c.Remove, m)
			continue
		}
		if d.hasStart(g, m) || d.seenInGrace(g, m) {
			continue
		}
		if err := d.RefuseIndirect(g, m); err != nil {
			return err
		}
		if err := d.refuseNamesake(m, func(other schema.Member) bool { return manages && d.IsDirect(g, other) }); err != nil {
			return err
		}
		d.WarnAbsent(m, g.ID)
	}
	for _, m := range e.Add {
		err := d.checkRecipient(m)
		switch {
		case m.Kind == schema.AnyoneMember:
			return refusal.New(refusal.ConstraintViolation, "anyone can hold a role, but cannot be a member")
		case m.Kind == schema.GroupMember:
			err = d.checkSource(schema.GroupID(m.Name))
		case manages || !d.IsDirect(g, m):
		case d.endsBefore(g, e.Until):
			continue
		case store.StampOf(e.Until) != g.Until(store.Holder{Subject: d.Me.Num}) && !d.MayLeave(g):
			return refusal.New(refusal.InsufficientAccess, "%s: ending your membership sooner takes the optout, updater or admin role", g.ID)
		}
		if err != nil {
			return err
		}
		c.Add = append(c.Add, m)
	}
	c.Until = e.Until
	return nil
}

// endsBefore reports whether the caller's own membership ends before until,
// which opting in again must not put off.
func (v Editor) endsBefore(g *store.Group, until time.Time) bool {
	end := g.Until(store.Holder{Subject: v.Me.Num})
	return end != 0 && (until.IsZero() || end.Time().Before(until))
}

// CheckMemberRights must come before any look at the members, whose errors would tell of them.
func (v Editor) CheckMemberRights(g *store.Group, add, remove []schema.Member) error {
	if v.Manages(g) {
		return nil
	}
	other := func(m schema.Member) bool { return m != v.Me.Member() }
	switch {
	case slices.ContainsFunc(add, other) || slices.ContainsFunc(remove, other):
		return refusal.New(refusal.InsufficientAccess, "%s: changing its members takes the admin or updater role", g.ID)
	case len(add) > 0 && !v.MayJoin(g):
		return refusal.New(refusal.InsufficientAccess, "%s: joining it takes the optin, updater or admin role", g.ID)
	case len(remove) > 0 && !v.MayLeave(g):
		return refusal.New(refusal.InsufficientAccess, "%s: leaving it takes the optout, updater or admin role", g.ID)
	}
	return nil
}

// IsDirect reports whether m was put in g itself, even if it is now suspended or gone.
// Ask only after [Editor.CheckMemberRights].
func (v Editor) IsDirect(g *store.Group, m schema.Member) bool {
	if s := v.Snap.Named(m); s != nil {
		return g.Direct.Has(s.Num) || g.Suspended.Has(s.Num)
	}
	return m.Kind == schema.GroupMember && v.citedAs(g.Nested, schema.GroupID(m.Name)) != nil
}

// RefuseIndirect returns an error if the caller can see that m, which is not a
// direct member, is in g through a nested group.
func (v Editor) RefuseIndirect(g *store.Group, m schema.Member) error {
	s := v.Snap.Named(m)
	if v.PlaceOf(s, g, policy.Unnamed) != logic.True {
		return nil
	}
	through := v.nestedWith(g, s)
	if len(through) == 0 {
		return refusal.New(refusal.Unwilling, "%s is in %s through a nested group whose members you may not view", m, g.ID)
	}
	return refusal.New(refusal.Unwilling, "%s is in %s through %s; remove them there, or exclude a group that holds them", m, g.ID, view.ListGroups(through))
}

// warnOfRemaining names those of removed whom the caller can see to be in g still.
func (d *draft) warnOfRemaining(g *store.Group, removed []schema.Member) {
	for _, m := range removed {
		if through := d.nestedWith(g, d.Snap.Named(m)); len(through) > 0 {
			d.Warn("%s is still in %s through %s", m, g.ID, view.ListGroups(through))
		}
	}
}

// nestedWith returns the nested groups through which the caller can see that s is in g.
func (v Editor) nestedWith(g *store.Group, s *store.Subject) (through []*store.Group) {
	if v.PlaceOf(s, g, policy.Unnamed) != logic.True {
		return nil
	}
	for n := range g.Nested.All() {
		if nested := v.Snap.Group(n); v.PlaceOf(s, nested, policy.Unnamed) == logic.True {
			through = append(through, nested)
		}
	}
	return through
}
