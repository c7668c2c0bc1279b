package edit_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/groupsd/groupsd/internal/span"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/directory/internal/campustest"
	"github.com/groupsd/groupsd/store"
)

// sound checks that what was kept current equals what the database gives afresh.
func sound(t *testing.T, c *campustest.Campus) {
	t.Helper()
	c.Feed(store.ChangeSet{Apps: []schema.AppName{"flush"}}) // stores what is due
	_, err := c.Store.Check(t.Context())
	c.Must(err)
}

func pass(c *campustest.Campus, days time.Duration) { c.Clock.Add(int64(days * span.Day)) }

func in(c *campustest.Campus, days time.Duration) time.Time {
	return c.Store.Now().Add(days * span.Day)
}

func why(c *campustest.Campus, caller string, id schema.GroupID, name string) string {
	x, err := c.As(caller).Why(id, c.Member(name))
	c.Must(err)
	return fmt.Sprint(x.Paths, x.Obstacles)
}

func TestAMembershipStartsLater(t *testing.T) {
	c := campustest.New(t)
	c.Staff("prof", "new", "gone", "away", "never", "barred", "now")
	c.Create("prof", "u_prof_out", directory.Edit{Add: c.Members("barred")})
	c.Create("prof", "u_prof_lab", directory.Edit{Add: c.Members("now"), Exclude: campustest.IDs("u_prof_out")})
	c.Edit("prof", "u_prof_lab", directory.Edit{Add: c.Members("new", "gone", "away", "never", "barred"), From: in(c, 40), Until: in(c, 50)})
	c.Edit("prof", "u_prof_lab", c.Grant(schema.OptIn, "anyone"))
	for what, test := range map[string]struct {
		caller string
		edit   directory.Edit
		want   directory.Code
	}{
		"one who is in":           {"prof", directory.Edit{Add: c.Members("now"), From: in(c, 1)}, directory.ConstraintViolation},
		"a group":                 {"prof", directory.Edit{Add: c.Members("group:u_prof"), From: in(c, 1)}, directory.ConstraintViolation},
		"an end before the start": {"prof", directory.Edit{Add: c.Members("prof"), From: in(c, 2), Until: in(c, 1)}, directory.ConstraintViolation},
		"booking one's own place": {"never", directory.Edit{Add: c.Members("never"), From: in(c, 1)}, directory.InsufficientAccess},
	} {
		campustest.Expect(t, what, c.Try(test.caller, "u_prof_lab", test.edit), test.want)
	}
	campustest.Says(t, why(c, "prof", "u_prof_lab", "new"), "starts at 2026-02-10", true)
	campustest.Says(t, why(c, "now", "u_prof_lab", "new")+c.History("now", "u_prof_lab"), "2026-02-10", false)
	campustest.Expect(t, "warnings on cancelling", len(c.Edit("prof", "u_prof_lab", directory.Edit{Remove: c.Members("never")})), 0)
	c.Feed(store.ChangeSet{Leave: []schema.NetID{"away"}, Retire: c.Members("gone")})
	c.Staff("gone") // someone else
	campustest.Expect(t, "before", c.Roster("prof", "u_prof_lab"), "[now]")
	sound(t, c)
	pass(c, 41)
	campustest.Expect(t, "during", c.Roster("prof", "u_prof_lab"), "[new now]")
	c.Staff("away")
	campustest.Expect(t, "once back", c.Roster("prof", "u_prof_lab"), "[away new now]")
	sound(t, c)
	pass(c, 10)
	campustest.Expect(t, "after", c.Roster("prof", "u_prof_lab"), "[now]")
	sound(t, c)
}

