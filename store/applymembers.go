package store

import (
	"errors"
	"slices"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store/numset"
)

func (d *draft) applyMembers(g *Group, c *GroupChange) (err error) {
	if len(c.Remove) > 0 {
		var subjects []SubjectNum
		var nested Groups
		for _, m := range c.Remove {
			s := d.Named(m)
			if s == nil && m.Kind == schema.PersonMember && g.Kind.Fed() {
				s = d.Bearer(schema.NetID(m.Name))
			}
			if s != nil {
				subjects = append(subjects, s.Num)
			} else if m.Kind == schema.GroupMember {
				nested = nested.Union(d.among(g.Nested, schema.GroupID(m.Name)))
			}
		}
		if !c.Due.IsZero() { // a cut-off copy has the ID of the group, but not its end
			nested = nested.Filter(func(n GroupNum) bool { return g.Until(Holder{Group: n}) == StampOf(c.Due) })
		}
		d.removeMembers(g, numset.Of(subjects...), nested)
	}
	d.replaceStarts(g, d.subjectsNamed(c.Cancel))
	e := d.edited[g.Num]
	if e.dismissed = e.dismissed.Union(d.subjectsNamed(c.Dismiss)); !c.Due.IsZero() {
		e.due = StampOf(c.Due)
		d.beginDue(g, e.due)
	}
	switch {
	case len(c.Add) == 0:
	case c.From.IsZero():
		err = d.addMembers(g, c.Add, StampOf(c.Until))
	default:
		err = d.planStarts(g, c)
	}
	g.Instructors = g.Instructors.Minus(d.numbers(c.Demote)).Union(d.numbers(c.Promote).Intersect(g.Direct))
	return err
}

func (s *Snapshot) subjectsNamed(members []schema.Member) Subjects {
	var nums []SubjectNum
	for _, m := range members {
		if subject := s.Named(m); subject != nil {
			nums = append(nums, subject.Num)
		}
	}
	return numset.Of(nums...)
}

func (s *Snapshot) numbers(ids []schema.NetID) Subjects {
	nums := make([]SubjectNum, len(ids))
	for i, id := range ids {
		nums[i] = s.bearerNum(string(id))
	}
	return numset.Of(nums...)
}

func (d *draft) addMembers(g *Group, members []schema.Member, until Stamp) error {
	subjects := make([]SubjectNum, 0, len(members))
	var nested []GroupNum
	for _, m := range members {
		if n := d.resolved[m.Name]; n != 0 && m.Kind == schema.PersonMember && g.Kind.Fed() {
			subjects = append(subjects, n)
			continue
		}
		switch h, err := d.holder(m); {
		case err != nil:
			return err
		case h.Anyone:
			return errors.New("anyone can hold a role, but cannot be a member")
		case h.Subject != 0:
			subjects = append(subjects, h.Subject)
		case g.Kind.Fed():
			return errFedDraws
		default:
			nested = append(nested, h.Group)
		}
	}
	d.admit(g, numset.Of(subjects...), numset.Of(nested...), until)
	return nil
}

func (d *draft) admit(g *Group, addedSubjects Subjects, addedGroups Groups, until Stamp) {
	absent := addedSubjects.Intersect(d.departed)
	if g.Kind.Fed() || absent.Empty() {
		d.changeDirect(g, addedSubjects, Subjects{})
	} else {
		d.changeDirect(g, addedSubjects.Minus(absent), Subjects{})
		g.editTerms().Suspended = g.Suspended.Union(absent)
	}
	if !addedGroups.Empty() {
		links := *g.Links
		links.Nested = links.Nested.Union(addedGroups)
		d.setLinks(g, links)
	}
	d.edited[g.Num].timed = append(d.edited[g.Num].timed, g.setUntil(addedSubjects, addedGroups, until)...)
}

func (d *draft) removeMembers(g *Group, subjects Subjects, nested Groups) {
	d.changeDirect(g, Subjects{}, subjects)
	if !nested.Empty() {
		links := *g.Links
		links.Nested = links.Nested.Minus(nested)
		d.setLinks(g, links)
	}
	if !g.Suspended.Empty() {
		g.editTerms().Suspended = g.Suspended.Minus(subjects)
	}
	g.setUntil(subjects, nested, 0)
}

func (d *draft) changeDirect(g *Group, add, remove Subjects) {
	e := d.edited[g.Num]
	e.members = slices.AppendSeq(slices.AppendSeq(e.members, add.All()), remove.All())
	g.Direct = g.Direct.Union(add).Minus(remove)
	g.Instructors = g.Instructors.Minus(remove)
}
