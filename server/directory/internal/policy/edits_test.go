package policy_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/directory/internal/campustest"
)

// Random callers try random edits. The model says which must be refused, and
// what everyone sees after those that are not.
func TestRandomEditsFollowThePolicy(t *testing.T) {
	done := map[string]int{}
	forSeeds(t, 6, func(t *testing.T, c *campustest.Campus, m *model, d dice) {
		c.Edit("", "uw_x", directory.Edit{Grant: []directory.Assignment{{Role: schema.Creator, Member: c.Member("p0")}}})
		m.groups["uw_x"].roles = map[schema.Role][]string{schema.Creator: {"p0"}}
		for step := range 150 {
			e := editor{c: c, m: m, d: d, caller: d.one(m.callers()), id: d.one(m.groupIDs()), fresh: fmt.Sprint("uw_x_n", step)}
			if !d.oneIn(5) {
				e.id = d.one(strings.Fields(where(m.groupIDs(), func(id string) bool { return strings.HasPrefix(id, "uw_x_") })))
				e.caller = d.one([]string{"p0", "p1", e.caller})
			}
			if kind := m.groups[e.id].kind; e.id == "uw_x" || kind == schema.ServiceGroup || kind == schema.RuleGroup {
				continue
			}
			operations := map[string]func() (bool, func(), error){"add": e.add, "remove": e.remove, "condition": e.condition,
				"grant": e.grant, "revoke": e.revoke, "classify": e.classify, "create": e.create, "delete": e.delete, "rename": e.rename}
			name := d.one(strings.Fields("add add add remove remove condition grant revoke classify create delete rename"))
			allowed, apply, err := operations[name]()
			if allowed != (err == nil) || campustest.CodeOf(err) == directory.Unavailable {
				t.Fatalf("step %d: %s on %s as %s: got %v, want allowed: %v", step, name, e.id, e.caller, err, allowed)
			}
			if allowed {
				apply()
				done[name]++
			}
			checkBothWays(t, c, m)
			if step%15 == 0 {
				sight{t, c, m, e.caller, c.As(e.caller)}.checkGroups()
			}
		}
	})
	if len(done) != 9 {
		t.Errorf("not every operation succeeded at least once: %v", done)
	}
}

func checkBothWays(t *testing.T, c *campustest.Campus, m *model) {
	t.Helper()
	for _, e := range c.Search(c.As(""), campustest.Base, "(|(objectClass=groupOfNames)(memberOf=*))", "member", "memberOf") {
		name, got := campustest.ShortName(e.DN), campustest.ShortNames(e.Attrs["memberOf"])
		want := where(m.groupIDs(), func(id string) bool { return m.in(name, id) })
		if strings.HasSuffix(e.DN, campustest.GroupsDN) {
			got, want = campustest.ShortNames(e.Attrs["member"]), where(m.subjects(), func(who string) bool { return m.in(who, name) })
		}
		if got != want {
			t.Fatalf("%s has %q, want %q", name, got, want)
		}
	}
}

// editor tries one operation. Each returns whether the model allows it, how to
// do it in the model, and the directory's answer.
type editor struct {
	c                 *campustest.Campus
	m                 *model
	d                 dice
	caller, id, fresh string
}

func (e editor) group() *modelGroup { return e.m.groups[e.id] }

func (e editor) has(roles ...schema.Role) bool {
	return !e.group().kind.Fed() && e.m.hasRole(e.caller, e.id, roles...)
}

func (e editor) try(edit directory.Edit) error {
	_, err := e.c.As(e.caller).EditGroup(e.c.T.Context(), schema.GroupID(e.id), edit)
	return err
}

func (e editor) source() string {
	return e.d.one(strings.Fields(where(e.m.groupIDs(), func(id string) bool { return e.m.groups[id].kind != schema.ServiceGroup })))
}

// lists returns the groups with mail that draw on the editor's, and itself if it has mail.
func (e editor) lists() []string {
	return strings.Fields(where(e.m.groupIDs(), func(id string) bool {
		return e.m.groups[id].exchange && (id == e.id || slices.Contains(e.m.drawsOn(id), e.id))
	}))
}

func (m *model) crowd(id string) bool {
	return m.groups[id].kind == schema.AffiliationGroup || slices.ContainsFunc(m.groups[id].nested(), m.crowd)
}

// draw returns whether the caller may tie source to one of the group's lists of links, and how to do it.
func (e editor) draw(source string, links *[]string, link string) (bool, func()) {
	if !e.m.mayView(e.caller, source) || source == e.id || slices.Contains(e.m.drawsOn(source), e.id) {
		return false, nil
	}
	crowds, was := where(e.lists(), e.m.crowd), *links
	*links = append(slices.Clip(was), link)
	defer func() { *links = was }()
	spoilt := strings.Fields(where(e.lists(), func(id string) bool {
		return e.m.anyOfLineage(id, private) ||
			e.m.crowd(id) && !slices.Contains(strings.Fields(crowds), id) && !e.m.is(e.caller, "admins") && !e.m.is(e.caller, "bulk-mail")
	}))
	own := slices.ContainsFunc(spoilt, func(id string) bool { return id == e.id || e.m.hasRole(e.caller, id, schema.Admin, schema.Updater) })
	*links = was
	return len(spoilt) == 0 || !own && e.has(schema.Admin), func() {
		*links = append(*links, link)
		for _, id := range spoilt {
			e.m.groups[id].exchange = false
		}
	}
}

func without(list []string, name string) []string {
	return slices.DeleteFunc(slices.Clone(list), func(s string) bool { return s == name })
}