func TestAGraceKeepsLeaversButNoOneWhoIsBarred(t *testing.T) {
	c := campustest.New(t)
	all := []string{"back", "barred", "below", "dismissed", "kept", "left"}
	c.Staff(append(all, "prof")...)
	c.Create("prof", "u_prof_out", directory.Edit{})
	c.Create("prof", "u_prof_unfit", directory.Edit{})
	c.Create("prof", "u_prof_staff", directory.Edit{Add: c.Members(all...), Exclude: campustest.IDs("u_prof_unfit")})
	c.Create("prof", "u_prof_door", directory.Edit{Add: c.Members("group:u_prof_staff"), Grace: new(30 * span.Day), Exclude: campustest.IDs("u_prof_out")})
	c.Edit("prof", "u_prof_staff", directory.Edit{Remove: c.Members(all...)})
	campustest.Expect(t, "at first", c.Roster("prof", "u_prof_door"), fmt.Sprint(all))
	campustest.Says(t, why(c, "prof", "u_prof_door", "kept"), "(until 2026-01-31T00:06:00Z): kept after leaving u_prof_staff, whose grace is 30d", true)
	then := c.Store.Now()

	c.Edit("prof", "u_prof_out", directory.Edit{Add: c.Members("barred")})
	c.Edit("prof", "u_prof_unfit", directory.Edit{Add: c.Members("below")})
	c.Edit("prof", "u_prof_door", directory.Edit{Remove: c.Members("dismissed")})
	c.Edit("prof", "u_prof_staff", directory.Edit{Add: c.Members("back")})
	c.Feed(store.ChangeSet{Leave: []schema.NetID{"left"}})
	pass(c, 29)
	campustest.Expect(t, "near the end", c.Roster("", "u_prof_door"), "[back kept]")
	sound(t, c)
	c.Edit("prof", "u_prof_staff", directory.Edit{Remove: c.Members("back")})
	pass(c, 2)
	campustest.Expect(t, "with a grace that began anew", c.Roster("", "u_prof_door"), "[back]")
	past, err := c.As("").MembersAt("u_prof_door", then)
	c.Must(err)
	campustest.Expect(t, "the past", fmt.Sprint(past), fmt.Sprint(all))
	c.Edit("prof", "u_prof_door", directory.Edit{Add: c.Members("group:u_prof_staff"), Grace: new(span.Day)})
	campustest.Expect(t, "once it is shortened", c.Roster("", "u_prof_door"), "[]")
	sound(t, c)
}

func TestAGraceRepublishesNoClassList(t *testing.T) {
	c := campustest.New(t)
	c.Staff("stud", "mate", "dropper")
	c.Fed("course_x", schema.CourseGroup, schema.Confidential, "stud", "mate", "dropper")
	grace := new(30 * span.Day)
	c.Create("stud", "u_stud_inner", directory.Edit{})
	campustest.Expect(t, "on the course", c.Try("stud", "u_stud_inner", directory.Edit{Add: c.Members("group:course_x"), Grace: grace}), directory.InsufficientAccess)

	c.Create("stud", "u_stud_outer", directory.Edit{Add: c.Members("group:u_stud_inner"), Grace: grace})
	c.Edit("stud", "u_stud_inner", directory.Edit{Add: c.Members("group:course_x")})
	c.Feed(store.ChangeSet{Groups: []store.GroupChange{{ID: "course_x", Remove: c.Members("dropper")}}})
	campustest.Expect(t, "for a service administrator", c.Roster("", "u_stud_outer"), "[dropper mate stud]")
	campustest.Expect(t, "through another group", c.Roster("stud", "u_stud_outer"), fmt.Sprint(directory.InsufficientAccess))
	c.Edit("stud", "u_stud_inner", directory.Edit{Remove: c.Members("group:course_x")})
	campustest.Expect(t, "once the link is dropped", c.Roster("stud", "u_stud_outer"), "[]")
	sound(t, c)
}

func TestAGraceDoesNotTellWhenSomeoneLeftAFedGroup(t *testing.T) {
	c := campustest.New(t)
	c.Staff("prof", "ann")
	c.Fed("uw_employee", schema.AffiliationGroup, schema.Public, "prof", "ann")
	c.Create("prof", "u_prof_door", directory.Edit{Add: c.Members("group:uw_employee"), Grace: new(30 * span.Day)})
	c.Feed(store.ChangeSet{Groups: []store.GroupChange{{ID: "uw_employee", Remove: c.Members("ann")}}})
	campustest.Expect(t, "why", why(c, "prof", "u_prof_door", "ann"), "[u_prof_door: kept after leaving uw_employee, whose grace is 30d] []")
	campustest.Says(t, why(c, "", "u_prof_door", "ann"), "until", true)
}
