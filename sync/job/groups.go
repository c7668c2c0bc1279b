package job

import (
	"cmp"
	"maps"
	"slices"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/store/numset"
)

// Group is a fed group as the feeds would have it.
type Group struct {
	ID   schema.GroupID
	Kind schema.Kind
	// Profile is nil for a group that exists and is described by hand.
	Profile *schema.Profile
	// Members may repeat and come in any order. Instructors must be among them.
	Members, Instructors []Person
	// Keep, if set, tells which present members stay as they are though the feeds omit them.
	Keep func(schema.NetID) bool
	// Stays, if set, is like Keep for a reason that is no invalid row, and that the job reports itself.
	Stays func(schema.NetID) bool
	// Moved, if set, tells who has a place in the group's successor. To lose this one is then lifecycle.
	Moved func(schema.NetID) bool
	// Finished, if set, tells whose place has run its course. That is lifecycle too, but
	// since no other place shows it to be true, it still counts towards this group's own loss.
	Finished func(schema.NetID) bool
}

// Groups plans the changes to one job's groups and their stems, and counts
// them. A group that it is not told of stays as it is, outside the counts.
type Groups struct {
	plan *Plan
	roll *Roll
	nums []store.SubjectNum // by position on the roll; 0 if the store lacks the person
	// needed holds the stems that groups of this plan stand under.
	needed    map[schema.GroupID]bool
	deleted   map[schema.GroupID]bool
	scratch   []Person
	stemNames map[schema.GroupID]string
}

// NewGroups plans into p. The roll must be complete, and p's Retire too.
func NewGroups(p *Plan, roll *Roll) *Groups {
	g := &Groups{plan: p, roll: roll, nums: make([]store.SubjectNum, len(roll.ids)), needed: map[schema.GroupID]bool{}, deleted: map[schema.GroupID]bool{}}
	g.stemNames = map[schema.GroupID]string{}
	for i, id := range roll.ids {
		if s := p.Snapshot.Person(id); s != nil {
			g.nums[i] = s.Num
		}
	}
	for _, m := range p.Change.Retire {
		if at, ok := roll.Find(schema.NetID(m.Name)); ok {
			g.nums[at] = 0
		}
	}
	return g
}

// Subject returns the store's record of someone on the roll, or nil.
func (g *Groups) Subject(p Person) *store.Subject { return g.plan.Snapshot.Subject(g.nums[p]) }

// CountStrangers adds to u each of people whom the people feed lacks.
func (g *Groups) CountStrangers(u *Unmatched, people []Person) {
	for _, person := range people {
		if s := g.Subject(person); s == nil || s.State != store.Active {
			u.Add(string(g.roll.ids[person]))
		}
	}
}

// Set creates a group, or changes what differs in it.
func (g *Groups) Set(want Group) {
	p := g.plan
	c := store.GroupChange{ID: want.ID}
	have := p.Snapshot.GroupByID(want.ID)
	switch {
	case have == nil:
		g.needStem(want.ID.Parent())
		g.needed[want.ID] = true // a group that is set later may stand under it
		have, c.Create, c.Profile = &store.Group{}, &store.Creation{Kind: want.Kind}, want.Profile
		p.Groups.Added++
	case have.Kind != want.Kind:
		p.Warnf("%s is not fed, since a %s group has its name: rename or delete that", want.ID, have.Kind)
		return
	default:
		p.Groups.Before++
		if want.Profile != nil && *want.Profile != have.Profile {
			c.Profile = want.Profile
		}
	}
	joining, surplus := g.compare(want.Members, have.Direct)
	c.Add = make([]schema.Member, len(joining))
	for i, person := range joining {
		c.Add[i] = g.roll.ids[person].Member()
	}
	var leaving []store.SubjectNum
	for n := range surplus.All() {
		switch s := p.Snapshot.Subject(n); {
		case want.Stays != nil && want.Stays(schema.NetID(s.Name)):
		case want.Keep != nil && want.Keep(schema.NetID(s.Name)):
			p.Skip("removals of members whom an invalid row may stand for", 1)
			p.NoteSheltered(s)
		default:
			c.Remove, leaving = append(c.Remove, s.Member()), append(leaving, n)
		}
	}
	g.setInstructors(&c, want, have.Instructors.Minus(numset.Of(leaving...)))
	p.Memberships.Added += len(c.Add)
	g.countLoss(have, numset.Of(leaving...), want.Moved, want.Finished)
	if c.Profile == nil && len(c.Add)+len(c.Remove)+len(c.Promote)+len(c.Demote) == 0 {
		return
	}
	if c.Create == nil {
		p.Groups.Changed++
	}
	p.Change.Groups = append(p.Change.Groups, c)
}

func (g *Groups) setInstructors(c *store.GroupChange, want Group, have store.Subjects) {
	rising, surplus := g.compare(want.Instructors, have)
	for _, person := range rising {
		c.Promote = append(c.Promote, g.roll.ids[person])
	}
	for n := range surplus.All() {
		if id := schema.NetID(g.plan.Snapshot.Subject(n).Name); want.Keep == nil || !want.Keep(id) {
			c.Demote = append(c.Demote, id)
		}
	}
}

