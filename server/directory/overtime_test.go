package directory_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/store"
)

func (c *campus) fed(id schema.GroupID, kind schema.Kind, class schema.Classification, members ...string) {
	c.feed(store.ChangeSet{Groups: []store.GroupChange{{ID: id, Create: &store.Creation{Kind: kind},
		Profile: &schema.Profile{Classification: class}, Add: c.members(members...)}}})
}

func (c *campus) app(name schema.AppName, services ...schema.GroupID) {
	c.feed(store.ChangeSet{Apps: []schema.AppName{name}})
	for _, id := range services {
		c.edit("", id, directory.Edit{Add: []schema.Member{name.Member()}})
	}
}

func (c *campus) suppress(id schema.NetID, code schema.Suppression) {
	c.feed(store.ChangeSet{People: []schema.Person{{NetID: id, Mail: string(id) + "@mail.example.edu", Affiliations: schema.Staff, Suppression: code}}})
}

func (c *campus) try(caller string, id schema.GroupID, e directory.Edit) directory.Code {
	_, err := c.as(caller).EditGroup(c.t.Context(), id, e)
	return codeOf(err)
}

func (c *campus) history(caller string, id schema.GroupID) string {
	events, err := c.as(caller).History(id)
	c.must(err)
	var lines []string
	for _, e := range events {
		lines = append(lines, e.Author+" "+e.Description())
	}
	return strings.Join(lines, "\n")
}

func (c *campus) warnings(caller string, id schema.GroupID) string {
	info, err := c.as(caller).Group(id)
	c.must(err)
	return strings.Join(info.Warnings, "\n")
}

func says(t *testing.T, text, part string, want bool) {
	t.Helper()
	if strings.Contains(text, part) != want {
		t.Errorf("want %q in the text: %v; it is:\n%s", part, want, text)
	}
}

func ids(list ...schema.GroupID) []schema.GroupID { return list }

func TestADenyFilterAdmitsNoOneForWhatIsHiddenOrGone(t *testing.T) {
	c := newCampus(t)
	c.staff("ann", "bob", "cy", "dee")
	c.suppress("bob", 2)
	c.fed("course_a", schema.CourseGroup, schema.Confidential, "ann", "bob")
	c.fed("course_b", schema.CourseGroup, schema.Confidential, "cy")
	c.app("www", schema.Authorizers, schema.CourseReaders)
	c.app("wiki", schema.CourseReaders)
	c.create("", "uw_barred", directory.Edit{Add: c.members("group:course_a", "cy"), Grant: c.grant(schema.Viewer, "anyone").Grant})
	admits := func(caller, naming, group string) string {
		return c.search(c.as(caller), peopleDN, "(&"+naming+"(!(memberOf="+c.dn("group:"+group)+")))", "1.1").names()
	}
	everyone := "(|(uid=ann)(uid=bob)(uid=cy)(uid=dee))"
	expect(t, "an unnamed member with a hidden role", admits("app:wiki", everyone, "uw_barred"), "dee")
	expect(t, "an unnamed outsider with a hidden role", admits("app:wiki", everyone, "course_b"), "ann dee")
	expect(t, "a named outsider with a hidden role", admits("app:www", everyone, "course_b"), "ann bob dee")
	expect(t, "a hidden affiliation", c.search(c.as("app:wiki"), peopleDN, "(&"+everyone+"(!(eduPersonAffiliation=staff)))").names(), "")

	c.feed(store.ChangeSet{Leave: []schema.NetID{"cy"}, Groups: []store.GroupChange{{ID: "course_a", Delete: true}}})
	expect(t, "after a departure and a deletion", admits("app:www", everyone, "uw_barred"), "dee")
	expect(t, "the deleted course itself", admits("app:www", everyone, "course_a"), "")
}

