package policy_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/directory/internal/campustest"
	"github.com/groupsd/groupsd/store"
)

func forSeeds(t *testing.T, seeds uint64, test func(*testing.T, *campustest.Campus, *model, dice)) {
	for seed := range seeds {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			c, d := campustest.New(t), dice{rand.New(rand.NewPCG(seed, 7))}
			test(t, c, randomCampus(c, d), d)
		})
	}
}

func TestEveryWayOfAskingAgreesWithThePolicy(t *testing.T) {
	forSeeds(t, 8, func(t *testing.T, c *campustest.Campus, m *model, _ dice) {
		for _, caller := range m.callers() {
			s := sight{t, c, m, caller, c.As(caller)}
			s.checkPeople()
			s.checkGroups()
			s.checkPairs()
		}
	})
}

// sight compares one caller's answers with the model's.
type sight struct {
	t      *testing.T
	c      *campustest.Campus
	m      *model
	caller string
	view   *directory.View
}

func (s sight) expect(question, got, want string) {
	s.t.Helper()
	if got != want {
		s.t.Fatalf("as %s, %s:\n got %q\nwant %q", s.caller, question, got, want)
	}
}

func (s sight) expectSearch(from, filter, want string) {
	s.t.Helper()
	s.expect(filter, s.c.Search(s.view, from, filter, "1.1").Names(), want)
}

func where(names []string, test func(string) bool) string {
	return campustest.Sorted(slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !test(name) }))
}

func (s sight) checkEntry(e campustest.Entry, named bool) {
	who := campustest.ShortName(e.DN)
	want := where(s.m.groupIDs(), func(id string) bool { return s.m.listed(s.caller, who, id, named) })
	s.expect("memberOf of "+who, campustest.ShortNames(e.Attrs["memberOf"]), want)
	s.expect("isMemberOf of "+who, strings.ReplaceAll(campustest.Sorted(e.Attrs["isMemberOf"]), s.c.Site().URN(""), ""), want)
	delete(e.Attrs, "memberOf")
	delete(e.Attrs, "isMemberOf")
	s.expect("attributes of "+who, campustest.Sorted(slices.Collect(maps.Keys(e.Attrs))), campustest.Sorted(s.m.attributes(s.caller, who, named)))
}

func (s sight) checkPeople() {
	asked := strings.Fields("uid cn mail eduPersonPrincipalName entryUUID telephoneNumber postalAddress title ou employeeType memberOf isMemberOf")
	people := slices.Sorted(maps.Keys(s.m.people))
	having := func(attr string, has bool) string {
		return where(people, func(who string) bool {
			attrs := s.m.attributes(s.caller, who, false)
			return attrs != nil && slices.Contains(attrs, attr) == has
		})
	}
	all := s.c.Search(s.view, campustest.Base, "(objectClass=person)", asked...)
	s.expect("all people", all.Names(), having("uid", true))
	for _, e := range all {
		s.checkEntry(e, false)
	}
	for attr, filter := range map[string]string{"uid": "(uid=p*)", "mail": "(mail=*@example.edu)", "title": "(title>=a)", "telephoneNumber": "(telephoneNumber=5-5-5)", "ou": "(:caseExactMatch:=Physics)"} {
		s.expectSearch(campustest.Base, "(&(objectClass=person)"+filter+")", having(attr, true))
		// What is withheld is Undefined, so only an empty attribute is known to be absent.
		absent := where(strings.Fields(having(attr, false)), func(who string) bool { return s.m.seesWhole(s.caller, who) })
		s.expectSearch(campustest.Base, "(&(objectClass=person)(!"+filter+"))", absent)
	}
	for _, who := range append(people, "nobody") {
		exists := who != "nobody" && s.m.attributes(s.caller, who, true) != nil
		var byDN campustest.Found
		_, err := s.view.Search(s.t.Context(), s.c.Query(s.c.DN(who), "(objectClass=*)", asked...), &byDN)
		byUID := s.c.Search(s.view, campustest.Base, "(&(objectClass=*)(uid="+who+"))", asked...)
		if exists {
			s.c.Must(err)
			s.checkEntry(byDN[0], true)
			s.checkEntry(byUID[0], true)
		} else {
			s.expect("reading "+who, fmt.Sprintf("%+v %v", *directory.AsError(err), byUID),
				fmt.Sprintf("%+v []", directory.Error{Code: directory.NoSuchObject, Message: "there is no such entry", MatchedDN: campustest.PeopleDN}))
		}
	}
}