// compare returns those of want whom have lacks, valid until the next call,
// and those of have who are not wanted.
func (g *Groups) compare(want []Person, have store.Subjects) (missing []Person, surplus store.Subjects) {
	g.scratch = append(g.scratch[:0], want...)
	slices.Sort(g.scratch)
	distinct := slices.Compact(g.scratch)
	missing = distinct[:0]
	present := make([]store.SubjectNum, 0, have.Len())
	for _, person := range distinct {
		if n := g.nums[person]; have.Has(n) {
			present = append(present, n)
		} else {
			missing = append(missing, person)
		}
	}
	if len(present) < have.Len() {
		surplus = have.Minus(numset.Of(present...))
	}
	return missing, surplus
}

func (g *Groups) countLoss(have *store.Group, leaving store.Subjects, moved, finished func(schema.NetID) bool) {
	p, lost := g.plan, g.except(leaving, moved)
	removed := g.except(lost, finished).Len()
	p.Memberships.Expired += leaving.Len() - removed
	p.Memberships.Before += have.Direct.Len()
	p.Memberships.Removed += removed
	if lost.Len() > 0 {
		p.losses = append(p.losses, groupLoss{have.ID, have.Direct.Len(), lost.Len()})
	}
}

// except returns people without those who pass test, if it is set.
func (g *Groups) except(people store.Subjects, test func(schema.NetID) bool) store.Subjects {
	if test == nil {
		return people
	}
	return people.Filter(func(n store.SubjectNum) bool { return !test(schema.NetID(g.plan.Snapshot.Subject(n).Name)) })
}

// Remove deletes a group that the feeds no longer have. The guards count it.
func (g *Groups) Remove(have *store.Group) {
	g.plan.Groups.Before++
	g.plan.Groups.Removed++
	g.countLoss(have, have.Direct, nil, nil)
	g.delete(have.ID)
}

// Supersede deletes a group that the feeds have replaced with its successor.
// The guards count only the members who have not moved there.
func (g *Groups) Supersede(have *store.Group, moved func(schema.NetID) bool) {
	g.plan.Groups.Expired++
	g.countLoss(have, have.Direct, moved, nil)
	g.delete(have.ID)
}

// Expire deletes a group at the end of its lifecycle. The guards do not count it.
func (g *Groups) Expire(have *store.Group) {
	g.plan.Groups.Expired++
	g.plan.Memberships.Expired += have.Direct.Len()
	g.delete(have.ID)
}

func (g *Groups) delete(id schema.GroupID) {
	g.deleted[id] = true
	g.plan.Change.Groups = append(g.plan.Change.Groups, store.GroupChange{ID: id, Delete: true})
}

// NameStem gives a fed stem its display name. Call it before setting a group under it; the first name stands.
func (g *Groups) NameStem(id schema.GroupID, name string) {
	if _, named := g.stemNames[id]; named {
		return
	}
	g.stemNames[id] = name
	if have := g.plan.Snapshot.GroupByID(id); have != nil && have.Kind == schema.FedStem && have.DisplayName != name {
		g.plan.Stems.Changed++
		g.plan.Change.Groups = append(g.plan.Change.Groups, store.GroupChange{ID: id, Profile: &schema.Profile{DisplayName: name}})
	}
}

func (g *Groups) needStem(id schema.GroupID) {
	if id == "" || g.needed[id] {
		return
	}
	g.needed[id] = true
	g.needStem(id.Parent())
	if g.plan.Snapshot.GroupByID(id) == nil {
		g.plan.Stems.Added++
		g.plan.Change.Groups = append(g.plan.Change.Groups, store.GroupChange{
			ID: id, Create: &store.Creation{Kind: schema.FedStem}, Profile: &schema.Profile{DisplayName: cmp.Or(g.stemNames[id], string(id))},
		})
	}
}

// Prune deletes the stems under root that this plan leaves with nothing under them.
// An empty root stands above every stem.
func (g *Groups) Prune(root schema.GroupID) {
	stems := map[schema.GroupID]bool{}
	for id := range g.deleted {
		for id = id.Parent(); id != root && (root == "" || id.Within(root)); id = id.Parent() {
			stems[id] = true
		}
	}
	// Backward, each stem comes after those under it.
	for _, id := range slices.Backward(slices.Sorted(maps.Keys(stems))) {
		if !g.needed[id] && g.plan.Snapshot.GroupByID(id).Kind == schema.FedStem && g.emptied(id) {
			g.plan.Stems.Removed++
			g.delete(id)
		}
	}
}

func (g *Groups) emptied(stem schema.GroupID) bool {
	for child := range g.plan.Snapshot.Under(stem) {
		if !g.deleted[child.ID] {
			return false
		}
	}
	return true
}