func TestAnAuthorizerNamesAHiddenPersonByAnyIdentifier(t *testing.T) {
	c := newCampus(t)
	c.suppress("ann", 200)
	c.app("www", schema.Authorizers)
	c.app("wiki")
	id := c.store.Snapshot().Person("ann").UUID.String()
	for _, term := range []string{"(uid=ann)", "(sAMAccountName=ANN)", "(userPrincipalName=ann@example.edu)", "(eduPersonPrincipalName=ann@example.edu)",
		"(mail=Ann@mail.example.edu)", "(entryUUID=" + id + ")", "(&(objectClass=person)(|(uid=ann)(mail=ann)(cn=ann)))"} {
		entries := c.search(c.as("app:www"), base, term, "*", "+")
		expect(t, term, entries.names(), "ann")
		for _, e := range entries {
			expect(t, term, fmt.Sprint(e.attrs["entryUUID"], e.attrs["sAMAccountName"], e.attrs["mail"], e.attrs["cn"]), "["+id+"] [ann] [] []")
		}
		expect(t, "without the power, "+term, c.search(c.as("app:wiki"), base, term).names(), "")
	}
	for _, term := range []string{"(uid=an*)", "(mail=ann@*)", "(!(!(uid=ann)))", "(memberUid=ann)"} {
		expect(t, term, c.search(c.as("app:www"), peopleDN, term).names(), "")
	}
}

func TestStudentStatusCanBeGuarded(t *testing.T) {
	c := newCampus(t, func(config *directory.Config) { config.GuardStudentStatus = true })
	c.staff("ann", "prof")
	c.feed(store.ChangeSet{People: []schema.Person{{NetID: "stud", WorkerType: "Student", Affiliations: schema.Student}}})
	c.fed("uw_employee", schema.AffiliationGroup, schema.Public, "prof")
	c.app("www", schema.Authorizers)
	for _, test := range []struct{ caller, filter, want string }{
		{"ann", "(eduPersonAffiliation=student)", ""}, {"ann", "(employeeType=Student)", ""}, {"ann", "(eduPersonScopedAffiliation=stu*)", ""},
		{"ann", "(&(uid=*)(!(eduPersonAffiliation=student)))", "ann"}, {"ann", "(eduPersonAffiliation=staff)", "ann prof"},
		{"stud", "(eduPersonAffiliation=student)", "stud"}, {"prof", "(&(employeeType=Student)(eduPersonAffiliation=student))", "stud"},
		{"app:www", "(eduPersonAffiliation=student)", ""}, {"app:www", "(&(uid=stud)(eduPersonAffiliation=student))", "stud"},
	} {
		expect(t, test.caller+" "+test.filter, c.search(c.as(test.caller), peopleDN, test.filter).names(), test.want)
	}
}

func TestARepublishedGroupLapsesWithItsAdminsRight(t *testing.T) {
	c := newCampus(t)
	c.staff("prof", "stud", "pal", "new")
	c.app("www", schema.Authorizers)
	c.create("prof", "u_prof_lab", directory.Edit{Add: c.members("stud")})
	c.create("stud", "u_stud_copy", directory.Edit{Add: c.members("group:u_prof_lab"), Grant: c.grant(schema.Viewer, "anyone").Grant})
	expect(t, "while its admin views the source", c.roster("pal", "u_stud_copy"), "[stud]")
	stamp := func() string {
		return c.search(c.as("pal"), c.dn("group:u_stud_copy"), "(cn=*)", "modifyTimestamp")[0].attrs["modifyTimestamp"][0]
	}
	before := stamp()
	c.edit("prof", "u_prof_lab", directory.Edit{Remove: c.members("stud")})
	lapsed := stamp()
	c.edit("prof", "u_prof_lab", directory.Edit{Add: c.members("new")})
	expect(t, "the timestamp tells of the loss, and then of nothing", fmt.Sprint(lapsed > before, stamp() == lapsed), "true true")
	expect(t, "afterwards", c.roster("pal", "u_stud_copy")+c.roster("stud", "u_stud_copy"), "5050")
	says(t, c.warnings("stud", "u_stud_copy"), "without the right to view u_prof_lab", true)
	expect(t, "making the source's admin its admin", c.try("stud", "u_stud_copy", c.grant(schema.Admin, "prof")), directory.InsufficientAccess)
	in, err := c.as("app:www").HasMember("u_stud_copy", c.member("new"))
	expect(t, "the authorizer", fmt.Sprint(in, err), "true <nil>")
}

