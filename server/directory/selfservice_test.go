package directory_test

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/store"
)

func (c *campus) roster(caller string, id schema.GroupID) string {
	members, err := c.as(caller).Members(id)
	if err != nil {
		return fmt.Sprint(codeOf(err))
	}
	return fmt.Sprint(members)
}

func (c *campus) grant(role schema.Role, name string) directory.Edit {
	return directory.Edit{Grant: []directory.Assignment{{Role: role, Member: c.member(name)}}}
}

func expect[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func TestLeaverIsSuspendedAndAReissuedNetIDInheritsNothing(t *testing.T) {
	c := newCampus(t)
	c.staff("ann", "bob")
	c.create("ann", "u_ann_old", directory.Edit{Add: c.members("bob")})
	c.create("bob", "u_bob_team", directory.Edit{Add: c.members("ann", "bob")})
	c.must(c.as("").SetPassword(t.Context(), "ann", "correct horse"))
	open, err := c.Authenticate(t.Context(), "ann@example.edu", "correct horse")
	c.must(err)

	leave := store.ChangeSet{Leave: []schema.NetID{"ann"}}
	c.feed(leave)
	expect(t, "the team without the leaver", c.roster("", "u_bob_team"), "[bob]")
	c.staff("ann")
	expect(t, "the team after the return", c.roster("ann", "u_bob_team"), "[ann bob]")
	expect(t, "the open connection is bound", c.View(open).Bound(), false)
	_, err = c.Authenticate(t.Context(), c.dn("ann"), "correct horse")
	expect(t, "the old password", codeOf(err), directory.InvalidCredentials)

	c.feed(leave)
	c.feed(store.ChangeSet{Retire: c.members("ann")})
	c.staff("ann")
	expect(t, "the team after the reissue", c.roster("", "u_bob_team"), "[bob]")
	for _, id := range []schema.GroupID{"u_ann", "u_ann_old"} {
		expect(t, "the new holder's view of "+string(id), c.roster("ann", id), "50")
		_, err = c.as("ann").EditGroup(t.Context(), id, c.grant(schema.Admin, "ann"))
		expect(t, "regaining "+string(id), codeOf(err), directory.InsufficientAccess)
	}
	c.create("ann", "u_ann_new", directory.Edit{})
}

func TestPastMembersTakeTheRightsOfThen(t *testing.T) {
	c := newCampus(t)
	c.staff("prof", "stud", "other")
	c.feed(store.ChangeSet{Groups: []store.GroupChange{{ID: "course_a", Create: &store.Creation{Kind: schema.CourseGroup},
		Profile: &schema.Profile{Classification: schema.Confidential}, Add: c.members("prof", "stud")}}})
	c.create("prof", "u_prof_all", c.grant(schema.Viewer, "anyone"))
	c.edit("prof", "u_prof_all", directory.Edit{Add: c.members("group:course_a")})
	then := c.store.Now()
	c.edit("prof", "u_prof_all", directory.Edit{Remove: c.members("group:course_a")})
	past := func(caller string) string {
		members, err := c.as(caller).MembersAt("u_prof_all", then)
		return fmt.Sprint(members, codeOf(err))
	}
	expect(t, "the instructor", past("prof"), "[] 50")
	c.edit("", schema.CourseReaders, directory.Edit{Add: c.members("prof")})
	expect(t, "a reader of courses", past("prof"), "[prof stud] 0")
	expect(t, "a viewer outside the course", past("other"), "[] 50")
	c.feed(store.ChangeSet{People: []schema.Person{{NetID: "stud", Affiliations: schema.Student, Suppression: 2}}})
	expect(t, "after a role suppression", past("prof"), "[prof] 0")
	c.feed(store.ChangeSet{Groups: []store.GroupChange{{ID: "course_a", Delete: true}}})
	expect(t, "after the course is deleted", past("prof"), "[prof] 0")
	c.edit("", schema.CourseReaders, directory.Edit{Remove: c.members("prof")})
	expect(t, "after the right is taken", past("prof"), "[] 50")
	expect(t, "an administrator then", past(""), "[prof stud] 0")
}

func TestApplicationThatLosesSightIsNamed(t *testing.T) {
	c := newCampus(t)
	c.staff("ann")
	c.feed(store.ChangeSet{Apps: []schema.AppName{"wiki"}})
	c.create("ann", "u_ann_inner", directory.Edit{})
	c.create("ann", "u_ann_outer", c.grant(schema.Viewer, "app:wiki"))
	expect(t, "nesting a public group warns", len(c.edit("ann", "u_ann_outer", directory.Edit{Add: c.members("group:u_ann_inner")})), 0)
	warnings := strings.Join(c.edit("ann", "u_ann_inner", directory.Edit{Classification: new(schema.Restricted)}), "\n")
	expect(t, warnings, strings.Contains(warnings, "wiki can no longer view u_ann_outer"), true)
}

func TestGroupTimestampFollowsTheOwnersThatAreShown(t *testing.T) {
	c := newCampus(t)
	c.staff("ann", "bob", "cy")
	suppress := func(code schema.Suppression) func() {
		return func() {
			c.feed(store.ChangeSet{People: []schema.Person{{NetID: "cy", Affiliations: schema.Staff, Suppression: code}}})
		}
	}
	c.create("ann", "u_ann_g", directory.Edit{})
	stamp := func(caller string) string {
		return c.search(c.as(caller), groupsDN, "(cn=u_ann_g)", "modifyTimestamp")[0].attrs["modifyTimestamp"][0]
	}
	moves := func(caller string, change func()) bool {
		before := stamp(caller)
		change()
		return stamp(caller) != before
	}
	cy := c.grant(schema.Admin, "cy")
	grant := func() { c.edit("ann", "u_ann_g", cy) }
	revoke := func() { c.edit("ann", "u_ann_g", directory.Edit{Revoke: cy.Grant}) }
	expect(t, "a new owner", moves("bob", grant), true)
	expect(t, "an owner hides their role", moves("bob", suppress(2)), false)
	expect(t, "an owner hides", moves("bob", suppress(200)), true)
	expect(t, "a hidden owner goes, for an admin", moves("ann", revoke), true)
	expect(t, "a hidden owner comes", moves("bob", grant), false)
	_, err := c.store.Check(t.Context())
	c.must(err)
	expect(t, "an owner is shown again", moves("bob", suppress(0)), true)
}

func TestWarningsDoNotListServiceGroups(t *testing.T) {
	c := newCampus(t)
	c.staff("ann")
	c.feed(store.ChangeSet{Apps: []schema.AppName{"postfix"}})
	c.edit("", schema.MailSystems, directory.Edit{Add: c.members("app:postfix")})
	c.create("ann", "u_ann_inner", directory.Edit{})
	c.create("ann", "u_ann_outer", directory.Edit{Add: c.members("group:u_ann_inner")})
	c.edit("ann", "u_ann_outer", c.grant(schema.Viewer, "group:"+string(schema.MailSystems)))
	c.edit("ann", "u_ann_outer", c.grant(schema.OptOut, "anyone"))
	expect(t, "a viewer through a hidden group", fmt.Sprint(c.edit("ann", "u_ann_inner", directory.Edit{Classification: new(schema.Restricted)})), "[]")

	for caller, want := range map[string]string{"ann": "a mail system may not", "": "the mail system postfix may not"} {
		c.edit("ann", "u_ann_outer", directory.Edit{Senders: &directory.Senders{}})
		warnings := fmt.Sprint(c.edit(caller, "u_ann_outer", directory.Edit{Senders: &directory.Senders{Groups: []schema.GroupID{"u_ann_inner"}}}))
		expect(t, warnings, strings.Contains(warnings, want), true)
	}
}

func TestOptingInAgainDoesNotLiftAnEnd(t *testing.T) {
	c := newCampus(t)
	c.staff("ann", "bob")
	c.create("ann", "u_ann_g", c.grant(schema.OptIn, "anyone"))
	c.edit("ann", "u_ann_g", directory.Edit{Add: c.members("bob"), Until: c.store.Now().Add(time.Hour)})
	c.edit("bob", "u_ann_g", directory.Edit{Add: c.members("bob")})
	expect(t, "before the end", c.roster("ann", "u_ann_g"), "[bob]")
	c.clock.Add(int64(time.Hour))
	expect(t, "after the end", c.roster("ann", "u_ann_g"), "[]")
}

func TestOptingInAgainIsNoWayOut(t *testing.T) {
	c := newCampus(t)
	c.staff("ann", "bob")
	c.create("ann", "u_ann_g", c.grant(schema.OptIn, "anyone"))
	c.edit("ann", "u_ann_g", directory.Edit{Add: c.members("bob")})
	c.edit("bob", "u_ann_g", directory.Edit{Add: c.members("bob")})
	briefly := directory.Edit{Add: c.members("bob"), Until: c.store.Now().Add(time.Hour)}
	_, err := c.as("bob").EditGroup(t.Context(), "u_ann_g", briefly)
	expect(t, "setting an end without optout", codeOf(err), directory.InsufficientAccess)
	c.edit("ann", "u_ann_g", c.grant(schema.OptOut, "anyone"))
	c.edit("bob", "u_ann_g", briefly)
	c.clock.Add(int64(time.Hour))
	expect(t, "after an end set with optout", c.roster("ann", "u_ann_g"), "[]")
}

func TestModifyIsAtomicAndHasTheStandardCodes(t *testing.T) {
	c := newCampus(t)
	c.staff("ann", "bob", "cy")
	c.create("ann", "u_ann_inner", directory.Edit{Add: c.members("cy")})
	c.create("ann", "u_ann_g", directory.Edit{Add: c.members("group:u_ann_inner", "ann")})
	mod := func(op directory.ModifyOp, attr string, values ...string) directory.Modification {
		return directory.Modification{Op: op, Attribute: attr, Values: values}
	}
	addBob := mod(directory.AddValues, "member", c.dn("bob"))
	for _, test := range []struct {
		then directory.Modification
		want directory.Code
	}{
		{addBob, directory.ValueExists},
		{mod(directory.AddValues, "member", c.dn("nobody")), directory.ConstraintViolation},
		{mod(directory.AddValues, "member", "nonsense"), directory.InvalidSyntax},
		{mod(directory.AddValues, "member", c.dn("group:u_ann_g")), directory.ConstraintViolation},
		{mod(directory.DeleteValues, "member", c.dn("nobody")), directory.NoSuchAttribute},
		{mod(directory.DeleteValues, "member", c.dn("cy")), directory.Unwilling},
		{mod(directory.DeleteValues, "owner"), directory.ConstraintViolation},
		{mod(directory.DeleteValues, "description"), directory.NoSuchAttribute},
		{mod(directory.ReplaceValues, "description", "a", "b"), directory.ConstraintViolation},
		{mod(directory.ReplaceValues, "cn", "x"), directory.NotAllowedOnRDN},
		{mod(directory.ReplaceValues, "sn", "x"), directory.ObjectClassViolation},
		{mod(directory.ReplaceValues, "nonsense", "x"), directory.UndefinedAttributeType},
	} {
		_, err := c.as("ann").ModifyEntry(t.Context(), c.dn("group:u_ann_g"), []directory.Modification{addBob, test.then})
		expect(t, fmt.Sprint(test.then), codeOf(err), test.want)
		expect(t, "the members afterwards", c.roster("ann", "u_ann_g"), "[ann cy]")
	}
	// A stranger's errors must not tell who is in.
	for _, who := range []string{"ann", "bob", "cy"} {
		_, err := c.as("bob").ModifyEntry(t.Context(), c.dn("group:u_ann_g"), []directory.Modification{mod(directory.DeleteValues, "member", c.dn(who))})
		expect(t, "a stranger deleting "+who, codeOf(err), directory.InsufficientAccess)
	}
	_, err := c.as("ann").ModifyEntry(t.Context(), c.dn("group:u_ann_g"), []directory.Modification{mod(directory.ReplaceValues, "member", c.dn("cy")), addBob})
	c.must(err)
	expect(t, "after a replace", c.roster("ann", "u_ann_g"), "[bob cy]")
}

func TestFailedBindsAreSlowedButLockOutNoApplication(t *testing.T) {
	c := newCampus(t, func(config *directory.Config) { config.FreeBindFailures, config.BindDelayMillis = 1, 3_600_000 })
	c.staff("ann")
	secret, err := c.as("").AddApp(t.Context(), "web")
	c.must(err)
	// A try that would have to wait past its deadline is refused at once.
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Minute)
	defer cancel()
	try := func(name, password string) directory.Code {
		_, err := c.Authenticate(ctx, c.dn(name), password)
		return codeOf(err)
	}
	for _, name := range []string{"ann", "nobody"} {
		expect(t, "two guesses at "+name, fmt.Sprint(try(name, "a"), try(name, "b")), "49 51")
	}
	expect(t, "guesses, then the secret", fmt.Sprint(try("app:web", "a"), try("app:web", "b"), try("app:web", ""), try("app:web", secret)), "49 49 53 0")
}

