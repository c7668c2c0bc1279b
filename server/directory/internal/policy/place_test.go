package policy_test

import (
	"fmt"
	"testing"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/directory/internal/campustest"
	"github.com/groupsd/groupsd/store"
)

func TestADenyFilterAdmitsNoOneForWhatIsHiddenOrGone(t *testing.T) {
	c := campustest.New(t)
	c.Staff("ann", "bob", "cy", "dee")
	c.Suppress("bob", 2)
	c.Fed("course_a", schema.CourseGroup, schema.Confidential, "ann", "bob")
	c.Fed("course_b", schema.CourseGroup, schema.Confidential, "cy")
	c.App("www", schema.Authorizers, schema.CourseReaders)
	c.App("wiki", schema.CourseReaders)
	c.Create("", "uw_barred", directory.Edit{Add: c.Members("group:course_a", "cy"), Grant: c.Grant(schema.Viewer, "anyone").Grant})
	admits := func(caller, naming, group string) string {
		return c.Search(c.As(caller), campustest.PeopleDN, "(&"+naming+"(!(memberOf="+c.DN("group:"+group)+")))", "1.1").Names()
	}
	everyone := "(|(uid=ann)(uid=bob)(uid=cy)(uid=dee))"
	campustest.Expect(t, "an unnamed member with a hidden role", admits("app:wiki", everyone, "uw_barred"), "dee")
	campustest.Expect(t, "an unnamed outsider with a hidden role", admits("app:wiki", everyone, "course_b"), "ann dee")
	campustest.Expect(t, "a named outsider with a hidden role", admits("app:www", everyone, "course_b"), "ann bob dee")
	campustest.Expect(t, "a hidden affiliation", c.Search(c.As("app:wiki"), campustest.PeopleDN, "(&"+everyone+"(!(eduPersonAffiliation=staff)))").Names(), "")
	campustest.Expect(t, "the presence of a hidden attribute", c.Search(c.As("app:wiki"), campustest.PeopleDN, "(&"+everyone+"(!(eduPersonAffiliation=*)))").Names(), "")
	campustest.Expect(t, "the presence of one that no one has", c.Search(c.As("app:wiki"), campustest.PeopleDN, "(&"+everyone+"(!(title=*)))").Names(), "ann cy dee")

	c.Feed(store.ChangeSet{Leave: []schema.NetID{"cy"}, Groups: []store.GroupChange{{ID: "course_a", Delete: true}}})
	campustest.Expect(t, "after a departure and a deletion", admits("app:www", everyone, "uw_barred"), "dee")
	campustest.Expect(t, "the deleted course itself", admits("app:www", everyone, "course_a"), "")
}

func TestAnAuthorizerNamesAHiddenPersonByAnyIdentifier(t *testing.T) {
	c := campustest.New(t)
	c.Suppress("ann", 200)
	c.App("www", schema.Authorizers)
	c.App("wiki")
	id := c.Store.Snapshot().Person("ann").UUID.String()
	for _, term := range []string{"(uid=ann)", "(sAMAccountName=ANN)", "(userPrincipalName=ann@example.edu)", "(eduPersonPrincipalName=ann@example.edu)",
		"(mail=Ann@mail.example.edu)", "(entryUUID=" + id + ")", "(&(objectClass=person)(|(uid=ann)(mail=ann)(cn=ann)))"} {
		entries := c.Search(c.As("app:www"), campustest.Base, term, "*", "+")
		campustest.Expect(t, term, entries.Names(), "ann")
		for _, e := range entries {
			campustest.Expect(t, term, fmt.Sprint(e.Attrs["entryUUID"], e.Attrs["sAMAccountName"], e.Attrs["mail"], e.Attrs["cn"]), "["+id+"] [ann] [] []")
		}
		campustest.Expect(t, "without the power, "+term, c.Search(c.As("app:wiki"), campustest.Base, term).Names(), "")
	}
	for _, term := range []string{"(uid=an*)", "(mail=ann@*)", "(!(!(uid=ann)))", "(memberUid=ann)"} {
		campustest.Expect(t, term, c.Search(c.As("app:www"), campustest.PeopleDN, term).Names(), "")
	}
}

