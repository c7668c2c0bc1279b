package edit_test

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

func TestLeaverIsSuspendedAndAReissuedNetIDInheritsNothing(t *testing.T) {
	c := campustest.New(t)
	c.Staff("ann", "bob")
	c.Create("ann", "u_ann_old", directory.Edit{Add: c.Members("bob")})
	c.Create("bob", "u_bob_team", directory.Edit{Add: c.Members("ann", "bob")})
	c.Must(c.As("").SetPassword(t.Context(), "ann", "correct horse"))
	open, err := c.Authenticate(t.Context(), "ann@example.edu", "correct horse")
	c.Must(err)

	leave := store.ChangeSet{Leave: []schema.NetID{"ann"}}
	c.Feed(leave)
	campustest.Expect(t, "the team without the leaver", c.Roster("", "u_bob_team"), "[bob]")
	c.Staff("ann")
	campustest.Expect(t, "the team after the return", c.Roster("ann", "u_bob_team"), "[ann bob]")
	campustest.Expect(t, "the open connection is bound", c.View(open).Bound(), false)
	_, err = c.Authenticate(t.Context(), c.DN("ann"), "correct horse")
	campustest.Expect(t, "the old password", campustest.CodeOf(err), directory.InvalidCredentials)

	c.Feed(leave)
	c.Feed(store.ChangeSet{Retire: c.Members("ann")})
	c.Staff("ann")
	campustest.Expect(t, "the team after the reissue", c.Roster("", "u_bob_team"), "[bob]")
	for _, id := range []schema.GroupID{"u_ann", "u_ann_old"} {
		campustest.Expect(t, "the new holder's view of "+string(id), c.Roster("ann", id), "50")
		_, err = c.As("ann").EditGroup(t.Context(), id, c.Grant(schema.Admin, "ann"))
		campustest.Expect(t, "regaining "+string(id), campustest.CodeOf(err), directory.InsufficientAccess)
	}
	c.Create("ann", "u_ann_new", directory.Edit{})
}

func TestApplicationThatLosesSightIsNamed(t *testing.T) {
	c := campustest.New(t)
	c.Staff("ann")
	c.Feed(store.ChangeSet{Apps: []schema.AppName{"wiki"}})
	c.Create("ann", "u_ann_inner", directory.Edit{})
	c.Create("ann", "u_ann_outer", c.Grant(schema.Viewer, "app:wiki"))
	campustest.Expect(t, "nesting a public group warns", len(c.Edit("ann", "u_ann_outer", directory.Edit{Add: c.Members("group:u_ann_inner")})), 0)
	warnings := strings.Join(c.Edit("ann", "u_ann_inner", directory.Edit{Classification: new(schema.Restricted)}), "\n")
	campustest.Expect(t, warnings, strings.Contains(warnings, "wiki can no longer view u_ann_outer"), true)
}

func TestWarningsDoNotListServiceGroups(t *testing.T) {
	c := campustest.New(t)
	c.Staff("ann")
	c.Feed(store.ChangeSet{Apps: []schema.AppName{"postfix"}})
	c.Edit("", schema.MailSystems, directory.Edit{Add: c.Members("app:postfix")})
	c.Create("ann", "u_ann_inner", directory.Edit{})
	c.Create("ann", "u_ann_outer", directory.Edit{Add: c.Members("group:u_ann_inner")})
	c.Edit("ann", "u_ann_outer", c.Grant(schema.Viewer, "group:"+string(schema.MailSystems)))
	c.Edit("ann", "u_ann_outer", c.Grant(schema.OptOut, "anyone"))
	campustest.Expect(t, "a viewer through a hidden group", fmt.Sprint(c.Edit("ann", "u_ann_inner", directory.Edit{Classification: new(schema.Restricted)})), "[]")

	for caller, want := range map[string]string{"ann": "a mail system may not", "": "the mail system postfix may not"} {
		c.Edit("ann", "u_ann_outer", directory.Edit{Senders: &directory.Senders{}})
		warnings := fmt.Sprint(c.Edit(caller, "u_ann_outer", directory.Edit{Senders: &directory.Senders{Groups: []schema.GroupID{"u_ann_inner"}}}))
		campustest.Expect(t, warnings, strings.Contains(warnings, want), true)
	}
}

func TestOptingInAgainDoesNotLiftAnEnd(t *testing.T) {
	c := campustest.New(t)
	c.Staff("ann", "bob")
	c.Create("ann", "u_ann_g", c.Grant(schema.OptIn, "anyone"))
	c.Edit("ann", "u_ann_g", directory.Edit{Add: c.Members("bob"), Until: c.Store.Now().Add(time.Hour)})
	c.Edit("bob", "u_ann_g", directory.Edit{Add: c.Members("bob")})
	campustest.Expect(t, "before the end", c.Roster("ann", "u_ann_g"), "[bob]")
	c.Clock.Add(int64(time.Hour))
	campustest.Expect(t, "after the end", c.Roster("ann", "u_ann_g"), "[]")
}

