package web

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/store"
)

// campus is a random one. No name in it is part of another.
type campus struct {
	*fixture
	*rand.Rand
	people  []schema.NetID
	groups  []schema.GroupID
	callers []schema.Member
	// ghost has code 200, and is in every group at the end.
	ghost schema.NetID
}

func oneOf[T any](r *rand.Rand, from []T) T { return from[r.IntN(len(from))] }

func randomCampus(t *testing.T, seed uint64) *campus {
	c := &campus{fixture: startEmpty(t, nil), Rand: rand.New(rand.NewPCG(seed, 7)), ghost: "ghost"}
	set := &store.ChangeSet{People: []schema.Person{{NetID: c.ghost, Suppression: 200}}}
	for i := range 8 {
		id, code := schema.NetID(fmt.Sprintf("p%dx", i)), oneOf(c.Rand, []schema.Suppression{0, 100, 100, 100, 102, 200, 201})
		c.people, c.callers = append(c.people, id), append(c.callers, id.Member())
		set.People = append(set.People, schema.Person{NetID: id, Type: schema.PersonalNetID, Suppression: code})
	}
	c.apply(set)
	c.app("portal.example.edu", schema.ActAs)
	c.callers = c.callers[:4]
	for i, power := range []schema.GroupID{schema.Authorizers, schema.MailSystems, schema.Unsuppressed, schema.ActAs} {
		name := schema.AppName(fmt.Sprintf("svc%dx", i))
		c.app(name, power, oneOf(c.Rand, []schema.GroupID{schema.CourseReaders, schema.AffiliationReaders}))
		c.callers = append(c.callers, name.Member())
	}
	c.addGroup("uw_employee", schema.AffiliationGroup, schema.Public)
	c.addGroup(course, schema.CourseGroup, schema.Confidential)
	for i := range 5 {
		c.addGroup(schema.GroupID(fmt.Sprintf("uw_g%dx", i)), schema.SelfServiceGroup, oneOf(c.Rand, []schema.Classification{schema.Public, schema.Public, schema.Restricted}))
	}
	for range 8 {
		c.apply(&store.ChangeSet{Groups: []store.GroupChange{{ID: oneOf(c.Rand, c.groups), Remove: people(oneOf(c.Rand, c.people)), Add: people(oneOf(c.Rand, c.people))}}})
	}
	return c
}

func (c *campus) addGroup(id schema.GroupID, kind schema.Kind, level schema.Classification) {
	g := store.GroupChange{ID: id, Create: &store.Creation{Kind: kind}, Profile: &schema.Profile{Classification: level}}
	for range 4 {
		g.Add = append(g.Add, oneOf(c.Rand, c.people).Member())
	}
	if !kind.Fed() {
		for _, source := range c.groups {
			switch c.IntN(12) {
			case 0, 1, 2:
				g.Add = append(g.Add, source.Member())
			case 3:
				g.Link = append(g.Link, store.Link{Relation: oneOf(c.Rand, []store.Relation{store.Requires, store.Excludes}), Group: source})
			}
		}
		g.Grant = []store.Assignment{
			{Role: schema.Admin, Member: oneOf(c.Rand, c.callers)},
			{Role: schema.Viewer, Member: oneOf(c.Rand, []schema.Member{id.Member(), {Kind: schema.AnyoneMember}, oneOf(c.Rand, c.callers)})},
		}
	}
	c.apply(&store.ChangeSet{Groups: []store.GroupChange{g}})
	c.groups = append(c.groups, id)
}

// values collects one search's values, each cut to the name in its first RDN.
type values []string

func (v *values) WriteEntry(e *directory.Entry) error {
	for _, a := range e.Attributes {
		for _, value := range a.Strings() {
			rdn, _, _ := strings.Cut(value, ",")
			*v = append(*v, rdn[strings.LastIndexAny(rdn, "=:")+1:])
		}
	}
	return nil
}

// witness asks one caller's questions the way LDAP does.
type witness struct {
	*campus
	as   schema.Member
	view *directory.View
}

func (c *campus) witness(as schema.Member) witness {
	caller, err := c.dir.OperatorAs(as)
	check(c.t, err)
	return witness{c, as, c.dir.View(caller)}
}

func (w witness) read(m schema.Member, attribute string) (found values, exists bool) {
	q := &directory.Query{Base: w.dir.Site().DN(m), Filter: schema.Filter{Op: schema.Present, Attribute: "objectClass"}, Attributes: []string{attribute}}
	_, err := w.view.Search(w.t.Context(), q, &found)
	if err != nil && directory.AsError(err).Code != directory.NoSuchObject {
		w.t.Fatal(err)
	}
	slices.Sort(found)
	return found, err == nil
}

// compare returns the status that stands for LDAP's answer.
func (w witness) compare(id schema.GroupID, p schema.NetID) int {
	site := w.dir.Site()
	switch member, err := w.view.Compare(w.t.Context(), site.DN(id.Member()), "member", site.DN(p.Member())); {
	case err != nil:
		return http.StatusUnauthorized
	case member:
		return http.StatusOK
	}
	return http.StatusNotFound
}

