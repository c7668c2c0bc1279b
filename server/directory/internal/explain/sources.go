package explain

import (
	"time"

	"github.com/groupsd/groupsd/internal/period"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/store/numset"
)

// Relation is the way in which a group draws on another.
type Relation string

// The relations.
const (
	Includes Relation = "includes"
	Requires Relation = "requires"
	Excludes Relation = "excludes"
)

// maxMakeup bounds the groups in a [Makeup].
const maxMakeup = 150

// Makeup is a group with those that it draws on, as far down as the caller may see.
type Makeup struct {
	GroupSummary
	Relation Relation // to the group above; empty at the top
	// Gone, Cut and Follows are as in a [Source].
	Gone, Cut, Follows bool
	// Until and Grace are those of a nesting.
	Until time.Time
	Grace time.Duration
	// Periodic marks a group of one biennium or term, which a link can follow.
	Periodic bool
	// Members counts those who are listed for the caller, if Counted.
	Members int
	Counted bool
	Sources []*Makeup
	// Omitted counts the sources that are left out, for want of room or
	// because the group stands in the tree already.
	Omitted int
}

// Makeup returns the tree of what a group draws on.
func (v Reader) Makeup(id schema.GroupID) (*Makeup, error) {
	g, err := v.NeedGroup(id)
	if err != nil {
		return nil, err
	}
	type pending struct {
		node  *Makeup
		group *store.Group
	}
	queue, opened := []pending{{v.makeupNode(g, ""), g}}, map[store.GroupNum]bool{}
	for i := 0; i < len(queue); i++ {
		node, g := queue[i].node, queue[i].group
		if !v.SeesMakeup(g) {
			continue
		}
		add := func(relation Relation, sources store.Groups) {
			for n := range sources.All() {
				if opened[g.Num] || len(queue) >= maxMakeup {
					node.Omitted++
					continue
				}
				next := pending{v.makeupNode(v.Snap.Group(n), relation), v.Snap.Group(n)}
				if next.node.Follows = g.Follow.Has(n); relation == Includes {
					next.node.Until, next.node.Grace = g.Until(store.Holder{Group: n}).Time(), g.GraceOf(n)
				}
				node.Sources, queue = append(node.Sources, next.node), append(queue, next)
			}
		}
		add(Includes, g.Nested)
		add(Requires, g.Require)
		add(Excludes, g.Exclude)
		opened[g.Num] = true
	}
	return queue[0].node, nil
}

func (v Reader) makeupNode(g *store.Group, relation Relation) *Makeup {
	node := &Makeup{GroupSummary: summarise(g), Relation: relation, Gone: g.Gone, Cut: isCutOff(g)}
	_, node.Periodic = period.Turn(v.Snap, g)
	if node.Counted = !g.Gone && v.NeedRoster(g) == nil; node.Counted {
		r := v.RosterOf(g, nil)
		node.Members = len(r.People) + len(r.Apps)
	}
	return node
}

// NestedGroups returns the groups nested in one, at any depth to which the caller may see.
func (v Reader) NestedGroups(id schema.GroupID) ([]schema.GroupID, error) {
	g, err := v.NeedGroup(id)
	if err != nil {
		return nil, err
	}
	var ids []schema.GroupID
	for n := range v.nestedIn(g).All() {
		ids = append(ids, v.Snap.Group(n).ID)
	}
	return ids, nil
}

func (v Reader) nestedIn(top *store.Group) store.Groups {
	found, seen := []store.GroupNum{top.Num}, map[store.GroupNum]bool{}
	for i := 0; i < len(found); i++ {
		if g := v.Snap.Group(found[i]); v.SeesMakeup(g) {
			for n := range g.Nested.All() {
				if !seen[n] && !v.Snap.Group(n).Gone {
					found, seen[n] = append(found, n), true
				}
			}
		}
	}
	return numset.Of(found[1:]...)
}