func TestOptingInAgainIsNoWayOut(t *testing.T) {
	c := campustest.New(t)
	c.Staff("ann", "bob")
	c.Create("ann", "u_ann_g", c.Grant(schema.OptIn, "anyone"))
	c.Edit("ann", "u_ann_g", directory.Edit{Add: c.Members("bob")})
	c.Edit("bob", "u_ann_g", directory.Edit{Add: c.Members("bob")})
	briefly := directory.Edit{Add: c.Members("bob"), Until: c.Store.Now().Add(time.Hour)}
	_, err := c.As("bob").EditGroup(t.Context(), "u_ann_g", briefly)
	campustest.Expect(t, "setting an end without optout", campustest.CodeOf(err), directory.InsufficientAccess)
	c.Edit("ann", "u_ann_g", c.Grant(schema.OptOut, "anyone"))
	c.Edit("bob", "u_ann_g", briefly)
	c.Clock.Add(int64(time.Hour))
	campustest.Expect(t, "after an end set with optout", c.Roster("ann", "u_ann_g"), "[]")
}

// BenchmarkAddOnePerson compares adding one person to a group with 100 parents,
// and to one with 100,000 members, with adding one to a small lone group.
func BenchmarkAddOnePerson(b *testing.B) {
	c := campustest.New(b)
	ids := campustest.Crowd(120_000)
	c.Staff(ids...)
	for _, id := range []schema.GroupID{"uw_lone", "uw_child"} {
		c.Create("", id, directory.Edit{Add: c.Members(ids[:10]...)})
	}
	c.Create("", "uw_large", directory.Edit{Add: c.Members(ids[:100_000]...)})
	for i := range 100 {
		c.Create("", schema.GroupID(fmt.Sprint("uw_parent", i)), directory.Edit{Add: c.Members("group:uw_child", ids[i])})
	}
	spent := map[schema.GroupID]float64{}
	for i := 0; b.Loop(); i++ {
		person := c.Members(ids[100_000+i%20_000])
		for _, id := range []schema.GroupID{"uw_lone", "uw_child", "uw_large"} {
			start := time.Now()
			c.Edit("", id, directory.Edit{Add: person})
			spent[id] += time.Since(start).Seconds()
			c.Edit("", id, directory.Edit{Remove: person})
		}
	}
	b.ReportMetric(spent["uw_lone"]/float64(b.N)*1e6, "µs/lone")
	b.ReportMetric(spent["uw_child"]/spent["uw_lone"], "100-parents/lone")
	b.ReportMetric(spent["uw_large"]/spent["uw_lone"], "100000-members/lone")
}

func TestASourcesAdminsCutOffItsUsersAndLetNoOneIn(t *testing.T) {
	c := campustest.New(t)
	c.Staff("prof", "stud", "pal", "new")
	c.Create("prof", "u_prof_s", directory.Edit{Add: c.Members("pal"), Grant: c.Grant(schema.Viewer, "anyone").Grant})
	all := c.Members("pal", "stud", "new")
	c.Create("stud", "u_stud_nests", directory.Edit{Add: c.Members("group:u_prof_s"), Grant: c.Grant(schema.Updater, "group:u_prof_s").Grant})
	c.Create("stud", "u_stud_bars", directory.Edit{Add: all, Exclude: campustest.IDs("u_prof_s")})
	c.Create("stud", "u_stud_needs", directory.Edit{Add: all, Require: campustest.IDs("u_prof_s")})
	info, err := c.As("prof").Group("u_prof_s")
	campustest.Expect(t, "the users", fmt.Sprint(info.UsedBy, err), "[{u_stud_nests member} {u_stud_nests updater} {u_stud_bars excluded} {u_stud_needs required}] <nil>")
	info, err = c.As("pal").Group("u_prof_s")
	campustest.Expect(t, "the users, for a viewer", fmt.Sprint(info.UsedBy, err), "[] <nil>")

	_, err = c.As("pal").CutGroup(t.Context(), "u_prof_s", "u_stud_nests")
	campustest.Expect(t, "a viewer cuts", campustest.CodeOf(err), directory.InsufficientAccess)
	_, err = c.As("prof").CutGroup(t.Context(), "u_prof_s", "u_stud_nests")
	campustest.Expect(t, "the nesting group", fmt.Sprint(c.Roster("stud", "u_stud_nests"), c.Roster("pal", "u_stud_nests"), err), "[]50<nil>")
	campustest.Says(t, c.History("prof", "u_prof_s"), "prof end use as member by: 'group:u_stud_nests'", true)
	campustest.Says(t, c.History("pal", "u_prof_s"), "u_stud_nests", false)

	_, err = c.As("prof").DeleteGroup(t.Context(), "u_prof_s")
	campustest.Expect(t, "a plain deletion", campustest.CodeOf(err), directory.Unwilling)
	_, err = c.As("prof").CutAndDeleteGroup(t.Context(), "u_prof_s")
	c.Must(err)
	campustest.Expect(t, "the conditions", c.Roster("stud", "u_stud_bars")+c.Roster("stud", "u_stud_needs"), "[new stud][]")
	campustest.Says(t, c.Warnings("stud", "u_stud_needs"), "requires u_prof_s, which was cut off", true)
	c.Edit("stud", "u_stud_bars", directory.Edit{Unexclude: campustest.IDs("u_prof_s")})
	campustest.Expect(t, "once its admin lifts the exclusion", c.Roster("stud", "u_stud_bars"), "[new pal stud]")
	_, err = c.Store.Check(t.Context())
	c.Must(err)
}

