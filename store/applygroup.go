package store

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store/numset"
)

func (d *draft) applyGroup(c *GroupChange) error {
	g := d.GroupByID(c.ID)
	switch {
	case c.Gone:
		d.needs = 2
		n := d.goneIDs.get(c.ID)
		if n == 0 {
			return nil
		}
		g = d.editGroup(n)
	case c.Create != nil && g != nil:
		return fmt.Errorf("%s already exists", c.ID)
	case c.Create != nil && c.Create.Revive > d.lastGroup, c.Create != nil && d.Group(c.Create.Revive) != nil && !d.Group(c.Create.Revive).Gone:
		return fmt.Errorf("%s cannot take the number of a group that was not deleted", c.ID)
	case c.Create != nil:
		g = d.createGroup(c.ID, c.Create)
	case g == nil:
		return fmt.Errorf("%s does not exist", c.ID)
	default:
		g = d.editGroup(g.Num)
	}
	if c.Delete {
		d.deleteGroup(g)
		return nil
	}
	if to := c.Rename; to != nil {
		if d.GroupByID(to.ID) != nil {
			return fmt.Errorf("%s already exists", to.ID)
		}
		d.ids.delete(g.ID)
		g.ID, g.Kind, g.Authority = detach(to.ID), to.Kind, to.Authority
		d.enterID(g)
	}
	if p := c.Profile; p != nil {
		g.Profile = schema.Profile{DisplayName: detach(p.DisplayName), Description: detach(p.Description),
			Notice: d.intern(p.Notice), Classification: p.Classification}
	}
	if c.Marks != nil {
		g.Marks = *c.Marks
	}
	err := d.applyMembers(g, c)
	if err == nil {
		err = d.applyLinks(g, c)
	}
	d.applyGraces(g, c)
	for i := 0; i < len(c.Cut) && err == nil; i++ {
		err = d.cut(g, c.Cut[i])
	}
	if err != nil {
		return fmt.Errorf("%s: %w", c.ID, err)
	}
	return nil
}

// copyGroup returns group n, to write derived fields.
func (d *draft) copyGroup(n GroupNum) *Group {
	g := d.copied[n]
	if g == nil {
		g = new(*d.Group(n))
		d.copied[n], *d.groups.Edit(uint32(n)) = g, g
	}
	return g
}

// editGroup returns group n, to write fields that are stored.
func (d *draft) editGroup(n GroupNum) *Group {
	if d.edited[n] == nil {
		d.edited[n] = &edit{}
	}
	return d.copyGroup(n)
}

func (d *draft) createGroup(id schema.GroupID, c *Creation) *Group {
	n := d.goneIDs.get(id)
	if n != 0 && d.Group(n).Kind == c.Kind && c.Revive == 0 {
		d.goneIDs.delete(id)
	} else {
		if n = c.Revive; n != 0 {
			d.revived, d.needs = append(d.revived, n), 2
		} else {
			d.lastGroup++
			n = d.lastGroup
		}
		g := &Group{
			Definition: Definition{ID: detach(id), Links: noLinks}, Terms: noTerms,
			Num: n, Authority: c.Authority, UUID: cmp.Or(c.UUID, d.newUUID('g', uint32(n))), Created: d.time,
		}
		if gone := d.Group(n); gone != nil {
			g.Doubtful = gone.Doubtful // propagation starts from what was derived
		}
		d.copied[n], *d.groups.Edit(uint32(n)) = g, g
	}
	g := d.editGroup(n)
	g.Kind, g.Gone, g.Terms = c.Kind, false, noTerms
	if g.Kind == schema.LoaderGroup {
		d.setLinks(g, Links{})
		d.needs = 2
	}
	d.enterID(g)
	return g
}

func (s *Snapshot) enterID(g *Group) {
	s.ids.set(g.ID, g.Num)
	s.groupNames.add(string(g.ID), g.Num)
}

