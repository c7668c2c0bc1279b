package store

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/groupsd/groupsd/schema"
)

// model is the store without numbers, indexes or incremental work.
type model struct {
	active, departed map[string]bool
	groups           map[string]*modelGroup
}

type modelGroup struct {
	fed, gone                      bool
	direct, nested                 map[string]time.Time // to the end, if there is one
	require, exclude, paused, last map[string]bool
}

// has tells whether a person is surely in a group or, with doubt, would be if no group were gone.
func (m *model) has(id, person string, doubt bool) bool {
	g := m.groups[id]
	_, in := g.direct[person]
	in = in && !g.paused[person] || doubt && g.gone && g.last[person]
	for source := range g.nested {
		in = in || m.has(source, person, doubt)
	}
	for source := range g.require {
		in = in && m.has(source, person, doubt)
	}
	for source := range g.exclude {
		in = in && !m.has(source, person, !doubt) && !m.departed[person]
	}
	return in
}

func (g *modelGroup) drawsOn(id string) bool {
	_, nested := g.nested[id]
	return nested || g.require[id] || g.exclude[id]
}

func (m *model) reaches(from, to string) bool {
	for id := range m.groups {
		if m.groups[from].drawsOn(id) && m.reaches(id, to) {
			return true
		}
	}
	return from == to
}

var (
	simPeople = strings.Fields("p0 p1 p2 p3 p4 p5")
	simGroups = strings.Fields("f0 f1 g0 g1 g2 g3 g4")
)

func (m *model) rosters() map[string]string {
	rosters := map[string]string{}
	for id, g := range m.groups {
		if !g.gone {
			rosters[id] = strings.Join(slices.DeleteFunc(slices.Clone(simPeople), func(p string) bool { return !m.has(id, p, false) }), " ")
		}
	}
	return rosters
}

// step adds a random operation to c and does it in the model. It reports
// whether the store must refuse it as a cycle, in which case the model is unchanged.
func (m *model) step(random *rand.Rand, now time.Time, c *ChangeSet) (cycle bool) {
	pick := func(from []string) string { return from[random.IntN(len(from))] }
	person, id, other := pick(simPeople), pick(simGroups), pick(simGroups)
	g, change := m.groups[id], GroupChange{ID: schema.GroupID(id)}
	if random.IntN(4) == 0 {
		change.Until = now.Add(time.Duration(random.IntN(20))*time.Minute + time.Second)
	}
	source, linkable := schema.GroupID(other), !g.fed && !m.groups[other].gone
	switch op := random.IntN(12); {
	case g.gone:
		g.gone, change.Create = false, &Creation{Kind: map[bool]schema.Kind{true: schema.CourseGroup}[g.fed]}
	case op < 4 && (g.fed || m.active[person]):
		g.direct[person], change.Add = change.Until, members(schema.NetID(person))
	case op == 4:
		delete(g.direct, person)
		delete(g.paused, person)
		change.Remove = members(schema.NetID(person))
	case op >= 5 && op <= 8 && linkable:
		cycle = m.reaches(other, id)
		if op <= 6 {
			change.Add = []schema.Member{source.Member()}
		} else {
			change.Link = []Link{{Relation(op - 7), source}}
		}
		if !cycle && op <= 6 {
			g.nested[other] = change.Until
		} else if !cycle {
			[]map[string]bool{g.require, g.exclude}[op-7][other] = true
		}
	case op == 9 || op == 10:
		delete(g.nested, other)
		delete(g.require, other)
		delete(g.exclude, other)
		change.Remove, change.Unlink = []schema.Member{source.Member()}, []Link{{Requires, source}, {Excludes, source}}
	case op == 11 && g.fed:
		g.gone, change.Delete = true, true
		clear(g.last)
		for person := range g.direct {
			g.last[person] = true
		}
		clear(g.direct)
	default:
		change.Profile = &schema.Profile{DisplayName: person, Notice: other}
		change.Marks = &schema.Marks{Google: random.IntN(2) == 0}
	}
	c.Groups = append(c.Groups, change)
	return cycle
}