func (e editor) add() (bool, func(), error) {
	who := e.d.one([]string{e.caller, e.d.one(e.m.subjects())})
	allowed := slices.Contains(e.m.callers(), who) && (e.has(schema.Admin, schema.Updater) || who == e.caller && e.has(schema.OptIn))
	if source := e.source(); e.d.oneIn(2) {
		allowed, apply := e.draw(source, &e.group().members, "group:"+source)
		return allowed && e.has(schema.Admin, schema.Updater), apply, e.try(directory.Edit{Add: e.c.Members("group:" + source)})
	}
	return allowed, func() { e.group().members = append(e.group().members, who) }, e.try(directory.Edit{Add: e.c.Members(who)})
}

func (e editor) remove() (bool, func(), error) {
	who := e.d.one(append([]string{e.caller, e.d.one(e.m.subjects())}, e.group().members...))
	indirect := !slices.Contains(e.group().members, who) && e.m.listed(e.caller, who, e.id, false)
	allowed := !indirect && (e.has(schema.Admin, schema.Updater) || who == e.caller && e.has(schema.OptOut))
	return allowed, func() { e.group().members = without(e.group().members, who) }, e.try(directory.Edit{Remove: e.c.Members(who)})
}

func (e editor) condition() (bool, func(), error) {
	source := e.source()
	list, edit := &e.group().require, directory.Edit{Require: []schema.GroupID{schema.GroupID(source)}}
	if e.d.oneIn(2) {
		list, edit = &e.group().exclude, directory.Edit{Exclude: edit.Require}
	}
	allowed, apply := e.draw(source, list, source)
	return allowed && e.has(schema.Admin), apply, e.try(edit)
}

func (e editor) grant() (bool, func(), error) {
	role, who := schema.Roles()[e.d.IntN(6)], e.d.one(append(e.m.callers(), "anyone", "group:"+e.source()))
	allowed, isNew := e.has(schema.Admin), !slices.Contains(e.group().roles[role], who)
	if id, isGroup := strings.CutPrefix(who, "group:"); isGroup && id != e.id && isNew && !e.m.mayView(e.caller, id) {
		secret := e.m.anyOfLineage(id, func(g *modelGroup) bool { return private(g) && (!g.kind.Fed() || g.kind == schema.RuleGroup) })
		allowed = allowed && !secret
	}
	lapsed := slices.ContainsFunc(e.m.unseen(e.caller, e.id), func(id string) bool { return !private(e.m.groups[id]) && !e.m.groups[id].kind.Fed() })
	allowed = allowed && (role != schema.Admin || who == e.caller || !isNew || !lapsed)
	return allowed, func() { e.group().roles[role] = append(e.group().roles[role], who) },
		e.try(directory.Edit{Grant: []directory.Assignment{{Role: role, Member: e.c.Member(who)}}})
}

func (e editor) revoke() (bool, func(), error) {
	role := []schema.Role{schema.Admin, schema.Viewer}[e.d.IntN(2)]
	who := e.d.one(append([]string{e.caller}, e.group().roles[role]...))
	rest := without(e.group().roles[role], who)
	return e.has(schema.Admin) && (role != schema.Admin || len(rest) > 0), func() { e.group().roles[role] = rest },
		e.try(directory.Edit{Revoke: []directory.Assignment{{Role: role, Member: e.c.Member(who)}}})
}

func (e editor) classify() (bool, func(), error) {
	class := schema.Classification(e.d.IntN(3))
	return e.has(schema.Admin), func() {
		e.group().class = class
		for id, g := range e.m.groups {
			g.exchange = g.exchange && !e.m.anyOfLineage(id, private)
		}
	}, e.try(directory.Edit{Classification: &class})
}

func (e editor) mayName() bool { return e.m.hasRole(e.caller, "uw_x", schema.Admin, schema.Creator) }

func (e editor) create() (bool, func(), error) {
	_, err := e.c.As(e.caller).CreateGroup(e.c.T.Context(), schema.GroupID(e.fresh), directory.UnderStem, directory.Edit{})
	return e.mayName(), func() {
		e.m.groups[e.fresh] = &modelGroup{roles: map[schema.Role][]string{schema.Admin: {e.caller}, schema.Viewer: {"group:" + e.fresh}}}
	}, err
}

func (e editor) delete() (bool, func(), error) {
	needed := slices.ContainsFunc(without(e.m.groupIDs(), e.id), func(id string) bool {
		admins := e.m.groups[id].roles[schema.Admin]
		return slices.Contains(e.m.drawsOn(id), e.id) || len(admins) > 0 && len(without(admins, "group:"+e.id)) == 0
	})
	_, err := e.c.As(e.caller).DeleteGroup(e.c.T.Context(), schema.GroupID(e.id))
	return e.has(schema.Admin) && !needed, func() {
		delete(e.m.groups, e.id)
		for _, g := range e.m.groups {
			for role, holders := range g.roles {
				g.roles[role] = without(holders, "group:"+e.id)
			}
		}
	}, err
}

func (e editor) rename() (bool, func(), error) {
	_, err := e.c.As(e.caller).RenameGroup(e.c.T.Context(), schema.GroupID(e.id), schema.GroupID(e.fresh), directory.UnderStem)
	return e.has(schema.Admin) && e.mayName(), func() {
		e.m.groups[e.fresh] = e.group()
		delete(e.m.groups, e.id)
		respell := func(names []string, prefix string) {
			for i, name := range names {
				if name == prefix+e.id {
					names[i] = prefix + e.fresh
				}
			}
		}
		for _, g := range e.m.groups {
			respell(g.members, "group:")
			respell(g.require, "")
			respell(g.exclude, "")
			for _, holders := range g.roles {
				respell(holders, "group:")
			}
		}
	}, err
}