func TestStudentStatusCanBeGuarded(t *testing.T) {
	c := campustest.New(t, func(config *directory.Config) { config.GuardStudentStatus = true })
	c.Staff("ann", "prof")
	c.Feed(store.ChangeSet{People: []schema.Person{{NetID: "stud", WorkerType: "Student", Affiliations: schema.Student}}})
	c.Fed("uw_employee", schema.AffiliationGroup, schema.Public, "prof")
	c.App("www", schema.Authorizers)
	for _, test := range []struct{ caller, filter, want string }{
		{"ann", "(eduPersonAffiliation=student)", ""}, {"ann", "(employeeType=Student)", ""}, {"ann", "(eduPersonScopedAffiliation=stu*)", ""},
		{"ann", "(&(uid=*)(!(eduPersonAffiliation=student)))", "ann"}, {"ann", "(eduPersonAffiliation=staff)", "ann prof"},
		{"stud", "(eduPersonAffiliation=student)", "stud"}, {"prof", "(&(employeeType=Student)(eduPersonAffiliation=student))", "stud"},
		{"app:www", "(eduPersonAffiliation=student)", ""}, {"app:www", "(&(uid=stud)(eduPersonAffiliation=student))", "stud"},
	} {
		campustest.Expect(t, test.caller+" "+test.filter, c.Search(c.As(test.caller), campustest.PeopleDN, test.filter).Names(), test.want)
	}
}

func TestARepublishedGroupLapsesWithItsAdminsRight(t *testing.T) {
	c := campustest.New(t)
	c.Staff("prof", "stud", "pal", "new")
	c.App("www", schema.Authorizers)
	c.Create("prof", "u_prof_lab", directory.Edit{Add: c.Members("stud")})
	c.Create("stud", "u_stud_copy", directory.Edit{Add: c.Members("group:u_prof_lab"), Grant: c.Grant(schema.Viewer, "anyone").Grant})
	campustest.Expect(t, "while its admin views the source", c.Roster("pal", "u_stud_copy"), "[stud]")
	stamp := func() string {
		return c.Search(c.As("pal"), c.DN("group:u_stud_copy"), "(cn=*)", "modifyTimestamp")[0].Attrs["modifyTimestamp"][0]
	}
	before := stamp()
	c.Edit("prof", "u_prof_lab", directory.Edit{Remove: c.Members("stud")})
	lapsed := stamp()
	c.Edit("prof", "u_prof_lab", directory.Edit{Add: c.Members("new")})
	campustest.Expect(t, "the timestamp tells of the loss, and then of nothing", fmt.Sprint(lapsed > before, stamp() == lapsed), "true true")
	campustest.Expect(t, "afterwards", c.Roster("pal", "u_stud_copy")+c.Roster("stud", "u_stud_copy"), "5050")
	campustest.Says(t, c.Warnings("stud", "u_stud_copy"), "without the right to view u_prof_lab", true)
	campustest.Expect(t, "making the source's admin its admin", c.Try("stud", "u_stud_copy", c.Grant(schema.Admin, "prof")), directory.InsufficientAccess)
	in, err := c.As("app:www").HasMember("u_stud_copy", c.Member("new"))
	campustest.Expect(t, "the authorizer", fmt.Sprint(in, err), "true <nil>")
}

// Whether an admin of one group views another must not tell of a third.
func TestRepublishingIsNoWayToTestAPlace(t *testing.T) {
	for _, enrolled := range []string{"ann", "bob"} {
		c := campustest.New(t)
		c.Staff("ann", "bob", "spy")
		c.Fed("course_a", schema.CourseGroup, schema.Confidential, enrolled)
		c.Create("", "uw_s", c.Grant(schema.Viewer, "group:course_a"))
		c.Create("", "uw_d", directory.Edit{Add: c.Members("group:uw_s"), Grant: append(c.Grant(schema.Admin, "ann").Grant, c.Grant(schema.Viewer, "spy").Grant...)})
		campustest.Expect(t, "with "+enrolled+" enrolled", c.Roster("spy", "uw_d"), "50")
	}
}

// A cut keeps the members of today, so it must not show what a lapse withheld.
func TestACutDoesNotEndALapse(t *testing.T) {
	for _, orphaned := range []bool{false, true} {
		c := campustest.New(t)
		c.Staff("prof", "stud", "pal", "new")
		c.Create("prof", "u_prof_lab", directory.Edit{Add: c.Members("stud")})
		c.Create("stud", "u_stud", directory.Edit{Add: c.Members("group:u_prof_lab")})
		for _, id := range campustest.IDs("u_stud_early", "u_stud_late") {
			c.Create("stud", id, directory.Edit{Add: c.Members("pal", "new"), Exclude: campustest.IDs("u_stud")})
		}
		cut := func(user schema.GroupID) string {
			_, err := c.As("stud").CutGroup(t.Context(), "u_stud", user)
			c.Must(err)
			return c.Roster("stud", user)
		}
		campustest.Expect(t, "while its admin views the source", cut("u_stud_early"), "[new pal]")
		c.Edit("prof", "u_prof_lab", directory.Edit{Remove: c.Members("stud"), Add: c.Members("new")})
		if orphaned { // the naming authority needs no role
			c.Feed(store.ChangeSet{Groups: []store.GroupChange{{ID: "u_stud", Revoke: []store.Assignment{{Role: schema.Admin, Member: c.Member("stud")}}}}})
		}
		campustest.Expect(t, fmt.Sprint("after the lapse, orphaned: ", orphaned), cut("u_stud_late"), "50")
		_, err := c.Store.Check(t.Context())
		c.Must(err)
	}
}