// movePerson makes a random person arrive, leave or retire.
func (m *model) movePerson(random *rand.Rand, c *ChangeSet) {
	person, op := simPeople[random.IntN(len(simPeople))], random.IntN(6)
	id := schema.NetID(person)
	placed := false
	for _, g := range m.groups {
		_, in := g.direct[person]
		placed = placed || in || g.last[person]
	}
	if op == 1 && !placed && !m.active[person] && !m.departed[person] {
		return // whether the store has met the NetID is not modelled
	}
	m.departed[person] = op == 1 || op == 0 && (m.active[person] || m.departed[person])
	switch m.active[person] = op > 1; op {
	case 0:
		c.Leave = []schema.NetID{id}
	case 1:
		c.Retire = members(id)
	default:
		c.People = []schema.Person{{NetID: id, Affiliations: schema.Staff, Suppression: schema.Suppression(op % 4)}}
	}
	for _, g := range m.groups {
		if op == 1 {
			delete(g.direct, person)
			delete(g.last, person)
		}
		_, in := g.direct[person]
		g.paused[person] = in && op == 0 && !g.fed
	}
}

func TestSimulation(t *testing.T) {
	for seed := range uint64(8) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) { simulate(t, rand.New(rand.NewPCG(seed, 0))) })
	}
}

func simulate(t *testing.T, random *rand.Rand) {
	f := newFixture(t)
	f.db.NoSync = true
	m := &model{active: map[string]bool{}, departed: map[string]bool{}, groups: map[string]*modelGroup{}}
	for _, id := range simGroups {
		m.groups[id] = &modelGroup{id[0] == 'f', true, map[string]time.Time{}, map[string]time.Time{}, map[string]bool{}, map[string]bool{}, map[string]bool{}, map[string]bool{}}
	}
	type moment struct {
		at      time.Time
		snap    *Snapshot
		rosters map[string]string
	}
	var moments []moment
	for range 300 {
		f.pass(time.Minute)
		for _, g := range m.groups {
			ended := func(_ string, end time.Time) bool { return !end.IsZero() && end.Before(f.Now()) }
			maps.DeleteFunc(g.direct, ended)
			maps.DeleteFunc(g.nested, ended)
			maps.DeleteFunc(g.paused, func(p string, _ bool) bool { _, in := g.direct[p]; return !in })
		}
		checkAgainst(t, f.Snapshot(), m.rosters())

		c, cycle := &ChangeSet{}, false
		if random.IntN(5) == 0 {
			m.movePerson(random, c)
		} else {
			cycle = m.step(random, f.Now(), c)
		}
		encoded, err := c.MarshalBinary()
		f.must(errors.Join(err, c.UnmarshalBinary(encoded)))
		_, err = f.try(c)
		if _, isCycle := errors.AsType[*CycleError](err); isCycle != cycle || err != nil && !cycle {
			t.Fatalf("%+v: got %v, want a cycle: %v", c, err, cycle)
		}
		snap := f.Snapshot()
		checkAgainst(t, snap, m.rosters())
		_, err = f.Check(t.Context())
		f.must(err)
		moments = append(moments, moment{f.Now(), snap, m.rosters()})
	}
	for i, then := range moments {
		checkAgainst(t, then.snap, then.rosters)
		id := simGroups[i%len(simGroups)]
		if g := then.snap.GroupByID(schema.GroupID(id)); g != nil {
			past, err := f.Past(f.Snapshot(), g.Num, then.at)
			f.must(err)
			if got := names(f.Snapshot(), past[g.Num].Effective); got != then.rosters[id] || !past[g.Num].sameDefinition(g.Definition) {
				t.Fatalf("%s at step %d: history gives %q, want %q", id, i, got, then.rosters[id])
			}
		}
	}
}

func checkAgainst(t *testing.T, snap *Snapshot, want map[string]string) {
	t.Helper()
	got, inverse := map[string]string{}, map[string]string{}
	for g := range snap.Groups(0) {
		got[string(g.ID)], inverse[string(g.ID)] = names(snap, g.Effective), ""
	}
	for _, id := range simPeople {
		if p := snap.Person(schema.NetID(id)); p != nil {
			for n := range snap.MemberOf(p.Num).All() {
				group := string(snap.Group(n).ID)
				inverse[group] = strings.TrimSpace(inverse[group] + " " + id)
			}
		}
	}
	if !maps.Equal(got, want) || !maps.Equal(inverse, want) {
		t.Fatalf("after change %d:\nmembers  %q\nmemberOf %q\nwant     %q", snap.seq, got, inverse, want)
	}
}
