package policy_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/campustest"
	"github.com/groupsd/groupsd/store"
)

// model is the access policy written as plainly as it reads: by name, with no
// index, rank or memo. Members are spelt as on the command line.
type model struct {
	people map[string]*modelPerson
	apps   []string
	groups map[string]*modelGroup
}

type modelPerson struct {
	inFeed, affiliated bool
	code               int
}

type modelGroup struct {
	kind             schema.Kind
	class            schema.Classification
	exchange         bool
	members          []string
	require, exclude []string
	roles            map[schema.Role][]string
}

func (m *model) groupIDs() []string { return slices.Sorted(maps.Keys(m.groups)) }

func (m *model) subjects() []string { return append(slices.Sorted(maps.Keys(m.people)), m.apps...) }

func (m *model) callers() []string {
	return slices.DeleteFunc(m.subjects(), func(s string) bool { return m.people[s] != nil && !m.people[s].inFeed })
}

func (g *modelGroup) nested() (ids []string) {
	for _, member := range g.members {
		if id, ok := strings.CutPrefix(member, "group:"); ok {
			ids = append(ids, id)
		}
	}
	return ids
}

func (m *model) in(who, id string) bool {
	g, in := m.groups[id], func(source string) bool { return m.in(who, source) }
	return (slices.Contains(g.members, who) || slices.ContainsFunc(g.nested(), in)) &&
		!slices.ContainsFunc(g.require, func(source string) bool { return !in(source) }) && !slices.ContainsFunc(g.exclude, in)
}

// drawsOn returns a group's sources at any depth.
func (m *model) drawsOn(id string) (sources []string) {
	g := m.groups[id]
	for _, source := range slices.Concat(g.nested(), g.require, g.exclude) {
		sources = append(append(sources, source), m.drawsOn(source)...)
	}
	return sources
}

func (m *model) anyOfLineage(id string, test func(*modelGroup) bool) bool {
	return slices.ContainsFunc(append(m.drawsOn(id), id), func(id string) bool { return test(m.groups[id]) })
}

func private(g *modelGroup) bool { return g.class != schema.Public }

func (m *model) is(caller, service string) bool { return m.in(caller, "u_groups_"+service) }

func (m *model) hasRole(caller, id string, roles ...schema.Role) bool {
	for _, role := range roles {
		for _, holder := range m.groups[id].roles[role] {
			if group, ok := strings.CutPrefix(holder, "group:"); holder == caller || holder == "anyone" || ok && m.in(caller, group) {
				return true
			}
		}
	}
	return m.is(caller, "admins") && slices.Contains(roles, schema.Admin)
}

func (m *model) viewer(caller, id string) bool {
	reader := map[schema.Kind]string{schema.FacultyGroup: "org_faculty-read", schema.StaffGroup: "org_staff-read",
		schema.StudentEmpGroup: "org_studemp-read", schema.AffiliationGroup: "affiliation-read"}
	switch g := m.groups[id]; {
	case m.is(caller, "admins"), g.exchange && m.is(caller, "mail-systems"):
		return true
	case g.kind == schema.CourseGroup:
		return m.in(caller, id) || m.is(caller, "course-read")
	case reader[g.kind] != "":
		return m.in(caller, "uw_employee") || m.is(caller, reader[g.kind])
	}
	return m.hasRole(caller, id, schema.Admin, schema.Updater, schema.Viewer)
}

func (m *model) mayView(caller, id string) bool {
	return m.groups[id].exchange && m.is(caller, "mail-systems") || m.viewer(caller, id) && m.unseen(caller, id) == nil
}

// unseen returns the sources, at any depth, for which the caller lacks a right.
func (m *model) unseen(caller, id string) (unseen []string) {
	g := m.groups[id]
	for _, source := range slices.Concat(g.nested(), g.require, g.exclude) {
		s := m.groups[source]
		switch unseen = append(unseen, m.unseen(caller, source)...); {
		case m.viewer(caller, source), !private(s) && m.is(caller, "authorizers"):
		case private(s) || s.kind.Fed() || !m.is(caller, "mail-systems") && !m.republishes(caller, id, source):
			unseen = append(unseen, source)
		}
	}
	return unseen
}

// republishes reports whether the caller can tell that an admin of id views source.
func (m *model) republishes(caller, id, source string) bool {
	roles := m.groups[source].roles
	viewers := slices.Concat(roles[schema.Admin], roles[schema.Updater], roles[schema.Viewer])
	standsFor := func(holder, who string, republished bool) bool {
		group, isGroup := strings.CutPrefix(holder, "group:")
		if !isGroup || !m.in(who, group) {
			return holder == who
		}
		if group == "uw_employee" {
			return m.people[who] == nil || !m.people[who].hidden() && !m.people[who].roleHidden()
		}
		outright := !slices.ContainsFunc(append(m.drawsOn(group), group), func(id string) bool { return !m.viewer(caller, id) })
		return (republished || outright) && m.withinReach(caller, who, group)
	}
	admins := m.groups[id].roles[schema.Admin]
	return len(admins) == 0 || slices.ContainsFunc(admins, func(admin string) bool {
		if admin == "anyone" || slices.Contains(viewers, admin) || slices.Contains(viewers, "anyone") {
			return true
		}
		return slices.ContainsFunc(m.subjects(), func(who string) bool {
			return standsFor(admin, who, false) && slices.ContainsFunc(viewers, func(viewer string) bool { return standsFor(viewer, who, viewer == "group:"+source) })
		})
	})
}