func (w witness) get(format string, args ...any) *answer {
	a := w.api(w.as.Name, "GET "+fmt.Sprintf(format, args...), "")
	a.what += " as " + w.as.Name
	return a
}

func (w witness) views(id schema.GroupID) bool { return w.compare(id, "nosuch") == http.StatusNotFound }

func (w witness) manages(id schema.GroupID) bool {
	owners, _ := w.read(id.Member(), "owner")
	return slices.Contains(owners, w.as.Name)
}

func (w witness) checkGroup(id schema.GroupID) {
	roster, _ := w.read(id.Member(), "member")
	effective, direct := w.get("/group/%s/effective_member", id), w.get("/group/%s/member", id)
	if w.views(id) && w.as.Name != "svc0x" { // an authorizer is sent no lists
		effective.wantIDs(strings.Join(roster, " "))
		direct.want(http.StatusOK)
	} else {
		effective.want(http.StatusUnauthorized)
	}
	for path, list := range map[string]*answer{"effective_member": effective, "member": direct} {
		count := w.get("/group/%s/%s?view=count", id, path).want(list.status)
		if got, want := dataOf[struct{ Count int }](count).Count, len(dataOf[[]struct{}](list)); got != want {
			w.t.Errorf("%s: counted %d of %d", count.what, got, want)
		}
	}
	history, group := w.get("/group/%s/history", id).want(http.StatusOK), w.get("/group/%s", id).want(http.StatusOK)
	manages := w.manages(id)
	if !manages && !w.views(id) {
		history.lacks(`"membership"`)
		direct.want(http.StatusUnauthorized)
	}
	for _, p := range w.people {
		status := w.compare(id, p)
		w.get("/group/%s/effective_member/%s", id, p).want(status)
		why := w.get("/group/%s/why/%s", id, p)
		if member := dataOf[struct{ Member bool }](why).Member; member != (status == http.StatusOK) {
			w.t.Errorf("%s: member is %t, but compare gives %d", why.what, member, status)
		}
		if manages { // who sees every direct member's NetID
			continue
		}
		why.want(map[bool]int{true: http.StatusUnauthorized, false: http.StatusOK}[status == http.StatusUnauthorized])
		if status != http.StatusOK {
			direct.lacks(string(p))
			w.get("/group/%s/member/%s", id, p).want(status)
		}
		if _, exists := w.read(p.Member(), "uid"); !exists {
			history.lacks(string(p))
			group.lacks(string(p))
			w.get("/search?owner=%s", p).wantIDs("")
			unknown := strings.ReplaceAll(fmt.Sprint(dataOf[any](w.get("/group/%s/why/nosuch", id))), "nosuch", string(p))
			if got := fmt.Sprint(dataOf[any](why)); got != unknown {
				w.t.Errorf("%s tells a hidden person from an unknown one:\n%s\n%s", why.what, got, unknown)
			}
		}
	}
}

// traces returns what a cache or a consumer of the feed would notice of each group.
func (w witness) traces() map[schema.GroupID]string {
	traces := map[schema.GroupID]string{}
	for _, id := range w.groups {
		traces[id] = w.get("/group/%s", id).header.Get("ETag") + w.get("/group/%s/effective_member", id).header.Get("ETag")
	}
	for _, c := range dataOf[[]struct {
		Seq  int
		Type string
		ID   schema.GroupID
	}](w.get("/changes?after=0").want(http.StatusOK)) {
		if traces[c.ID] += fmt.Sprint(c); c.Type == "membership" && !w.views(c.ID) {
			w.t.Errorf("%s: the feed tells of the members of %s", w.as, c.ID)
		}
	}
	return traces
}

func TestAPIAgreesWithLDAP(t *testing.T) {
	for seed := range uint64(4) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			c := randomCampus(t, seed)
			before := map[schema.Member]map[schema.GroupID]string{}
			for _, as := range c.callers {
				w := c.witness(as)
				for _, id := range c.groups {
					w.checkGroup(id)
				}
				for _, p := range c.people {
					groups, _ := w.read(p.Member(), "memberOf")
					w.get("/search?member=%s&type=effective", p).wantIDs(strings.Join(groups, " "))
				}
				before[as] = w.traces()
			}
			c.checkGhostLeavesNoTrace(before)
		})
	}
}

// checkGhostLeavesNoTrace adds a hidden person everywhere. That must show exactly where LDAP's roster changes.
func (c *campus) checkGhostLeavesNoTrace(before map[schema.Member]map[schema.GroupID]string) {
	for _, id := range c.groups {
		c.apply(&store.ChangeSet{Groups: []store.GroupChange{{ID: id, Add: people(c.ghost)}}})
	}
	for _, as := range c.callers {
		w := c.witness(as)
		after := w.traces()
		for _, id := range c.groups {
			roster, _ := w.read(id.Member(), "member")
			listed, noticed := slices.Contains(roster, string(c.ghost)), after[id] != before[as][id]
			// An unsuppressed reader, and a manager, may also know of one who came and went.
			if listed && !noticed || noticed && !listed && as.Name != "svc2x" && !w.manages(id) {
				c.t.Errorf("%s, %s: LDAP lists the hidden person: %t; the ETags or the feed moved: %t", as, id, listed, noticed)
			}
		}
	}
}