// deleteGroup leaves g Gone. buryUncited drops it, unless it is still cited.
func (d *draft) deleteGroup(g *Group) {
	last := &Terms{Suspended: g.Direct.Union(g.Effective)}
	d.changeDirect(g, Subjects{}, g.Direct)
	g.Gone, g.Marks, g.Terms = true, schema.Marks{}, last
	var kept Links
	if g.Kind == schema.LoaderGroup { // its viewers go on viewing the groups that exclude it
		kept.Grants = slices.DeleteFunc(slices.Clone(g.Grants), func(grant Grant) bool { return d.Group(grant.Group).Gone })
	}
	d.setLinks(g, kept)
	d.ids.delete(g.ID)
	if g.revivable() {
		d.goneIDs.set(g.ID, g.Num)
	}
}

// revivable reports whether a group that is made with this one's ID is the same
// group. That is so only when a job makes it.
func (g *Group) revivable() bool { return g.Kind.Fed() && g.Kind != schema.RuleGroup }

func (d *draft) buryUncited() {
	for again := true; again; {
		again = false
		for _, n := range slices.Collect(maps.Keys(d.edited)) {
			g := d.Group(n)
			if g == nil || !g.Gone || !d.CitedBy(n).Empty() {
				continue
			}
			if d.goneIDs.get(g.ID) == n {
				d.goneIDs.delete(g.ID)
			}
			// The copy that a cut left may be the last to cite another.
			again = again || g.Links != noLinks
			d.setLinks(g, Links{})
			*d.groups.Edit(uint32(n)) = nil
		}
	}
}

func (d *draft) checkParents() error {
	for n := range d.edited {
		before, after := d.old.Group(n), d.Group(n)
		if before != nil && d.GroupByID(before.ID) == nil {
			for child := range d.Under(before.ID) {
				if child.Kind != schema.ExceptionalGroup {
					return fmt.Errorf("%s cannot go while %s stands under it", before.ID, child.ID)
				}
			}
		}
		if after == nil || after.Gone || after.Kind == schema.ExceptionalGroup {
			continue
		}
		if parent := after.ID.Parent(); parent != "" && d.GroupByID(parent) == nil {
			return fmt.Errorf("%s: its stem %s does not exist", after.ID, parent)
		}
	}
	return nil
}

// intern returns the one copy of a notice.
func (d *draft) intern(notice string) string {
	if notice == "" {
		return ""
	}
	at := slices.Index(d.notices, notice)
	if at < 0 {
		at = len(d.notices)
		d.notices = append(slices.Clip(d.notices), detach(notice))
	}
	return d.notices[at]
}

// entryDiffers reports whether anything changed that every caller can see.
func (d *draft) entryDiffers(before, after *Group) bool {
	return before.ID != after.ID || before.Profile != after.Profile || before.Marks != after.Marks ||
		!before.Senders.Equal(after.Senders) || d.holdersDiffer(d.old.shownAdmins(before), d.shownAdmins(after))
}

func (s *Snapshot) shownAdmins(g *Group) []Holder {
	return slices.DeleteFunc(g.Holders(schema.Admin), s.hides)
}

func (s *Snapshot) hides(h Holder) bool {
	return h.Subject != 0 && s.Subject(h.Subject).Exposure() > schema.RoleHidden
}

func (d *draft) holdersDiffer(before, after []Holder) bool {
	return !slices.Equal(before, after) || slices.ContainsFunc(after, func(h Holder) bool { return d.renamed.Has(h.Subject) })
}

// editAdministered marks the groups that have an admin whose exposure or NetID changed,
// since their entries may now differ.
func (d *draft) editAdministered() {
	reshown := numset.Of(d.reshown...).Union(d.renamed)
	if reshown.Empty() {
		return
	}
	theirs := func(grant Grant) bool { return grant.Role == schema.Admin && reshown.Has(grant.Subject) }
	for n := range d.curated.All() {
		if slices.ContainsFunc(d.Group(n).Grants, theirs) {
			d.editGroup(n)
		}
	}
}