func (s sight) checkGroups() {
	groups := s.c.Search(s.view, campustest.Base, "(objectClass=groupOfNames)", "member")
	s.expect("all groups", groups.Names(), campustest.Sorted(s.m.groupIDs()))
	for _, e := range groups {
		id := campustest.ShortName(e.DN)
		listed := func(who string) bool { return s.m.listed(s.caller, who, id, false) }
		s.expect("member of "+id, campustest.ShortNames(e.Attrs["member"]), where(s.m.subjects(), func(who string) bool { return s.m.sentMembers(s.caller, id) && listed(who) }))
		shown := func(who string) bool { return s.m.people[who] == nil || s.m.attributes(s.caller, who, false) != nil }
		s.expectSearch(campustest.Base, "(memberOf="+e.DN+")", where(s.m.subjects(), func(who string) bool { return shown(who) && listed(who) }))
		s.expectSearch(campustest.PeopleDN, "(&(uid=*)(!(memberOf="+e.DN+")))", where(s.m.subjects(), func(who string) bool {
			return s.m.people[who] != nil && shown(who) && s.m.knownAbsent(s.caller, who, id, false)
		}))
	}
}

func (s sight) checkPairs() {
	for _, who := range append(s.m.subjects(), "nobody") {
		dn := s.c.DN(who)
		listed := func(id string) bool { return s.m.listed(s.caller, who, id, true) }
		s.expectSearch(campustest.GroupsDN, "(member="+dn+")", where(s.m.groupIDs(), listed))
		s.expectSearch(campustest.GroupsDN, "(&(cn=*)(!(member="+dn+")))", where(s.m.groupIDs(), func(id string) bool { return s.m.knownAbsent(s.caller, who, id, true) }))
		for _, id := range s.m.groupIDs() {
			var want directory.Code
			if !listed(id) && !s.m.mayView(s.caller, id) {
				want = directory.InsufficientAccess
			}
			got, err := s.view.Compare(s.t.Context(), s.c.DN("group:"+id), "member", dn)
			s.expect("comparing "+who+" in "+id, fmt.Sprint(got, campustest.CodeOf(err)), fmt.Sprint(listed(id), want))
			if got, err := s.view.Compare(s.t.Context(), dn, "memberOf", s.c.DN("group:"+id)); campustest.CodeOf(err) != directory.NoSuchObject {
				s.expect("comparing "+id+" in "+who, fmt.Sprint(got, err), fmt.Sprint(listed(id), nil))
			}
			why, err := s.view.Why(schema.GroupID(id), s.c.Member(who))
			s.expect("why "+who+" is in "+id, fmt.Sprint(err == nil && why.Member && len(why.Paths) > 0), fmt.Sprint(listed(id)))
		}
	}
}

// transcript holds all that a caller can learn, timestamps and errors included.
func transcript(c *campustest.Campus, m *model, caller string, about ...string) string {
	v := c.As(caller)
	lines := []string{fmt.Sprint(c.Search(v, campustest.Base, "(objectClass=*)", "*", "+", "memberUid"))}
	note := func(result any, err error) {
		text, _ := json.Marshal(result)
		lines = append(lines, fmt.Sprint(string(text), err))
	}
	for _, name := range m.groupIDs() {
		id := schema.GroupID(name)
		note(v.Group(id))
		note(v.DirectMembers(id))
		note(v.History(id))
		note(v.MembersAt(id, c.Store.Now()))
		for _, who := range about {
			note(v.Why(id, c.Member(who)))
			note(v.GroupsOf(c.Member(who)))
		}
	}
	return strings.Join(lines, "\n")
}

// The feeds change everything about the hidden, and the hidden parts of a
// role-suppressed person. No ordinary caller may notice, even one who manages a
// group that holds them under a condition.
func TestHiddenChangesLeaveNoTrace(t *testing.T) {
	const code103, code200, code201 = "p10", "p11", "p12"
	changed := []string{code103, code200, code201}
	compared := 0
	forSeeds(t, 12, func(t *testing.T, c *campustest.Campus, m *model, d dice) {
		before := map[string]string{}
		for _, caller := range m.callers() {
			special := slices.ContainsFunc([]string{"admins", "unsuppressed", "authorizers", "mail-systems"}, func(s string) bool { return m.is(caller, s) })
			if !special && !slices.Contains(changed, caller) {
				before[caller] = transcript(c, m, caller, changed...)
			}
		}
		var change store.ChangeSet
		for _, who := range changed {
			row := m.people[who].row(who)
			if row.Title, row.Phone, row.Affiliations = "Dean", "556", schema.Faculty; who != code103 {
				row.FamilyName, row.Suppression = "Changed", 200
			}
			change.People = append(change.People, row)
		}
		for _, id := range m.groupIDs() {
			if g := m.groups[id]; g.kind > schema.FedStem {
				change.Groups = append(change.Groups, store.GroupChange{ID: schema.GroupID(id), Remove: c.Members(changed...), Add: c.Members(d.some(changed, 2)...)})
			}
		}
		c.Feed(change)
		for caller, was := range before {
			is := strings.Split(transcript(c, m, caller, changed...), "\n")
			for i, line := range strings.Split(was, "\n") {
				if compared++; line != is[i] {
					t.Fatalf("%s sees a change:\n%s\n%s", caller, line, is[i])
				}
			}
		}
	})
	if compared == 0 {
		t.Fatal("no caller was ordinary")
	}
}