// Whether an admin of one group views another must not tell of a third.
func TestRepublishingIsNoWayToTestAPlace(t *testing.T) {
	for _, enrolled := range []string{"ann", "bob"} {
		c := newCampus(t)
		c.staff("ann", "bob", "spy")
		c.fed("course_a", schema.CourseGroup, schema.Confidential, enrolled)
		c.create("", "uw_s", c.grant(schema.Viewer, "group:course_a"))
		c.create("", "uw_d", directory.Edit{Add: c.members("group:uw_s"), Grant: append(c.grant(schema.Admin, "ann").Grant, c.grant(schema.Viewer, "spy").Grant...)})
		expect(t, "with "+enrolled+" enrolled", c.roster("spy", "uw_d"), "50")
	}
}

func TestASourcesAdminsCutOffItsUsersAndLetNoOneIn(t *testing.T) {
	c := newCampus(t)
	c.staff("prof", "stud", "pal", "new")
	c.create("prof", "u_prof_s", directory.Edit{Add: c.members("pal"), Grant: c.grant(schema.Viewer, "anyone").Grant})
	all := c.members("pal", "stud", "new")
	c.create("stud", "u_stud_nests", directory.Edit{Add: c.members("group:u_prof_s"), Grant: c.grant(schema.Updater, "group:u_prof_s").Grant})
	c.create("stud", "u_stud_bars", directory.Edit{Add: all, Exclude: ids("u_prof_s")})
	c.create("stud", "u_stud_needs", directory.Edit{Add: all, Require: ids("u_prof_s")})
	info, err := c.as("prof").Group("u_prof_s")
	expect(t, "the users", fmt.Sprint(info.UsedBy, err), "[{u_stud_nests member} {u_stud_nests updater} {u_stud_bars excluded} {u_stud_needs required}] <nil>")
	info, err = c.as("pal").Group("u_prof_s")
	expect(t, "the users, for a viewer", fmt.Sprint(info.UsedBy, err), "[] <nil>")

	_, err = c.as("pal").CutGroup(t.Context(), "u_prof_s", "u_stud_nests")
	expect(t, "a viewer cuts", codeOf(err), directory.InsufficientAccess)
	_, err = c.as("prof").CutGroup(t.Context(), "u_prof_s", "u_stud_nests")
	expect(t, "the nesting group", fmt.Sprint(c.roster("stud", "u_stud_nests"), c.roster("pal", "u_stud_nests"), err), "[]50<nil>")
	says(t, c.history("prof", "u_prof_s"), "prof end use as member by: 'group:u_stud_nests'", true)
	says(t, c.history("pal", "u_prof_s"), "u_stud_nests", false)

	_, err = c.as("prof").DeleteGroup(t.Context(), "u_prof_s")
	expect(t, "a plain deletion", codeOf(err), directory.Unwilling)
	_, err = c.as("prof").CutAndDeleteGroup(t.Context(), "u_prof_s")
	c.must(err)
	expect(t, "the conditions", c.roster("stud", "u_stud_bars")+c.roster("stud", "u_stud_needs"), "[new stud][]")
	says(t, c.warnings("stud", "u_stud_needs"), "requires u_prof_s, which was cut off", true)
	c.edit("stud", "u_stud_bars", directory.Edit{Unexclude: ids("u_prof_s")})
	expect(t, "once its admin lifts the exclusion", c.roster("stud", "u_stud_bars"), "[new pal stud]")
	_, err = c.store.Check(t.Context())
	c.must(err)
}

func TestAGroupSaysWhatShutsEveryoneOut(t *testing.T) {
	c := newCampus(t)
	c.staff("prof", "stud")
	c.app("www", schema.Authorizers)
	c.fed("course_a", schema.CourseGroup, schema.Confidential, "prof")
	c.create("stud", "u_stud_club", directory.Edit{Add: c.members("prof")})
	c.create("prof", "u_prof_app", directory.Edit{Add: c.members("group:u_stud_club"), Require: ids("course_a"), Grant: c.grant(schema.Viewer, "app:www").Grant})
	expect(t, "at first", c.warnings("prof", "u_prof_app"), "")
	c.edit("stud", "u_stud_club", directory.Edit{Classification: new(schema.Restricted)})
	c.feed(store.ChangeSet{Author: store.Author{Process: "job:course"}, Groups: []store.GroupChange{{ID: "course_a", Delete: true}}})
	says(t, c.warnings("prof", "u_prof_app"), "the application www cannot view its members without the right to view u_stud_club (restricted)", true)
	says(t, c.warnings("prof", "u_prof_app"), "it requires course_a, which is gone", true)
	says(t, c.history("prof", "u_prof_app"), "stud source becomes restricted: 'group:u_stud_club'\njob:course lose deleted source: 'group:course_a'", true)
}