func TestACutKeepsOutThoseWhoAreAway(t *testing.T) {
	c := campustest.New(t)
	c.Staff("prof", "ann", "bob", "cy")
	c.Fed("course_a", schema.CourseGroup, schema.Confidential, "bob")
	c.Create("", "uw_inner", directory.Edit{Add: c.Members("ann")})
	c.Create("", "uw_pardoned", directory.Edit{})
	c.Create("", "uw_barred", directory.Edit{Add: c.Members("group:uw_inner", "group:course_a"), Exclude: campustest.IDs("uw_pardoned")})
	c.Create("", "uw_door", directory.Edit{Add: c.Members("ann", "bob", "cy"), Exclude: campustest.IDs("uw_barred")})
	c.Feed(store.ChangeSet{Leave: []schema.NetID{"ann", "bob", "cy"}})
	_, err := c.As("").CutGroup(t.Context(), "uw_barred", "uw_door")
	c.Must(err)
	c.Staff("ann", "bob", "cy")
	campustest.Expect(t, "after all three return", c.Roster("", "uw_door"), "[cy]")
}

// One whom the people feed lacks has an entry only for their places.
func TestAStubTellsOfNoPlaceThatIsOutOfSight(t *testing.T) {
	c := campustest.New(t)
	c.App("blind", schema.Authorizers)
	c.App("www", schema.Authorizers, schema.CourseReaders)
	c.Fed("course_a", schema.CourseGroup, schema.Confidential, "ghost")
	for caller, want := range map[string]string{"app:blind": "", "app:www": "ghost"} {
		campustest.Expect(t, caller+" searches", c.Search(c.As(caller), campustest.PeopleDN, "(uid=ghost)").Names(), want)
		_, err := c.As(caller).Compare(t.Context(), c.DN("ghost"), "uid", "ghost")
		campustest.Expect(t, caller+" gets noSuchObject", campustest.CodeOf(err) == directory.NoSuchObject, want == "")
	}
}

func TestANegatedPatternAdmitsOnlyThoseKnownToBeOutside(t *testing.T) {
	c := campustest.New(t)
	c.Staff("ann", "bob", "cy")
	c.Fed("uw_staff", schema.AffiliationGroup, schema.Public, "ann")
	c.Fed("course_a", schema.CourseGroup, schema.Confidential, "bob")
	c.App("blind", schema.Authorizers)
	c.App("www", schema.Authorizers, schema.AffiliationReaders, schema.CourseReaders)
	c.Create("", "uw_barred", directory.Edit{Add: c.Members("ann"), Grant: c.Grant(schema.Viewer, "anyone").Grant})
	c.Create("", "uw_class", directory.Edit{Add: c.Members("group:course_a"), Grant: c.Grant(schema.Viewer, "anyone").Grant})
	expect := func(caller, term, want string) {
		t.Helper()
		campustest.Expect(t, caller+" "+term, c.Search(c.As(caller), campustest.PeopleDN, "(&(|(uid=ann)(uid=bob)(uid=cy))"+term+")").Names(), want)
	}
	staff := c.Site().URN("uw_staff")
	for _, term := range []string{"(isMemberOf=*uw_staff)", "(isMemberOf:caseExactMatch:=" + staff + ")", "(isMemberOf~=" + staff + ")",
		"(:caseIgnoreSubstringsMatch:=\\2auw_staff)", "(:distinguishedNameMatch:=" + c.DN("group:uw_staff") + ")", "(|(cn=x)(&(uid=*)(isMemberOf=*staff)))"} {
		expect("app:blind", "(!"+term+")", "")
		expect("app:blind", term, "")
		expect("app:www", term, "ann")
	}
	expect("app:www", "(!(isMemberOf=*uw_staff))", "bob cy")
	expect("app:www", "(!(:caseIgnoreSubstringsMatch:=\\2auw_staff))", "bob cy")
	expect("app:blind", "(!(isMemberOf=*barred))", "bob cy")
	expect("app:blind", "(!(isMemberOf>="+c.Site().URN("uw_s")+"))", "")
	expect("app:blind", "(memberOf=*)", "ann")
	expect("app:blind", "(!(memberOf=*))", "")
	expect("", "(!(memberOf=*))", "cy")

	expect("app:www", "(!(isMemberOf=*course_a))", "ann cy")
	c.Feed(store.ChangeSet{Groups: []store.GroupChange{{ID: "course_a", Delete: true}}})
	expect("app:www", "(!(isMemberOf=*uw_class))", "ann cy")
	expect("app:www", "(!(isMemberOf=*course_a))", "")
	c.Edit("", "uw_class", directory.Edit{Remove: c.Members("group:course_a")})
	expect("app:www", "(!(isMemberOf=*course_a))", "")
}