// BenchmarkAddOnePerson compares adding one person to a group with 100 parents,
// and to one with 100,000 members, with adding one to a small lone group.
func BenchmarkAddOnePerson(b *testing.B) {
	c := newCampus(b)
	ids := crowd(120_000)
	c.staff(ids...)
	for _, id := range []schema.GroupID{"uw_lone", "uw_child"} {
		c.create("", id, directory.Edit{Add: c.members(ids[:10]...)})
	}
	c.create("", "uw_large", directory.Edit{Add: c.members(ids[:100_000]...)})
	for i := range 100 {
		c.create("", schema.GroupID(fmt.Sprint("uw_parent", i)), directory.Edit{Add: c.members("group:uw_child", ids[i])})
	}
	spent := map[schema.GroupID]float64{}
	for i := 0; b.Loop(); i++ {
		person := c.members(ids[100_000+i%20_000])
		for _, id := range []schema.GroupID{"uw_lone", "uw_child", "uw_large"} {
			start := time.Now()
			c.edit("", id, directory.Edit{Add: person})
			spent[id] += time.Since(start).Seconds()
			c.edit("", id, directory.Edit{Remove: person})
		}
	}
	b.ReportMetric(spent["uw_lone"]/float64(b.N)*1e6, "µs/lone")
	b.ReportMetric(spent["uw_child"]/spent["uw_lone"], "100-parents/lone")
	b.ReportMetric(spent["uw_large"]/spent["uw_lone"], "100000-members/lone")
}
