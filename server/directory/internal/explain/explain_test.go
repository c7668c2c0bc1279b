package explain_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/directory/internal/campustest"
	"github.com/groupsd/groupsd/store"
)

func TestPastMembersTakeTheRightsOfThen(t *testing.T) {
	c := campustest.New(t)
	c.Staff("prof", "stud", "other")
	c.Feed(store.ChangeSet{Groups: []store.GroupChange{{ID: "course_a", Create: &store.Creation{Kind: schema.CourseGroup},
		Profile: &schema.Profile{Classification: schema.Confidential}, Add: c.Members("prof", "stud")}}})
	c.Create("prof", "u_prof_all", c.Grant(schema.Viewer, "anyone"))
	c.Edit("prof", "u_prof_all", directory.Edit{Add: c.Members("group:course_a")})
	then := c.Store.Now()
	c.Edit("prof", "u_prof_all", directory.Edit{Remove: c.Members("group:course_a")})
	past := func(caller string) string {
		members, err := c.As(caller).MembersAt("u_prof_all", then)
		return fmt.Sprint(members, campustest.CodeOf(err))
	}
	campustest.Expect(t, "the instructor", past("prof"), "[] 50")
	c.Edit("", schema.CourseReaders, directory.Edit{Add: c.Members("prof")})
	campustest.Expect(t, "a reader of courses", past("prof"), "[prof stud] 0")
	campustest.Expect(t, "a viewer outside the course", past("other"), "[] 50")
	c.Feed(store.ChangeSet{People: []schema.Person{{NetID: "stud", Affiliations: schema.Student, Suppression: 2}}})
	campustest.Expect(t, "after a role suppression", past("prof"), "[prof] 0")
	c.Feed(store.ChangeSet{Groups: []store.GroupChange{{ID: "course_a", Delete: true}}})
	campustest.Expect(t, "after the course is deleted", past("prof"), "[prof] 0")
	c.Edit("", schema.CourseReaders, directory.Edit{Remove: c.Members("prof")})
	campustest.Expect(t, "after the right is taken", past("prof"), "[] 50")
	campustest.Expect(t, "an administrator then", past(""), "[prof stud] 0")
}

func TestAGroupSaysWhatShutsEveryoneOut(t *testing.T) {
	c := campustest.New(t)
	c.Staff("prof", "stud")
	c.App("www", schema.Authorizers)
	c.Fed("course_a", schema.CourseGroup, schema.Confidential, "prof")
	c.Create("stud", "u_stud_club", directory.Edit{Add: c.Members("prof")})
	c.Create("prof", "u_prof_app", directory.Edit{Add: c.Members("group:u_stud_club"), Require: campustest.IDs("course_a"), Grant: c.Grant(schema.Viewer, "app:www").Grant})
	campustest.Expect(t, "at first", c.Warnings("prof", "u_prof_app"), "")
	c.Edit("stud", "u_stud_club", directory.Edit{Classification: new(schema.Restricted)})
	c.Feed(store.ChangeSet{Author: store.Author{Process: "job:course"}, Groups: []store.GroupChange{{ID: "course_a", Delete: true}}})
	campustest.Says(t, c.Warnings("prof", "u_prof_app"), "the application www cannot view its members without the right to view u_stud_club (restricted)", true)
	campustest.Says(t, c.Warnings("prof", "u_prof_app"), "it requires course_a, which is gone", true)
	campustest.Says(t, c.History("prof", "u_prof_app"), "stud source becomes restricted: 'group:u_stud_club'\njob:course lose deleted source: 'group:course_a'", true)
}

func TestHistoryTellsNoMoreThanTheLists(t *testing.T) {
	c := campustest.New(t)
	c.Staff("prof", "stud", "barred")
	c.Suppress("hidden", 200)
	c.Fed("course_a", schema.CourseGroup, schema.Confidential, "stud", "barred")
	c.App("registrar", schema.CourseReaders)
	campustest.Says(t, c.History("stud", "course_a"), "barred", false)
	campustest.Says(t, c.History("app:registrar", "course_a"), "add member: 'barred'", true)

	c.Create("prof", "u_prof_out", directory.Edit{Add: c.Members("barred")})
	c.Create("prof", "u_prof_lab", directory.Edit{Add: c.Members("stud", "barred"), Exclude: campustest.IDs("u_prof_out")})
	campustest.Says(t, c.History("stud", "u_prof_lab"), "'barred'", false)
	campustest.Says(t, c.History("stud", "u_prof_lab"), "add member: 'stud'", true)

	c.Create("stud", "u_stud_watch", directory.Edit{Add: c.Members("hidden")})
	watch := func() string {
		v := c.As("stud")
		direct, _ := v.DirectMembers("u_stud_watch")
		why, _ := v.Why("u_stud_watch", c.Member("hidden"))
		past, _ := v.MembersAt("u_stud_watch", c.Store.Now())
		kinds, _ := v.Sift("u_stud", c.Members("hidden"))
		return fmt.Sprintf("%v %v %v %v %s %v", direct, why, past, kinds, c.History("stud", "u_stud_watch"), c.Search(v, campustest.GroupsDN, "(member="+c.DN("hidden")+")", "*", "+"))
	}
	before := watch()
	campustest.Says(t, before, "add member: 'hidden'", true)
	c.Feed(store.ChangeSet{Leave: []schema.NetID{"hidden"}})
	campustest.Expect(t, "after a hidden member leaves", watch(), before)
	campustest.Expect(t, "the true members", c.Roster("", "u_stud_watch"), "[]")
	c.Suppress("hidden", 200)
	campustest.Expect(t, "after they return", watch(), before)
}

