package employee

import (
	"slices"
	"sync"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/internal/follow"
	"github.com/groupsd/groupsd/sync/job"
)

// staffing tells who belongs in each requested group, for one plan.
type staffing struct {
	*payroll
	shelter job.Shelter
	workers workers
}

// roster is a group's [job.Group.Members] and [job.Group.Keep].
type roster struct {
	members []job.Person
	keep    func(schema.NetID) bool
}

func (r roster) keeps(id schema.NetID) bool { return r.keep != nil && r.keep(id) }

// unfed reports whether the appointments lack the column that s goes by.
func (p *payroll) unfed(s source) bool {
	return p.columns != nil && !slices.Contains(p.columns, sourceColumns[s])
}

// rosterOf is empty for a group that no request covers.
func (s staffing) rosterOf(n name) roster { return s.rosterIn(n, bienniumOf(s.today)) }

// rosterIn takes the biennium that a unit-wide group is to stand for.
func (s staffing) rosterIn(n name, b biennium) roster {
	var r roster
	w, from := s.wanted[n], sources[n.source]
	if w == nil || w.contested {
		return r
	}
	if n.unitWide() {
		r = s.unitRoster(n, w, b)
	} else {
		key := rosterKey{n.budget, n.biennium, from, n.class}
		r = roster{s.rosters[key], keeper(s.shelter, key)}
	}
	if s.unfed(from) {
		r.keep = func(schema.NetID) bool { return true }
	}
	eligible := s.workers.eligible(from, w.facultyOnly)
	if eligible == nil {
		return r
	}
	return roster{
		slices.DeleteFunc(slices.Clone(r.members), func(person job.Person) bool { return !eligible(s.roll.NetID(person)) }),
		func(id schema.NetID) bool { return r.keeps(id) && eligible(id) },
	}
}

// unitRoster joins the rosters of a unit's budgets. An invalid budget or request
// may have covered another, so those who serve there keep their places.
func (s staffing) unitRoster(n name, w *wanted, b biennium) roster {
	keyOf := func(budget string) rosterKey {
		return rosterKey{budget, b, sources[n.source], n.class}
	}
	var members []job.Person
	var keys []rosterKey
	for _, budget := range w.budgets[b] {
		members, keys = append(members, s.rosters[keyOf(budget)]...), append(keys, keyOf(budget))
	}
	sheltered := roster{keep: keeper(s.shelter, keys...)}
	if len(s.spared) == 0 {
		return roster{members, sheltered.keep}
	}
	elsewhere := s.among(func() (people []job.Person) {
		for key, serving := range s.rosters {
			if key == keyOf(key.budget) && s.spares(s.workers.snap, n.org, key.budget) {
				people = append(people, serving...)
			}
		}
		return people
	})
	return roster{members, func(id schema.NetID) bool { return sheltered.keeps(id) || elsewhere(id) }}
}

// among returns a test for being one of people, who are listed only if it is used.
func (p *payroll) among(people func() []job.Person) func(schema.NetID) bool {
	set := sync.OnceValue(func() map[schema.NetID]bool {
		set := map[schema.NetID]bool{}
		for _, person := range people() {
			set[p.roll.NetID(person)] = true
		}
		return set
	})
	return func(id schema.NetID) bool { return set()[id] }
}

// successor returns the name that n has in today's biennium, if n is of an earlier one.
func (p *payroll) successor(n name) (next name, turned bool) {
	next = n
	next.biennium = bienniumOf(p.today)
	return next, !n.unitWide() && n.biennium < next.biennium
}

// group returns what the feeds ask of a requested group, apart from its ID and profile.
func (s staffing) group(n name) job.Group {
	r := s.rosterOf(n)
	g := job.Group{Kind: classKinds[n.class], Members: r.members, Keep: r.keep}
	if next, turned := s.successor(n); turned {
		// Someone whose new appointment cannot be read keeps the place that it would replace.
		heir := s.rosterOf(next)
		g.Moved = s.among(func() []job.Person { return heir.members })
		g.Keep = func(id schema.NetID) bool { return r.keeps(id) || heir.keeps(id) && !g.Moved(id) }
	}
	return g
}

// heirs finds a group's own budget in the later biennia that have begun.
func (s staffing) heirs(old *store.Group) (heirs []follow.Heir, turned bool) {
	n, ours := parseName(s.site, old.ID)
	if !ours || old.Kind != classKinds[n.class] {
		return nil, false
	}
	next, turned := s.successor(n)
	for ; turned && next.biennium > n.biennium && !next.biennium.expired(s.today); next.biennium -= 2 {
		heirs = append(heirs, follow.Heir{ID: next.id(s.site), Doubted: s.rosterOf(next).keep})
	}
	return heirs, turned
}