func TestATermOnAWithheldAttributeIsUndefined(t *testing.T) {
	c := campustest.New(t)
	for id, code := range map[schema.NetID]schema.Suppression{"open": 0, "unlisted": 1, "hidden": 200} {
		c.Feed(store.ChangeSet{People: []schema.Person{{NetID: id, FamilyName: "Wei", Mail: string(id) + "@mail.example.edu",
			Address: "Box 1", Phone: "555", Affiliations: schema.Staff, Suppression: code}}})
	}
	c.App("www", schema.Authorizers)
	for term, want := range map[string]string{
		"(!(postalAddress=Box 1))": "", "(!(postalAddress=Box 2))": "open", "(!(telephoneNumber=*))": "",
		"(!(sn=Wei))": "", "(!(sn=Li))": "open unlisted", "(!(cn=*))": "", "(!(createTimestamp>=20000101000000Z))": "",
		"(!(mail=*@mail.example.edu))": "", "(!(mail=x@example.edu))": "open unlisted", "(!(:caseIgnoreMatch:=Wei))": "",
		"(|(uid=hidden)(mail=hidden))": "hidden", "(|(uid=hidden@mail.example.edu)(mail=hidden@mail.example.edu))": "hidden",
		"(!(description=x))": "hidden open unlisted", "(!(gidNumber=*))": "hidden open unlisted", "(!(uid=open))": "hidden unlisted",
	} {
		campustest.Expect(t, term, c.Search(c.As("app:www"), campustest.PeopleDN, "(&(|(uid=open)(uid=unlisted)(uid=hidden))"+term+")").Names(), want)
	}
	for address, want := range map[string]string{"hidden@mail.example.edu": "true <nil>", "x@example.edu": "false <nil>"} {
		campustest.Expect(t, "comparing "+address, fmt.Sprint(c.As("app:www").Compare(t.Context(), c.DN("hidden"), "mail", address)), want)
	}
}

func TestRepublishingTellsNothingOfWhoAdministersTheService(t *testing.T) {
	for _, chief := range []string{"ann", "bob"} {
		c := campustest.New(t)
		c.Staff("ann", "bob", "spy")
		c.App("wiki")
		c.Edit("", schema.Admins, directory.Edit{Add: c.Members(chief)})
		c.Create("", "uw_s", directory.Edit{Add: c.Members("bob")})
		c.Create("", "uw_d", directory.Edit{Add: c.Members("group:uw_s"), Grant: append(c.Grant(schema.Admin, "ann").Grant, c.Grant(schema.Viewer, "spy").Grant...)})
		campustest.Expect(t, "with "+chief+" in charge", c.Roster("spy", "uw_d"), "50")
		const remedy = "make an admin of uw_d a viewer of uw_s"
		campustest.Says(t, c.Warnings(chief, "uw_d"), "its viewers see no members unless they may view uw_s too: "+remedy, true)
		c.Edit("", "uw_d", c.Grant(schema.Viewer, "app:wiki"))
		campustest.Says(t, c.Warnings("ann", "uw_d"), "wiki cannot view its members without the right to view uw_s (public); give it that right, or "+remedy, true)

		c.Edit("", "uw_s", c.Grant(schema.Viewer, "ann"))
		campustest.Expect(t, "after the remedy", c.Roster("spy", "uw_d")+c.Warnings(chief, "uw_d"), "[bob]")
		c.Create("", "uw_e", directory.Edit{Add: c.Members("group:uw_s"),
			Grant: append(c.Grant(schema.Admin, "group:"+string(schema.Admins)).Grant, c.Grant(schema.Viewer, "spy").Grant...)})
		campustest.Expect(t, "kept by the service group itself", c.Roster("spy", "uw_e"), "[bob]")
	}
}