func TestALinkThatWillNotFollowIsPointedOut(t *testing.T) {
	c := campustest.New(t) // on 1 January 2026
	c.Staff("ann")
	const past, present = "uw_org_1_apptdeptbdgt_2023_060600_staff", "uw_org_1_apptdeptbdgt_2025_060600_staff"
	for _, id := range campustest.IDs("uw_org", "uw_org_1", "uw_org_1_apptdeptbdgt", "uw_org_1_apptdeptbdgt_2023", "uw_org_1_apptdeptbdgt_2025", schema.GroupID(past).Parent(), schema.GroupID(present).Parent()) {
		c.Fed(id, schema.FedStem, schema.Public)
	}
	c.Fed(past, schema.StaffGroup, schema.Public, "ann")
	c.Fed(present, schema.StaffGroup, schema.Public, "ann")
	c.Create("", "uw_team", directory.Edit{Add: c.Members("group:" + present)})
	campustest.Expect(t, "18 months before", c.Warnings("", "uw_team"), "")
	c.Clock.Store(time.Date(2027, time.May, 3, 0, 0, 0, 0, time.UTC).UnixNano())
	campustest.Says(t, c.Warnings("", "uw_team"), "turns on 2027-07-01; the link does not follow", true)
	c.Edit("", "uw_team", directory.Edit{Add: c.Members("group:" + present), Follow: new(true)})
	campustest.Expect(t, "once it follows", c.Warnings("", "uw_team"), "")
	c.Edit("", "uw_team", directory.Edit{Require: campustest.IDs(past), Follow: new(true)})
	campustest.Says(t, c.Warnings("", "uw_team"), "has no successor yet, or waits for a sync", true)
	campustest.Expect(t, "following a person", c.Try("", "uw_team", directory.Edit{Add: c.Members("ann"), Follow: new(true)}), directory.ConstraintViolation)
}

func TestFollowingTellsOfAnEndThatItRemoves(t *testing.T) {
	c := campustest.New(t)
	c.Staff("ann")
	const staff = "uw_org_1_apptdeptbdgt_2025_060600_staff"
	for _, id := range campustest.IDs("uw_org", "uw_org_1", "uw_org_1_apptdeptbdgt", "uw_org_1_apptdeptbdgt_2025", schema.GroupID(staff).Parent()) {
		c.Fed(id, schema.FedStem, schema.Public)
	}
	c.Fed(staff, schema.StaffGroup, schema.Public, "ann")
	end := time.Date(2028, time.May, 1, 0, 0, 0, 0, time.UTC)
	c.Create("", "uw_team", directory.Edit{Add: c.Members("group:" + staff), Until: end})
	follow := func(until time.Time) string {
		return strings.Join(c.Edit("", "uw_team", directory.Edit{Add: c.Members("group:" + staff), Until: until, Follow: new(true)}), "\n")
	}
	campustest.Expect(t, "with its end", follow(end), "")
	campustest.Says(t, follow(time.Time{}), "no longer ends at 2028-05-01T00:00:00Z", true)
	campustest.Expect(t, "with no end to remove", follow(time.Time{}), "")
}

func TestAListSaysThatItsSendersAreGone(t *testing.T) {
	c := campustest.New(t)
	c.Staff("prof", "stud")
	c.Fed("course_a", schema.CourseGroup, schema.Confidential, "stud")
	c.Create("prof", "u_prof_lab", directory.Edit{Add: c.Members("stud")})
	for list, senders := range map[schema.GroupID]schema.GroupID{"u_stud_lab": "u_prof_lab", "u_stud_class": "course_a"} {
		c.Create("stud", list, directory.Edit{Exchange: new(true), Senders: &directory.Senders{Groups: campustest.IDs(senders)}})
		campustest.Expect(t, "at first", c.Warnings("stud", list), "")
	}
	_, err := c.As("prof").CutGroup(t.Context(), "u_prof_lab", "u_stud_lab")
	c.Must(err)
	c.Feed(store.ChangeSet{Groups: []store.GroupChange{{ID: "course_a", Delete: true}}})
	campustest.Says(t, c.Warnings("stud", "u_stud_lab"), "it takes mail from u_prof_lab, which was cut off by its admins and lets no one send", true)
	campustest.Says(t, c.Warnings("stud", "u_stud_class"), "it takes mail from course_a, which is gone", true)
}