// withinReach reports whether suppression lets anyone with the caller's powers find who in a group.
func (m *model) withinReach(caller, who, id string) bool {
	p := m.people[who]
	switch {
	case p == nil || m.is(caller, "admins") || m.is(caller, "unsuppressed"):
		return true
	case m.is(caller, "mail-systems"):
		return !p.hidden() || p.inFeed && p.code == 201
	}
	return !p.hidden() && (!p.roleHidden() || !m.anyOfLineage(id, func(g *modelGroup) bool { return g.kind.Fed() }))
}

// knownAbsent reports whether a filter may say that who is not in a group.
func (m *model) knownAbsent(caller, who, id string, named bool) bool {
	switch p := m.people[who]; {
	case !m.mayView(caller, id) || m.listed(caller, who, id, named):
		return false
	case named && m.is(caller, "authorizers"):
		return who != "nobody"
	default:
		return p == nil || p.hidden() || caller == who || m.withinReach(caller, who, id)
	}
}

func (p *modelPerson) hidden() bool {
	return !p.inFeed || p.code >= 200 || p.code < 100 && !p.affiliated
}

func (p *modelPerson) roleHidden() bool { return slices.Contains([]int{2, 3, 102, 103}, p.code) }

func (m *model) seesWhole(caller, who string) bool {
	return m.people[who] == nil || caller == who || m.is(caller, "admins") || m.is(caller, "unsuppressed")
}

// attributes returns which of a few telling attributes a person's entry has, none if there is no entry.
func (m *model) attributes(caller, who string, named bool) (attrs []string) {
	p := m.people[who]
	if !p.inFeed && !slices.ContainsFunc(m.groupIDs(), func(id string) bool { return m.in(who, id) && (m.seesWhole(caller, who) || m.mayView(caller, id)) }) {
		return nil
	}
	add := func(when bool, names ...string) {
		if when {
			attrs = append(attrs, names...)
		}
	}
	whole := m.seesWhole(caller, who)
	shown := whole || !p.hidden()
	add(shown, "uid", "cn", "eduPersonPrincipalName", "entryUUID")
	add(shown && p.inFeed, "mail")
	add(p.inFeed && (whole || shown && !slices.Contains([]int{1, 3, 101, 103}, p.code)), "telephoneNumber", "postalAddress")
	add(p.inFeed && (whole || shown && !p.roleHidden()), "title", "ou", "employeeType")
	add(p.inFeed && p.code == 201 && m.is(caller, "mail-systems"), "uid", "mail")
	add(named && m.is(caller, "authorizers"), "uid", "eduPersonPrincipalName", "entryUUID")
	slices.Sort(attrs)
	return slices.Compact(attrs)
}

// listed reports whether the caller finds who in a group.
func (m *model) listed(caller, who, id string, named bool) bool {
	g := m.groups[id]
	switch {
	case !m.in(who, id):
		return false
	case caller == who && g.kind.Fed() && g.kind != schema.RuleGroup:
		return true
	case !m.mayView(caller, id):
		return false
	case m.seesWhole(caller, who), named && m.is(caller, "authorizers"):
		return true
	case m.hasRole(caller, id, schema.Admin, schema.Updater) && slices.Contains(g.members, who) && len(g.require)+len(g.exclude) == 0:
		return true
	}
	return m.withinReach(caller, who, id)
}

func (m *model) sentMembers(caller, id string) bool {
	return m.mayView(caller, id) && (!m.is(caller, "authorizers") || m.is(caller, "admins") || m.is(caller, "unsuppressed") || m.is(caller, "mail-systems"))
}

type dice struct{ *rand.Rand }

func (d dice) oneIn(n int) bool { return d.IntN(n) == 0 }

func (d dice) one(from []string) string { return from[d.IntN(len(from))] }

func (d dice) some(from []string, oneIn int) []string {
	return slices.DeleteFunc(slices.Clone(from), func(string) bool { return !d.oneIn(oneIn) })
}

func asGroups(ids []string) (members []string) {
	for _, id := range ids {
		members = append(members, "group:"+id)
	}
	return members
}

