package edit

import (
	"slices"

	"github.com/groupsd/groupsd/internal/span"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/policy"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
	"github.com/groupsd/groupsd/store"
)

func (v Editor) hasStart(g *store.Group, m schema.Member) (has bool) {
	if s := v.Snap.Named(m); s != nil {
		_, has = g.StartOf(s.Num)
	}
	return has
}

// seenInGrace reports whether the caller can see that only a grace keeps m in g.
func (v Editor) seenInGrace(g *store.Group, m schema.Member) bool {
	s := v.Snap.Named(m)
	return s != nil && g.Staying.Has(s.Num) && v.MayView(g) && v.KnowsPlace(s, g, policy.Unnamed) && len(v.nestedWith(g, s)) == 0
}

// planStarts follows planMembers. Removing someone also ends their start and their
// grace, and adding someone replaces their start.
func (d *draft) planStarts(g *store.Group, e *Edit, c *store.GroupChange) error {
	later := e.From.After(d.Store.Now())
	if c.Cancel = slices.Concat(e.Remove, e.cancel); d.Manages(g) {
		c.Cancel = append(c.Cancel, e.Add...)
	} else if later {
		return refusal.New(refusal.InsufficientAccess, "%s: starting a membership later takes the admin or updater role", g.ID)
	}
	if c.Cancel = slices.DeleteFunc(c.Cancel, func(m schema.Member) bool { return !d.hasStart(g, m) }); len(g.Graces) > 0 {
		c.Dismiss = e.Remove
	}
	switch {
	case !later:
		return nil
	case store.TooLate(e.From):
		return refusal.New(refusal.ConstraintViolation, "the start is too far off: give one before the last day of 2261")
	case !e.Until.IsZero() && !e.Until.After(e.From):
		return refusal.New(refusal.ConstraintViolation, "the end must come after the start")
	}
	for _, m := range e.Add {
		s := d.Snap.Named(m)
		if s == nil {
			return refusal.New(refusal.ConstraintViolation, "%s: only a person or an application can start later", m)
		}
		if end := g.Until(store.Holder{Subject: s.Num}); d.IsDirect(g, m) && !slices.Contains(c.Remove, m) && (end == 0 || end > store.StampOf(e.From)) {
			return refusal.New(refusal.ConstraintViolation, "%s is already a direct member of %s, and will be then; remove them first, or give them an earlier end", m, g.ID)
		}
	}
	c.From = e.From
	return nil
}

const maxGrace = 366 * span.Day

func (d *draft) planGrace(g *store.Group, e *Edit, c *store.GroupChange) error {
	if e.Grace == nil {
		return nil
	}
	if *e.Grace < 0 || *e.Grace > maxGrace {
		return refusal.New(refusal.ConstraintViolation, "a grace is at most %s", span.Format(maxGrace))
	}
	for _, m := range e.Add {
		source := d.NamedGroup(m)
		if source == nil {
			continue
		}
		if *e.Grace > 0 && g.GraceOf(source.Num) == 0 && !d.MayGiveGrace(source) {
			return refusal.New(refusal.InsufficientAccess, "a grace would show who has left %s, which is or draws on a course or student group; that takes a service administrator or a member of its class's reader group", source.ID)
		}
		c.Graces = append(c.Graces, store.GracePeriod{Source: source.ID, Period: *e.Grace})
	}
	if len(c.Graces) == 0 {
		return refusal.New(refusal.ConstraintViolation, "only a nested group can have a grace, and this change adds none")
	}
	return nil
}
