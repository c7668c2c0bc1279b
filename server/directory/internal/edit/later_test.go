package edit_test

import (
	"fmt"
	"testing"

	"github.com/groupsd/groupsd/internal/span"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/directory/internal/campustest"
	"github.com/groupsd/groupsd/store"
)

func TestAGraceLetsNoOneIn(t *testing.T) {
	c := campustest.New(t)
	all := []string{"barred", "kept", "unfit", "wasbarred", "wasunfit"}
	c.Staff(append(all, "prof")...)
	c.Fed("uw_staff", schema.AffiliationGroup, schema.Public, all...)
	c.Fed("uw_faculty", schema.AffiliationGroup, schema.Public, "wasbarred")
	c.Fed("uw_member", schema.AffiliationGroup, schema.Public, "barred", "kept", "unfit", "wasbarred")
	c.Create("", "uw_door", directory.Edit{Add: c.Members("group:uw_staff"), Grace: new(30 * span.Day),
		Exclude: campustest.IDs("uw_faculty"), Require: campustest.IDs("uw_member")})
	c.Feed(store.ChangeSet{Groups: []store.GroupChange{
		{ID: "uw_staff", Remove: c.Members(all...)}, {ID: "uw_faculty", Remove: c.Members("wasbarred")}, {ID: "uw_member", Add: c.Members("wasunfit")}}})
	campustest.Expect(t, "of those who were in", c.Roster("", "uw_door"), "[barred kept unfit]")
	c.Feed(store.ChangeSet{Groups: []store.GroupChange{{ID: "uw_faculty", Add: c.Members("barred")}, {ID: "uw_member", Remove: c.Members("unfit")}}})
	c.Feed(store.ChangeSet{Groups: []store.GroupChange{{ID: "uw_faculty", Remove: c.Members("barred")}, {ID: "uw_member", Add: c.Members("unfit")}}})
	campustest.Expect(t, "a grace that a condition has ended", c.Roster("", "uw_door"), "[kept]")
	sound(t, c)
}

func TestUndoingAnExtensionEndsTheMembership(t *testing.T) {
	c := campustest.New(t)
	c.Staff("prof", "ann", "away", "bob")
	extend := func(e directory.Edit) uint64 {
		c.Edit("prof", "u_prof_lab", e)
		return c.Store.Snapshot().Seq()
	}
	c.Create("prof", "u_prof_x", directory.Edit{})
	c.Create("prof", "u_prof_lab", directory.Edit{Add: c.Members("ann"), Until: in(c, 5)})
	extend(directory.Edit{Add: c.Members("away"), Until: in(c, 20)})
	change := extend(directory.Edit{Add: c.Members("ann", "away")})
	pass(c, 10)
	c.Feed(store.ChangeSet{Leave: []schema.NetID{"away"}})
	campustest.Expect(t, "undo", undo(c, "prof", "u_prof_lab", change), 0)
	c.Staff("away")
	campustest.Expect(t, "past one former end", c.Roster("", "u_prof_lab"), "[away]")
	pass(c, 11)
	campustest.Expect(t, "past the other", c.Roster("", "u_prof_lab"), "[]")

	for _, name := range []string{"bob", "group:u_prof_x"} {
		extend(directory.Edit{Add: c.Members(name)})
		change = extend(directory.Edit{Add: c.Members(name), Until: in(c, 100)})
		extend(directory.Edit{Add: c.Members(name), Until: in(c, 1)})
		campustest.Expect(t, "an end that was changed again", undo(c, "prof", "u_prof_lab", change), directory.Unwilling)
	}
	sound(t, c)
}

func TestUndoRefusesALinkThatHasMoved(t *testing.T) {
	c := campustest.New(t)
	c.Staff("prof", "stud")
	c.Fed("course_old", schema.CourseGroup, schema.Confidential, "prof")
	c.Fed("course_new", schema.CourseGroup, schema.Confidential, "prof", "stud")
	c.Create("prof", "u_prof_lab", directory.Edit{})
	c.Edit("prof", "u_prof_lab", directory.Edit{Add: c.Members("group:course_old")})
	c.Feed(store.ChangeSet{Author: store.Author{Process: "job:course"},
		Groups: []store.GroupChange{{ID: "u_prof_lab", Remove: c.Members("group:course_old"), Add: c.Members("group:course_new")}}})
	campustest.Expect(t, "to the next term", undo(c, "prof", "u_prof_lab", 0), directory.Unwilling)

	c.Create("prof", "u_prof_out", directory.Edit{Add: c.Members("stud")})
	c.Edit("prof", "u_prof_lab", directory.Edit{Exclude: campustest.IDs("u_prof_out")})
	change := c.Store.Snapshot().Seq()
	_, err := c.As("prof").CutGroup(t.Context(), "u_prof_out", "u_prof_lab")
	c.Must(err)
	campustest.Expect(t, "to what a cut left", undo(c, "prof", "u_prof_lab", change), directory.Unwilling)
}