func TestHistoryTellsNoMoreThanTheLists(t *testing.T) {
	c := newCampus(t)
	c.staff("prof", "stud", "barred")
	c.suppress("hidden", 200)
	c.fed("course_a", schema.CourseGroup, schema.Confidential, "stud", "barred")
	c.app("registrar", schema.CourseReaders)
	says(t, c.history("stud", "course_a"), "barred", false)
	says(t, c.history("app:registrar", "course_a"), "add member: 'barred'", true)

	c.create("prof", "u_prof_out", directory.Edit{Add: c.members("barred")})
	c.create("prof", "u_prof_lab", directory.Edit{Add: c.members("stud", "barred"), Exclude: ids("u_prof_out")})
	says(t, c.history("stud", "u_prof_lab"), "'barred'", false)
	says(t, c.history("stud", "u_prof_lab"), "add member: 'stud'", true)

	c.create("stud", "u_stud_watch", directory.Edit{Add: c.members("hidden")})
	watch := func() string {
		v := c.as("stud")
		direct, _ := v.DirectMembers("u_stud_watch")
		why, _ := v.Why("u_stud_watch", c.member("hidden"))
		past, _ := v.MembersAt("u_stud_watch", c.store.Now())
		kinds, _ := v.Sift("u_stud", c.members("hidden"))
		return fmt.Sprint(direct, why, past, kinds, c.history("stud", "u_stud_watch"), c.search(v, groupsDN, "(member="+c.dn("hidden")+")", "*", "+"))
	}
	before := watch()
	says(t, before, "add member: 'hidden'", true)
	c.feed(store.ChangeSet{Leave: []schema.NetID{"hidden"}})
	expect(t, "after a hidden member leaves", watch(), before)
	expect(t, "the true members", c.roster("", "u_stud_watch"), "[]")
	c.suppress("hidden", 200)
	expect(t, "after they return", watch(), before)
}

func TestARightGainedOrLostMovesTheTimestamp(t *testing.T) {
	c := newCampus(t)
	c.staff("ann")
	c.app("host")
	c.fed("uw_students", schema.AffiliationGroup, schema.Restricted, "ann")
	c.create("ann", "u_ann_hosts", directory.Edit{})
	c.create("ann", "u_ann_g", directory.Edit{Add: c.members("ann"), Grant: c.grant(schema.Viewer, "group:u_ann_hosts").Grant})
	host := c.members("app:host")
	for id, through := range map[string]schema.GroupID{"uw_students": schema.AffiliationReaders, "u_ann_g": "u_ann_hosts"} {
		read := func() foundEntry {
			return c.search(c.as("app:host"), c.dn("group:"+id), "(cn=*)", "member", "modifyTimestamp")[0]
		}
		for _, e := range []directory.Edit{{Add: host}, {Remove: host}} {
			before := read()
			c.edit("", through, e)
			after := read()
			expect(t, id+": members sent", len(after.attrs["member"]), len(e.Add))
			expect(t, id+": the timestamp rises", after.attrs["modifyTimestamp"][0] > before.attrs["modifyTimestamp"][0], true)
		}
	}
}

