package store

import (
	"errors"
	"fmt"
	"slices"

	"github.com/groupsd/groupsd/schema"
)

var errFedDraws = errors.New("a fed group cannot draw on other groups")

func (d *draft) applyLinks(g *Group, c *GroupChange) error {
	if len(c.Unlink)+len(c.Link)+len(c.Revoke)+len(c.Grant)+len(c.Unfollow)+len(c.Follow) == 0 && c.Rule == "" && !c.SetReception {
		return nil
	}
	links := *g.Links
	if c.Rule != "" {
		links.Rule = c.Rule
	}
	if c.SetReception {
		if n := c.Reception.Contact.Person; n != 0 && d.Subject(n) == nil {
			return fmt.Errorf("its contact, number %d, does not exist", n)
		}
		links.Reception, d.needs = c.Reception, 2
	}
	for _, l := range c.Unlink {
		set := links.related(l.Relation)
		*set = set.Minus(d.among(*set, l.Group))
	}
	for _, l := range c.Link {
		h, err := d.holder(l.Group.Member())
		if err != nil {
			return err
		}
		set := links.related(l.Relation)
		*set = set.With(h.Group)
	}
	for _, id := range c.Unfollow {
		links.Follow = links.Follow.Minus(d.among(links.Follow, id))
	}
	for _, id := range c.Follow {
		links.Follow, d.needs = links.Follow.Union(d.among(links.Sources(), id)), 2
	}
	links.Grants = slices.DeleteFunc(slices.Clone(links.Grants), func(grant Grant) bool {
		return slices.Contains(c.Revoke, Assignment{grant.Role, d.NameOf(grant.Holder)})
	})
	for _, a := range c.Grant {
		h, err := d.holder(a.Member)
		if err != nil {
			return err
		}
		links.Grants = append(links.Grants, Grant{a.Role, h})
	}
	slices.SortFunc(links.Grants, compareGrants)
	links.Grants = slices.Compact(links.Grants)
	if g.Kind.Fed() && links.Draws() {
		return errFedDraws
	}
	d.setLinks(g, links)
	return nil
}

func (l *Links) related(r Relation) *Groups {
	return [...]*Groups{Requires: &l.Require, Excludes: &l.Exclude, TakesMailFrom: &l.Senders}[r]
}

// among returns those of groups that have an ID. Unlike a lookup, it finds Gone ones.
func (s *Snapshot) among(groups Groups, id schema.GroupID) Groups {
	return groups.Filter(func(n GroupNum) bool { return s.Group(n).ID == id })
}

// holder resolves a name that is to be given something.
func (d *draft) holder(m schema.Member) (Holder, error) {
	switch m.Kind {
	case schema.AnyoneMember:
		return Holder{Anyone: true}, nil
	case schema.GroupMember:
		if g := d.GroupByID(schema.GroupID(m.Name)); g != nil {
			return Holder{Group: g.Num}, nil
		}
	default:
		if subject := d.Named(m); subject != nil && subject.State != Placeholder {
			if subject.State == Left {
				d.needs = 2
			}
			return Holder{Subject: subject.Num}, nil
		}
	}
	return Holder{}, fmt.Errorf("%s does not exist", m)
}

// NameOf returns a holder's name. That of a group which is no longer kept is empty.
func (s *Snapshot) NameOf(h Holder) schema.Member {
	switch {
	case h.Anyone:
		return schema.Member{Kind: schema.AnyoneMember}
	case h.Subject != 0:
		return s.Subject(h.Subject).Member()
	case s.Group(h.Group) != nil:
		return s.Group(h.Group).ID.Member()
	}
	return schema.Member{Kind: schema.GroupMember}
}

// setLinks replaces g's links and keeps citedBy true.
func (d *draft) setLinks(g *Group, links Links) {
	links.Follow = links.Follow.Filter(links.DrawsOn)
	links.Graces = slices.DeleteFunc(slices.Clone(links.Graces), func(g Grace) bool { return !links.Nested.Has(g.Source) })
	if !g.Gone {
		links.Orphaned = (g.Orphaned || g.hasAdmin()) && !links.hasAdmin()
	}
	before, after := g.cited().Without(g.Num), links.cited().Without(g.Num)
	for n := range before.Minus(after).All() {
		*d.citedBy.Edit(uint32(n)) = d.CitedBy(n).Without(g.Num)
		if d.Group(n).Gone {
			d.editGroup(n) // it may now be buried
		}
	}
	for n := range after.Minus(before).All() {
		*d.citedBy.Edit(uint32(n)) = d.CitedBy(n).With(g.Num)
	}
	if g.Links = &links; links.equal(noLinks) {
		g.Links = noLinks
	}
}

func (l *Links) hasAdmin() bool {
	return slices.ContainsFunc(l.Grants, func(grant Grant) bool { return grant.Role == schema.Admin })
}
