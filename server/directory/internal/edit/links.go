package edit

import (
	"slices"
	"time"

	"github.com/groupsd/groupsd/internal/period"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
	"github.com/groupsd/groupsd/server/directory/internal/view"
	"github.com/groupsd/groupsd/store"
)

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
			id := schema.GroupID(m.Name)
			ids = append(ids, id)
			if end := g.Until(store.Holder{Group: d.Snap.GroupByID(id).Num}); end != 0 && e.Until.IsZero() {
				d.Warn("the nesting of %s no longer ends at %s: add it with that end to keep it", id, end.Time().UTC().Format(time.RFC3339))
			}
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
func (v Editor) citedAs(groups store.Groups, id schema.GroupID) *store.Group {
	for n := range groups.All() {
		if g := v.Snap.Group(n); g.ID == id {
			return g
		}
	}
	return nil
}

// checkSource refuses a group that the caller may not draw on.
func (v Editor) checkSource(id schema.GroupID) error {
	source := v.Snap.GroupByID(id)
	switch {
	case source == nil:
		return view.UnknownMember(id.Member())
	case !v.MayView(source):
		return refusal.New(refusal.InsufficientAccess, "to draw on %s you must be able to view its members", id)
	}
	return nil
}