func TestMailReachesACrowdOnlyWithConsent(t *testing.T) {
	c := newCampus(t)
	c.staff("ann", "bob")
	c.fed("uw_employee", schema.AffiliationGroup, schema.Public, "ann", "bob")
	everyone, on := directory.Edit{Add: c.members("group:uw_employee")}, directory.Edit{Exchange: new(true)}
	c.create("ann", "u_ann_all", everyone)
	expect(t, "Exchange", c.try("ann", "u_ann_all", on), directory.InsufficientAccess)
	expect(t, "Google", c.try("ann", "u_ann_all", directory.Edit{Google: new(true)}), directory.InsufficientAccess)
	c.create("ann", "u_ann_inner", c.grant(schema.Viewer, "anyone"))
	c.create("ann", "u_ann_list", directory.Edit{Add: c.members("group:u_ann_inner"), Exchange: new(true)})
	expect(t, "a nesting below one's own list", c.try("ann", "u_ann_inner", everyone), directory.InsufficientAccess)

	c.edit("ann", "u_ann_list", directory.Edit{Exchange: new(false)})
	c.create("bob", "u_bob_list", directory.Edit{Add: c.members("group:u_ann_inner"), Exchange: new(true)})
	says(t, fmt.Sprint(c.edit("ann", "u_ann_inner", everyone)), "mail is now off for u_bob_list", true)

	var many []string
	for i := range 2001 {
		many = append(many, fmt.Sprint("p", i))
	}
	c.staff(many...)
	c.create("ann", "u_ann_many", directory.Edit{Add: c.members(many...)})
	expect(t, "a large group", c.try("ann", "u_ann_many", on), directory.InsufficientAccess)

	// A site that is older than the service group gets it with its first member.
	c.feed(store.ChangeSet{Groups: []store.GroupChange{{ID: schema.BulkMail, Delete: true}}})
	c.edit("", schema.BulkMail, directory.Edit{Add: c.members("ann")})
	c.edit("ann", "u_ann_all", on)
	lists, err := c.as("").CrowdLists()
	expect(t, "the lists", fmt.Sprint(lists, err), "[u_ann_all] <nil>")
}

func TestMovingOutOfAStemTakesItsAdmin(t *testing.T) {
	c := newCampus(t)
	c.staff("prof", "tutor")
	c.create("", "uw_dept", directory.Edit{Grant: append(c.grant(schema.Admin, "prof").Grant, c.grant(schema.Creator, "tutor").Grant...)})
	c.create("tutor", "uw_dept_lab", c.grant(schema.Admin, "prof"))
	rename := func(caller string, from, to schema.GroupID) directory.Code {
		_, err := c.as(caller).RenameGroup(t.Context(), from, to, directory.UnderStem)
		return codeOf(err)
	}
	expect(t, "a creator, out of it", rename("tutor", "uw_dept_lab", "u_tutor_lab"), directory.InsufficientAccess)
	expect(t, "a creator, within it", rename("tutor", "uw_dept_lab", "uw_dept_shop"), 0)
	expect(t, "its admin", rename("prof", "uw_dept_shop", "u_prof_shop"), 0)
}

func TestALinkThatWillNotFollowIsPointedOut(t *testing.T) {
	c := newCampus(t) // on 1 January 2026
	c.staff("ann")
	const past, present = "uw_org_1_apptdeptbdgt_2023_060600_staff", "uw_org_1_apptdeptbdgt_2025_060600_staff"
	for _, id := range ids("uw_org", "uw_org_1", "uw_org_1_apptdeptbdgt", "uw_org_1_apptdeptbdgt_2023", "uw_org_1_apptdeptbdgt_2025", schema.GroupID(past).Parent(), schema.GroupID(present).Parent()) {
		c.fed(id, schema.FedStem, schema.Public)
	}
	c.fed(past, schema.StaffGroup, schema.Public, "ann")
	c.fed(present, schema.StaffGroup, schema.Public, "ann")
	c.create("", "uw_team", directory.Edit{Add: c.members("group:" + present)})
	expect(t, "18 months before", c.warnings("", "uw_team"), "")
	c.clock.Store(time.Date(2027, time.May, 3, 0, 0, 0, 0, time.UTC).UnixNano())
	says(t, c.warnings("", "uw_team"), "turns on 2027-07-01; the link does not follow", true)
	c.edit("", "uw_team", directory.Edit{Add: c.members("group:" + present), Follow: new(true)})
	expect(t, "once it follows", c.warnings("", "uw_team"), "")
	c.edit("", "uw_team", directory.Edit{Require: ids(past), Follow: new(true)})
	says(t, c.warnings("", "uw_team"), "has no successor yet", true)
	expect(t, "following a person", c.try("", "uw_team", directory.Edit{Add: c.members("ann"), Follow: new(true)}), directory.ConstraintViolation)
}