// randomCampus fills c at random and returns its model.
func randomCampus(c *campustest.Campus, d dice) *model {
	m := &model{people: map[string]*modelPerson{}, apps: []string{"app:a0", "app:a1", "app:a2", "app:a3"}, groups: map[string]*modelGroup{}}
	change := store.ChangeSet{Apps: []schema.AppName{"a0", "a1", "a2", "a3"}}
	for i, code := range []int{0, 0, 0, 0, 1, 2, 3, 100, 101, 102, 103, 200, 201} {
		id, p := fmt.Sprint("p", i), &modelPerson{inFeed: i != 3, affiliated: i < 2 || !d.oneIn(4), code: code}
		if m.people[id] = p; p.inFeed {
			change.People = append(change.People, p.row(id))
		}
	}
	var made []string
	define := func(id string, g *modelGroup) {
		m.groups[id], made = g, append(made, id)
		change.Groups = append(change.Groups, g.creation(c, id))
	}
	for id, kind := range map[string]schema.Kind{"uw_org": schema.FedStem, "uw_x": schema.SelfServiceGroup} {
		define(id, &modelGroup{kind: kind})
	}
	slices.SortFunc(change.Groups, func(a, b store.GroupChange) int { return strings.Compare(string(a.ID), string(b.ID)) })
	made = nil
	for _, fed := range []struct {
		id    string
		kind  schema.Kind
		class schema.Classification
	}{
		{"uw_employee", schema.AffiliationGroup, schema.Public}, {"uw_students", schema.AffiliationGroup, schema.Restricted},
		{"uw_org_faculty", schema.FacultyGroup, schema.Public}, {"uw_org_staff", schema.StaffGroup, schema.Public},
		{"uw_org_studemp", schema.StudentEmpGroup, schema.Restricted}, {"course_a", schema.CourseGroup, schema.Confidential},
		{"course_b", schema.CourseGroup, schema.Confidential}, {"uw_rule", schema.RuleGroup, schema.Restricted},
	} {
		g := &modelGroup{kind: fed.kind, class: fed.class, members: d.some(slices.Sorted(maps.Keys(m.people)), 2)}
		if fed.kind == schema.RuleGroup {
			g.roles = map[schema.Role][]string{schema.Viewer: d.some(m.callers(), 3)}
		}
		define(fed.id, g)
	}
	for i := range 7 {
		g := &modelGroup{members: append(d.some(m.callers(), 3), asGroups(d.some(made, 8))...), require: d.some(made, 25), exclude: d.some(made, 25)}
		id := fmt.Sprint("uw_x_g", i)
		if d.oneIn(4) {
			g.class = schema.Classification(1 + d.IntN(2))
		}
		g.roles = map[schema.Role][]string{
			schema.Admin: {d.one(m.callers()), d.one(m.callers()[:2])}, schema.Updater: d.some(m.callers(), 10),
			schema.Viewer: slices.Concat(d.some(m.callers(), 5), asGroups(d.some(append(made, id), 8)), d.some([]string{"anyone"}, 4)),
			schema.OptIn:  d.some([]string{"anyone"}, 2), schema.OptOut: d.some([]string{"anyone"}, 2),
		}
		m.groups[id] = g
		g.exchange = !m.anyOfLineage(id, private) && d.oneIn(2)
		define(id, g)
	}
	for g := range c.Store.Snapshot().Groups(0) {
		service := &modelGroup{kind: schema.ServiceGroup, class: schema.Restricted}
		if m.groups[string(g.ID)] = service; g.ID.Parent().Within(schema.ServiceStem) {
			service.members = append(d.some(m.apps, 3), d.some(m.callers(), 25)...)
		}
		if g.ID == schema.Admins || g.ID == schema.Unsuppressed {
			service.members = d.some(service.members, 3)
		}
		change.Groups = append(change.Groups, store.GroupChange{ID: g.ID, Add: c.Members(service.members...)})
	}
	c.Feed(change)
	return m
}

func (p *modelPerson) row(id string) schema.Person {
	row := schema.Person{NetID: schema.NetID(id), Type: schema.PersonalNetID, GivenName: "Given", FamilyName: "Family " + id, Mail: id + "@example.edu",
		Phone: "555", Address: "Box 1", Title: "Title", Department: "Physics", WorkerType: "Staff", Suppression: schema.Suppression(p.code)}
	if p.affiliated {
		row.Affiliations = schema.Staff
	}
	return row
}

func (g *modelGroup) creation(c *campustest.Campus, id string) store.GroupChange {
	change := store.GroupChange{ID: schema.GroupID(id), Create: &store.Creation{Kind: g.kind}, Add: c.Members(g.members...),
		Profile: &schema.Profile{Classification: g.class}, Marks: &schema.Marks{Exchange: g.exchange}}
	for relation, sources := range map[store.Relation][]string{store.Requires: g.require, store.Excludes: g.exclude} {
		for _, source := range sources {
			change.Link = append(change.Link, store.Link{Relation: relation, Group: schema.GroupID(source)})
		}
	}
	for role, holders := range g.roles {
		for _, holder := range holders {
			change.Grant = append(change.Grant, store.Assignment{Role: role, Member: c.Member(holder)})
		}
	}
	return change
}