func TestALaterStemOfTheSameNameInheritsNoDeletedGroup(t *testing.T) {
	for _, renamed := range []bool{false, true} {
		c := campustest.New(t)
		must := func(_ directory.Receipt, err error) { t.Helper(); c.Must(err) }
		deleted := func(caller string) int {
			groups, err := c.As(caller).ListDeleted("uw_x_lab_secret")
			c.Must(err)
			return len(groups)
		}
		c.Staff("chair", "prof", "other", "ann")
		c.Create("", "uw_x", c.Grant(schema.Admin, "chair"))
		c.Edit("chair", "uw_x", c.Grant(schema.Creator, "anyone"))
		c.Create("other", "uw_x_older", directory.Edit{})
		c.Create("prof", "uw_x_lab", directory.Edit{})
		c.Create("prof", "uw_x_lab_secret", directory.Edit{Add: c.Members("ann"), Classification: new(schema.Confidential)})
		must(c.As("prof").DeleteGroup(t.Context(), "uw_x_lab_secret"))
		must(c.As("prof").DeleteGroup(t.Context(), "uw_x_lab"))
		if renamed {
			must(c.As("other").RenameGroup(t.Context(), "uw_x_older", "uw_x_lab", directory.UnderStem))
		} else {
			c.Create("other", "uw_x_lab", directory.Edit{})
		}
		campustest.Expect(t, "who finds it", fmt.Sprint(deleted("other"), deleted("prof"), deleted("chair")), "0 1 1")
		_, err := c.As("other").Undelete(t.Context(), "uw_x_lab_secret", directory.Undeletion{})
		campustest.Expect(t, "by the new stem's admin", campustest.CodeOf(err), directory.NoSuchObject)
		_, err = c.As("prof").Undelete(t.Context(), "uw_x_lab_secret", directory.Undeletion{})
		campustest.Expect(t, "into the new stem", campustest.CodeOf(err), directory.InsufficientAccess)
		_, err = c.As("prof").Undelete(t.Context(), "uw_x_lab_secret", directory.Undeletion{NewID: "uw_x_secret"})
		campustest.Expect(t, "beside it", campustest.CodeOf(err), 0)
	}
}

func TestADeadlineSparesAMovedGroupAndTheServicesRights(t *testing.T) {
	c := campustest.New(t)
	sweep := func() string {
		lapsed, err := c.As("").EndUnconfirmed(t.Context())
		c.Must(err)
		return fmt.Sprint(lapsed)
	}
	rename := func(from, to schema.GroupID) {
		_, err := c.As("prof").RenameGroup(t.Context(), from, to, directory.UnderStem)
		c.Must(err)
	}
	c.Staff("prof", "ann", "root")
	c.Create("prof", "u_prof_strict", directory.Edit{ReviewEvery: new(100 * span.Day), ReviewDeadline: new(30 * span.Day)})
	c.Create("prof", "u_prof_strict_ops", directory.Edit{Add: c.Members("root")})
	c.Edit("", schema.Admins, directory.Edit{Add: c.Members("group:u_prof_strict_ops")})
	c.Create("prof", "u_prof_lab", directory.Edit{Add: c.Members("ann")})
	c.Create("prof", "u_prof_lab_door", directory.Edit{Add: c.Members("ann")})
	pass(c, 300)
	rename("u_prof_lab", "u_prof_strict_lab")
	campustest.Expect(t, "on the move", sweep(), "[]")
	pass(c, 129)
	rename("u_prof_strict_lab", "u_prof_strict_shop")
	campustest.Expect(t, "before a whole term has passed", sweep(), "[]")
	pass(c, 2)
	campustest.Expect(t, "after it", sweep(), "[u_prof_strict_shop u_prof_strict_shop_door]")
}
