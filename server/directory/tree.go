package directory

import (
	"slices"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/policy"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/store/numset"
)

// A section is a run of entries that a search passes through. It visits those
// that the caller sees and that may match, in order of a number that is stable
// across changes, from first on. An entry is good only during its visit.
type section func(first uint32, visit func(number uint32, e entry) bool)

func single(e entry) section {
	return func(first uint32, visit func(uint32, entry) bool) {
		if first == 0 {
			visit(0, e)
		}
	}
}

// entryAt returns the entry with a name. A hidden one fails like a missing one.
func (v *View) entryAt(name schema.Name) (entry, error) {
	if inWorkforce(name.Place) {
		return v.workforceEntry(name)
	}
	if name.Place == schema.AtSubschema {
		return v.subschema()
	}
	e, parent := v.find(name)
	if e != nil && !name.Beyond {
		return e, nil
	}
	missing := &refusal.Error{Code: refusal.NoSuchObject, Message: "there is no such entry"}
	if e != nil {
		dn := e.name()
		missing.MatchedDN = dn[0] + dn[1] + dn[2]
	} else if parent != schema.Outside {
		missing.MatchedDN = v.branchDN(parent)
	}
	return nil, missing
}

// find returns the entry at name's place or, if the caller sees none, the place above it.
func (v *View) find(name schema.Name) (e entry, parent schema.Place) {
	switch name.Place {
	case schema.AtGroup:
		if g := v.Snap.GroupByID(schema.GroupID(name.Leaf)); g != nil {
			return &groupEntry{v, g}, 0
		}
		return nil, schema.AtGroups
	case schema.AtPerson:
		if e := new(subjectEntry); e.set(v, v.Snap.Person(schema.NetID(name.Leaf)), policy.ByName) {
			return e, 0
		}
		return nil, schema.AtPeople
	case schema.AtApp:
		if e := new(subjectEntry); e.set(v, v.Snap.App(schema.AppName(name.Leaf)), policy.ByName) {
			return e, 0
		}
		return nil, schema.AtApps
	case schema.AtPeople, schema.AtGroups, schema.AtApps, schema.AtBase, schema.AtRootDSE:
		return v.d.fixed[name.Place], 0
	case schema.Outside:
		return nil, schema.Outside
	}
	return nil, schema.AtBase
}

var branches = []schema.Place{schema.AtPeople, schema.AtGroups, schema.AtApps}

// sections returns what a search covers. Their number and order depend only on
// the query, so a paging cookie can count them.
func (v *View) sections(base schema.Name, scope Scope, t *term) ([]section, error) {
	var sections []section
	withBase := scope == BaseObject || scope == WholeSubtree
	e, err := v.entryAt(base)
	switch {
	case err != nil:
		return nil, err
	case slices.Contains(branches, base.Place):
		return v.appendBranch(sections, base.Place, t, withBase, scope != BaseObject), nil
	case base.Place == schema.AtRootDSE && scope != BaseObject:
		// RFC 4512, section 5.1: the root DSE is never part of a wider search.
		if err := v.NeedBound(); err != nil || scope == SingleLevel {
			return []section{single(v.d.fixed[schema.AtBase])}, err
		}
		return v.sections(schema.Name{Place: schema.AtBase}, WholeSubtree, t)
	case withBase:
		sections = append(sections, single(e))
	}
	if base.Place == schema.AtBase && scope != BaseObject {
		for _, branch := range branches {
			sections = v.appendBranch(sections, branch, t, true, scope != SingleLevel)
		}
	}
	if v.inquiry != nil {
		return v.appendWorkforce(sections, base, scope, t)
	}
	return sections, nil
}

func (v *View) appendBranch(sections []section, branch schema.Place, t *term, withTop, withLeaves bool) []section {
	if withTop {
		sections = append(sections, single(v.d.fixed[branch]))
	}
	switch {
	case !withLeaves:
		return sections
	case branch == schema.AtPeople:
		return append(sections, v.peopleSection(t))
	case branch == schema.AtGroups:
		return append(sections, v.groupsSection(t))
	}
	return append(sections, v.appsSection(t))
}

func (v *View) peopleSection(t *term) section {
	var named store.Subjects
	if v.LearnsByName() {
		named = v.namedBy(t)
	}
	candidates, narrowed := planner[store.SubjectNum](v.planPeople).narrow(t, false)
	return func(first uint32, visit func(uint32, entry) bool) {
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

func (v *View) groupsSection(t *term) section {
	candidates, narrowed := planner[store.GroupNum](v.planGroups).narrow(t, false)
	return func(first uint32, visit func(uint32, entry) bool) {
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

func (v *View) appsSection(t *term) section {
	_, none := planner[store.SubjectNum](func(t *term, _ bool) (store.Subjects, bool) {
		return store.Subjects{}, t.impossible(appTypes, appClasses)
	}).narrow(t, true)
	var nums []store.SubjectNum
	if !none {
		for app := range v.Snap.Apps() {
			nums = append(nums, app.Num)
		}
	}
	apps := numset.Of(nums...)
	return func(first uint32, visit func(uint32, entry) bool) {
		var e subjectEntry
		apps.From(store.SubjectNum(first))(func(n store.SubjectNum) bool {
			return !e.set(v, v.Snap.Subject(n), policy.ByName) || visit(uint32(n), &e)
		})
	}
}