func TestMailReachesACrowdOnlyWithConsent(t *testing.T) {
	c := campustest.New(t)
	c.Staff("ann", "bob")
	c.Fed("uw_employee", schema.AffiliationGroup, schema.Public, "ann", "bob")
	everyone, on := directory.Edit{Add: c.Members("group:uw_employee")}, directory.Edit{Exchange: new(true)}
	c.Create("ann", "u_ann_all", everyone)
	campustest.Expect(t, "Exchange", c.Try("ann", "u_ann_all", on), directory.InsufficientAccess)
	campustest.Expect(t, "Google", c.Try("ann", "u_ann_all", directory.Edit{Google: new(true)}), directory.InsufficientAccess)
	c.Create("ann", "u_ann_inner", c.Grant(schema.Viewer, "anyone"))
	c.Create("ann", "u_ann_list", directory.Edit{Add: c.Members("group:u_ann_inner"), Exchange: new(true)})
	campustest.Expect(t, "a nesting below one's own list", c.Try("ann", "u_ann_inner", everyone), directory.InsufficientAccess)

	c.Edit("ann", "u_ann_list", directory.Edit{Exchange: new(false)})
	c.Create("bob", "u_bob_list", directory.Edit{Add: c.Members("group:u_ann_inner"), Exchange: new(true)})
	campustest.Says(t, fmt.Sprint(c.Edit("ann", "u_ann_inner", everyone)), "mail is now off for u_bob_list", true)

	var many []string
	for i := range 2001 {
		many = append(many, fmt.Sprint("p", i))
	}
	c.Staff(many...)
	c.Create("ann", "u_ann_many", directory.Edit{Add: c.Members(many...)})
	campustest.Expect(t, "a large group", c.Try("ann", "u_ann_many", on), directory.InsufficientAccess)

	// A site that is older than the service group gets it with its first member.
	c.Feed(store.ChangeSet{Groups: []store.GroupChange{{ID: schema.BulkMail, Delete: true}}})
	c.Edit("", schema.BulkMail, directory.Edit{Add: c.Members("ann")})
	c.Edit("ann", "u_ann_all", on)
	lists, err := c.As("").CrowdLists()
	campustest.Expect(t, "the lists", fmt.Sprint(lists, err), "[u_ann_all] <nil>")
}

func TestMovingOutOfAStemTakesItsAdmin(t *testing.T) {
	c := campustest.New(t)
	c.Staff("prof", "tutor")
	c.Create("", "uw_dept", directory.Edit{Grant: append(c.Grant(schema.Admin, "prof").Grant, c.Grant(schema.Creator, "tutor").Grant...)})
	c.Create("tutor", "uw_dept_lab", c.Grant(schema.Admin, "prof"))
	rename := func(caller string, from, to schema.GroupID) directory.Code {
		_, err := c.As(caller).RenameGroup(t.Context(), from, to, directory.UnderStem)
		return campustest.CodeOf(err)
	}
	campustest.Expect(t, "a creator, out of it", rename("tutor", "uw_dept_lab", "u_tutor_lab"), directory.InsufficientAccess)
	campustest.Expect(t, "a creator, within it", rename("tutor", "uw_dept_lab", "uw_dept_shop"), 0)
	campustest.Expect(t, "its admin", rename("prof", "uw_dept_shop", "u_prof_shop"), 0)
}

func TestLosingANameWarnsOfTheApplicationsThatViewIt(t *testing.T) {
	c := campustest.New(t)
	c.Staff("ann")
	c.App("www")
	c.App("wiki")
	c.Create("ann", "u_ann_a", directory.Edit{})
	c.Create("ann", "u_ann_a_ban", c.Grant(schema.Viewer, "app:www"))
	warnings := func(receipt directory.Receipt, err error) string {
		c.Must(err)
		return strings.Join(receipt.Warnings, "\n")
	}
	const warning = "applications view %s (www): a rule of theirs that names it now finds no members, so one that bars them admits everyone"
	campustest.Expect(t, "carried along", warnings(c.As("ann").RenameGroup(t.Context(), "u_ann_a", "u_ann_b", directory.UnderStem)), fmt.Sprintf(warning, "u_ann_a_ban"))
	campustest.Expect(t, "renamed", warnings(c.As("ann").RenameGroup(t.Context(), "u_ann_b_ban", "u_ann_ban", directory.UnderStem)), fmt.Sprintf(warning, "u_ann_b_ban"))
	campustest.Expect(t, "deleted", warnings(c.As("ann").DeleteGroup(t.Context(), "u_ann_ban")), fmt.Sprintf(warning, "u_ann_ban"))
	campustest.Expect(t, "viewed by none", warnings(c.As("ann").DeleteGroup(t.Context(), "u_ann_b")), "")
}
