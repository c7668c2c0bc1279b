package imports

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/groupsd/groupsd/internal/foreign"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
)

// planRoles returns each group's roles. Here an updater views the members, and a
// stem's admin can become the admin of all under it, so each gets that role only
// if it shows them nothing new.
func (p *plan) planRoles() map[store.GroupNum]ties {
	granted := map[store.GroupNum]ties{}
	// It goes by the IDs, since a group that could not move is not where the source has it.
	under := map[schema.GroupID][]*node{}
	for n := range p.placed {
		under[n.id.Parent()] = append(under[n.id.Parent()], n)
	}
	for _, n := range slices.SortedFunc(p.placed, func(a, b *node) int { return cmp.Compare(a.id, b.id) }) {
		if granted[n.num] == nil {
			p.grantFrom(n, under, granted)
		}
	}
	for id := p.Stem; id != ""; id = id.Parent() {
		if stem := p.named.GroupByID(id); len(stem.Holders(schema.Admin)) > 0 {
			p.find(foreign.Sight, string(id), "the admins of this stem can make themselves admins of every imported group")
		}
	}
	for _, n := range p.nodes {
		p.reportLostSight(n, granted)
	}
	return granted
}

// grantFrom plans the roles on n and all under it. It returns who is an admin of
// every group among them, or nil if they are all folders.
func (p *plan) grantFrom(n *node, under map[schema.GroupID][]*node, granted map[store.GroupNum]ties) (common map[foreign.Holder]bool) {
	narrow := func(to map[foreign.Holder]bool) {
		if common == nil {
			common = to
		} else if to != nil {
			maps.DeleteFunc(common, func(h foreign.Holder, _ bool) bool { return !to[h] })
		}
	}
	for _, child := range under[n.id] {
		narrow(p.grantFrom(child, under, granted))
	}
	admins, reads := map[foreign.Holder]bool{}, map[foreign.Holder]bool{}
	for _, g := range n.Grants {
		reads[g.Holder] = reads[g.Holder] || g.Role == schema.Admin || g.Role == schema.Viewer
		admins[g.Holder] = admins[g.Holder] || g.Role == schema.Admin
	}
	all := ties{}
	for _, g := range n.Grants {
		role, who := g.Role, p.source.NameOf(g.Holder)
		h, known := p.holder(n, g.Holder)
		switch {
		case !known && g.Kind == schema.GroupMember:
			p.find(foreign.LostRole, n.Name, "its %s group %s is not imported", role, who)
			continue
		case !known:
			continue
		case p.WidenRoles:
		case role == schema.Updater && !reads[g.Holder] && !reads[foreign.Holder{Kind: schema.AnyoneMember}]:
			p.find(foreign.LostRole, n.Name, "%s is not made updater: that would show them the members, which they could not read", who)
			continue
		case role == schema.Admin && common != nil && !common[g.Holder]:
			if role = schema.Updater; n.Folder {
				role = schema.Creator
			}
			p.find(foreign.LostRole, n.Name, "%s is made %s, not admin: they are not the admin of every group under it", who, role)
		}
		all[tieOf(bondOf(role), h)] = 0
	}
	granted[n.num] = all
	if n.Folder {
		return common
	}
	for _, m := range p.Viewers {
		all[tieOf(bondOf(schema.Viewer), p.holderNamed(m))] = 0
	}
	narrow(admins)
	return common
}

func (p *plan) holderNamed(m schema.Member) store.Holder {
	switch m.Kind {
	case schema.AnyoneMember:
		return store.Holder{Anyone: true}
	case schema.GroupMember:
		return store.Holder{Group: p.Snap.GroupByID(schema.GroupID(m.Name)).Num}
	}
	return store.Holder{Subject: p.Snap.Named(m).Num}
}

// classify makes a group public only if anyone could read it at the source.
func (p *plan) classify(n *node) schema.Classification {
	open := foreign.Grant{Role: schema.Viewer, Holder: foreign.Holder{Kind: schema.AnyoneMember}}
	if slices.Contains(n.Grants, open) {
		return schema.Public
	}
	return p.Classification
}

// reportLostSight names those who viewed n at the source, and here may not for want
// of a role on one of its sources.
func (p *plan) reportLostSight(n *node, granted map[store.GroupNum]ties) {
	if len(n.links) == 0 {
		return
	}
	own := granted[n.num].sorted()
	for _, link := range n.links.sorted() {
		var blind []string
		hasAdmin, adminViews := false, false
		for _, t := range own {
			sees := granted[link.group].viewedBy(t.holder())
			if t.bond.role() == schema.Admin {
				hasAdmin, adminViews = true, adminViews || sees
			}
			if slices.Contains(viewingRoles, t.bond.role()) && !sees {
				blind = append(blind, p.named.NameOf(t.holder()).String())
			}
		}
		republished := p.Classification == schema.Public && (adminViews || !hasAdmin)
		if slices.Sort(blind); len(blind) > 0 && !republished {
			p.find(foreign.Sight, n.Name, "it draws on %s, so these view it only if they may view that too: %s",
				p.named.Group(link.group).ID, strings.Join(slices.Compact(blind), ", "))
		}
	}
}

var viewingRoles = []schema.Role{schema.Admin, schema.Updater, schema.Viewer}

func (all ties) viewedBy(h store.Holder) bool {
	return slices.ContainsFunc(viewingRoles, func(role schema.Role) bool {
		return all.has(tieOf(bondOf(role), h)) || all.has(tie{bond: bondOf(role)})
	})
}
