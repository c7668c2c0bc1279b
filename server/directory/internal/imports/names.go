package imports

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/groupsd/groupsd/internal/foreign"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/edit"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
	"github.com/groupsd/groupsd/server/directory/internal/view"
	"github.com/groupsd/groupsd/store"
)

// planNames decides each group's ID, and drafts the deletions, renames and creations.
func (p *plan) planNames(d *view.Draft) error {
	if err := p.openStem(d); err != nil {
		return err
	}
	for g := range p.Snap.Groups(1) {
		if n := p.ours[g.Num]; n == nil {
			p.pinStemsOf(g)
		} else if g.ID != n.last.ID && n.parent != nil {
			p.pin(n) // it was renamed by hand
		}
	}
	// A group that must stay where it is holds its stems there, which can stop other moves.
	for again := true; again; {
		for _, n := range slices.Concat(p.nodes, p.dropped) {
			if n.id, n.fault = "", ""; n.pinned {
				n.id, n.authority = n.here.ID, n.here.Authority
			}
		}
		stuck := p.nameChildren(p.root, nil)
		for _, n := range stuck {
			p.pin(n)
		}
		again = len(stuck) > 0
	}
	p.draftDeletions(d)
	p.draftMoves(d)
	return nil
}

func (p *plan) openStem(d *view.Draft) error {
	if stem := p.root.here; stem != nil {
		if stem.Kind != schema.SelfServiceGroup && stem.ID != p.Site.Stem() {
			return refusal.New(refusal.Unwilling, "%s cannot take an import: name a self-service group, %s or a new stem", stem.ID, p.Site.Stem())
		}
		p.root.authority = stem.Authority
		return nil
	}
	naming := edit.UnderStem
	if p.Stem.Parent() == "" {
		naming = edit.TopLevel
	}
	creation, err := p.Claim(p.Stem, naming)
	p.root.authority = creation.Authority
	d.Add(store.GroupChange{ID: p.Stem, Create: &creation})
	return err
}

func (p *plan) pin(n *node) {
	if !n.pinned {
		n.pinned = true
		p.pinStemsOf(n.here)
	}
}

func (p *plan) pinStemsOf(g *store.Group) {
	if stem := p.Snap.GroupByID(g.ID.Parent()); stem != nil && p.ours[stem.Num] != nil {
		p.pin(p.ours[stem.Num])
	}
}

// nameChildren names all under parent, and adds to stuck those that are here and cannot move.
func (p *plan) nameChildren(parent *node, stuck []*node) []*node {
	claims := map[schema.GroupID][]*node{}
	for _, n := range parent.children {
		id := parent.id.Child(schema.Component(n.Part))
		claims[id] = append(claims[id], n)
	}
	for id, claimants := range claims {
		for i, n := range claimants {
			rival := claimants[(i+1)%len(claimants)]
			switch n.fault = p.nameFault(n, id, rival); {
			case n.pinned:
			case n.fault == "":
				n.id, n.authority = id, parent.authority
			case n.here != nil:
				stuck = append(stuck, n)
				continue
			}
			stuck = p.nameChildren(n, stuck)
		}
	}
	return stuck
}

// nameFault says why n cannot have id. rival is another that claims it, or n.
func (p *plan) nameFault(n *node, id schema.GroupID, rival *node) string {
	holder := p.Snap.GroupByID(id)
	switch {
	case n.parent.id == "":
		return "its folder is left out"
	case holder != nil && holder == n.here:
		return ""
	case n.pinned && n.here.ID != n.last.ID:
		return fmt.Sprintf("it was renamed here from %s", n.last.ID)
	case n.parent.pinned && n.parent.here.Kind == schema.ExceptionalGroup:
		return fmt.Sprintf("%s has an exceptional name, and those are never stems", n.parent.id)
	case rival != n:
		return fmt.Sprintf("%s would also be the ID of %s", id, rival.Name)
	case holder != nil && p.ours[holder.Num] == nil:
		return fmt.Sprintf("%s exists, and this import did not make it", id)
	case holder != nil && p.ours[holder.Num].pinned:
		return fmt.Sprintf("%s stays the ID of %s", id, p.ours[holder.Num].Name)
	}
	if err := p.CheckName(id); err != nil {
		return err.Error()
	}
	if n.pinned {
		return fmt.Sprintf("it would become %s, but a group under it cannot move", id)
	}
	return ""
}

func (p *plan) draftDeletions(d *view.Draft) {
	for _, n := range p.dropped {
		if n.id != "" {
			p.find(foreign.Removal, n.Name, "gone from the source; %s stays as a stem for the groups under it", n.id)
			continue
		}
		records.Delete(&d.Change, recordKey(p.root.here.Num, n.last.Num))
		if n.here == nil {
			continue
		}
		d.Add(store.GroupChange{ID: n.here.ID, Delete: true})
		p.report.Groups.Removed++
		var users []*store.Group
		for user := range p.Snap.CitedBy(n.here.Num).All() {
			if g := p.Snap.Group(user); p.ours[user] == nil && !g.Gone {
				users = append(users, g)
			}
		}
		if len(users) == 0 {
			p.find(foreign.Removal, n.Name, "gone from the source; %s is deleted", n.here.ID)
		} else {
			p.find(foreign.Removal, n.Name, "gone from the source; %s is deleted, though these use it: %s", n.here.ID, view.ListGroups(users))
		}
	}
}

func (p *plan) draftMoves(d *view.Draft) {
	// Those whose new ID is not yet free go last, by way of one that no group can have.
	var last []store.GroupChange
	for _, n := range p.nodes {
		switch {
		case n.fault != "" && n.id == "":
			p.find(foreign.BadName, n.Name, "left out: %s", n.fault)
		case n.fault != "" && n.id != n.last.ID:
			p.find(foreign.HandEdit, n.Name, "stays %s: %s", n.id, n.fault)
		case n.fault != "":
			p.find(foreign.BadName, n.Name, "stays %s: %s", n.id, n.fault)
		}
		if n.last != nil && n.here == nil {
			records.Delete(&d.Change, recordKey(p.root.here.Num, n.last.Num))
			p.find(foreign.HandEdit, n.Name, "%s was deleted here, but the source still has it", n.last.ID)
		}
		switch {
		case n.id == "":
		case n.here == nil:
			last = append(last, store.GroupChange{ID: n.id, Create: &store.Creation{Authority: n.authority}})
			p.report.Groups.Added++
		case n.id != n.here.ID:
			move := store.GroupChange{ID: n.here.ID, Rename: &store.Renaming{ID: n.id, Authority: n.authority}}
			if p.Snap.GroupByID(n.id) == nil {
				d.Add(move)
			} else {
				aside := schema.GroupID(fmt.Sprint("~", n.here.Num))
				d.Add(store.GroupChange{ID: move.ID, Rename: &store.Renaming{ID: aside}})
				move.ID = aside
				last = append(last, move)
			}
			p.report.Renamed++
		}
	}
	// The same source then gives the same numbers, in whatever order it was read.
	slices.SortFunc(last, func(a, b store.GroupChange) int { return cmp.Compare(a.ID, b.ID) })
	d.Change.Groups = append(d.Change.Groups, last...)
}
