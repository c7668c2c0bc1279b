package tree

import (
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/policy"
	"github.com/groupsd/groupsd/server/directory/internal/query"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/store/numset"
)

// The three branches that every site has.
type (
	people struct{ *Reader }
	groups struct{ *Reader }
	apps   struct{ *Reader }
)

func (b people) Top() query.Item { return b.tree.people }
func (b groups) Top() query.Item { return b.tree.groups }
func (b apps) Top() query.Item   { return b.tree.apps }

func (b people) Find(name schema.Name) (query.Item, bool, error) {
	if name.Place == schema.AtPerson {
		return b.findSubject(b.Snap.Person(schema.NetID(name.Leaf)), b.Top())
	}
	return topIf(name.Place == schema.AtPeople, b.Top())
}

func (b apps) Find(name schema.Name) (query.Item, bool, error) {
	if name.Place == schema.AtApp {
		return b.findSubject(b.Snap.App(schema.AppName(name.Leaf)), b.Top())
	}
	return topIf(name.Place == schema.AtApps, b.Top())
}

func (b groups) Find(name schema.Name) (query.Item, bool, error) {
	if name.Place != schema.AtGroup {
		return topIf(name.Place == schema.AtGroups, b.Top())
	}
	if g := b.Snap.GroupByID(schema.GroupID(name.Leaf)); g != nil {
		return &groupEntry{b.caller, g}, true, nil
	}
	return b.Top(), false, nil
}

func (v caller) findSubject(s *store.Subject, top query.Item) (query.Item, bool, error) {
	if e := new(subjectEntry); e.set(v, s, policy.ByName) {
		return e, true, nil
	}
	return top, false, nil
}

func topIf(named bool, top query.Item) (query.Item, bool, error) {
	if !named {
		return nil, false, nil
	}
	return top, true, nil
}

func (b people) Below(sections []query.Section, base schema.Name, scope query.Scope, t *query.Term) ([]query.Section, error) {
	return withLeaves(sections, schema.AtPeople, base, scope, t, b.peopleSection), nil
}

func (b groups) Below(sections []query.Section, base schema.Name, scope query.Scope, t *query.Term) ([]query.Section, error) {
	return withLeaves(sections, schema.AtGroups, base, scope, t, b.groupsSection), nil
}

func (b apps) Below(sections []query.Section, base schema.Name, scope query.Scope, t *query.Term) ([]query.Section, error) {
	return withLeaves(sections, schema.AtApps, base, scope, t, b.appsSection), nil
}

// withLeaves appends the entries directly under top, if a search reaches them.
func withLeaves(sections []query.Section, top schema.Place, base schema.Name, scope query.Scope, t *query.Term, leaves func(*query.Term) query.Section) []query.Section {
	if base.Place == top || base.Place == schema.AtBase && scope != query.SingleLevel {
		return append(sections, leaves(t))
	}
	return sections
}

func (v caller) peopleSection(t *query.Term) query.Section {
	var named store.Subjects
	if v.LearnsByName() {
		named = v.namedBy(t)
	}
	candidates, narrowed := query.Planner[store.SubjectNum](v.planPeople).Narrow(t, false)
	return func(first uint32, visit func(uint32, query.Item) bool) {
		var e subjectEntry
		try := func(s *store.Subject) bool {
			return s.Kind != schema.PersonMember || !e.set(v, s, policy.Naming(named.Has(s.Num))) || visit(uint32(s.Num), &e)
		}
		if narrowed {
			candidates.From(store.SubjectNum(first))(func(n store.SubjectNum) bool { return try(v.Snap.Subject(n)) })
		} else {
			v.Snap.People(store.SubjectNum(first))(try)
		}
	}
}

func (v caller) groupsSection(t *query.Term) query.Section {
	candidates, narrowed := query.Planner[store.GroupNum](v.planGroups).Narrow(t, false)
	return func(first uint32, visit func(uint32, query.Item) bool) {
		e := groupEntry{v: v}
		try := func(g *store.Group) bool {
			e.group = g
			return g == nil || g.Gone || visit(uint32(g.Num), &e)
		}
		if narrowed {
			candidates.From(store.GroupNum(first))(func(n store.GroupNum) bool { return try(v.Snap.Group(n)) })
		} else {
			v.Snap.Groups(store.GroupNum(first))(try)
		}
	}
}

func (v caller) appsSection(t *query.Term) query.Section {
	var nums []store.SubjectNum
	if t.MayMatch(appTypes, appClasses) {
		for app := range v.Snap.Apps() {
			nums = append(nums, app.Num)
		}
	}
	all := numset.Of(nums...)
	return func(first uint32, visit func(uint32, query.Item) bool) {
		var e subjectEntry
		all.From(store.SubjectNum(first))(func(n store.SubjectNum) bool {
			return !e.set(v, v.Snap.Subject(n), policy.ByName) || visit(uint32(n), &e)
		})
	}
}
