package edit_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/groupsd/groupsd/internal/span"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/directory/internal/campustest"
	"github.com/groupsd/groupsd/store"
)

func overdue(c *campustest.Campus, caller string) string {
	groups, err := c.As(caller).OverdueGroups("")
	c.Must(err)
	var ids []string
	for _, g := range groups {
		ids = append(ids, string(g.ID))
	}
	return strings.Join(ids, " ")
}

func TestAReviewRecordsWhoWasConfirmed(t *testing.T) {
	c := campustest.New(t)
	move := func(id schema.NetID, department string, code schema.Suppression) {
		c.Feed(store.ChangeSet{People: []schema.Person{{NetID: id, Department: department, Affiliations: schema.Staff, Suppression: code}}})
	}
	sheet := func() (*directory.ReviewSheet, string) {
		s, err := c.As("prof").ReviewSheet("uw_x_lab")
		c.Must(err)
		var rows []string
		for _, m := range s.Members {
			rows = append(rows, strings.TrimSpace(m.Member.Name+" "+string(m.Concern)))
		}
		return s, strings.Join(rows, "; ")
	}
	confirm := func(caller, mark string, remove ...string) directory.Code {
		_, err := c.As(caller).Confirm(t.Context(), "uw_x_lab", mark, c.Members(remove...))
		return campustest.CodeOf(err)
	}
	c.Staff("chair", "prof", "ann", "bob", "quiet", "late", "zed")
	c.Suppress("hidden", 200)
	c.Create("", "uw_x", directory.Edit{Grant: append(c.Grant(schema.Admin, "chair").Grant, c.Grant(schema.Creator, "prof").Grant...)})
	c.Create("prof", "uw_x_lab", directory.Edit{Add: c.Members("ann", "bob", "hidden", "quiet", "zed")})
	c.Edit("chair", "uw_x", directory.Edit{ReviewEvery: new(180 * span.Day)})
	c.Edit("prof", "uw_x_lab", directory.Edit{ReviewEvery: new(900 * span.Day)})
	pass(c, 179)
	campustest.Expect(t, "in time", overdue(c, "chair"), "")
	pass(c, 2)
	campustest.Expect(t, "for the stem's admin, the group's and a member", overdue(c, "chair")+"|"+overdue(c, "prof")+"|"+overdue(c, "ann"), "uw_x_lab|uw_x_lab|")

	move("bob", "Music", 0)
	read, rows := sheet()
	campustest.Expect(t, "the first sheet", rows, "bob changed title, department or affiliation; ann; hidden; quiet; zed")
	c.Edit("prof", "uw_x_lab", directory.Edit{Add: c.Members("late")})
	campustest.Expect(t, "a list that has changed", confirm("prof", read.Mark), directory.ConstraintViolation)
	campustest.Expect(t, "by a member", confirm("ann", ""), directory.InsufficientAccess)
	campustest.Expect(t, "a misspelt removal", confirm("prof", "", "lat"), directory.ConstraintViolation)
	read, _ = sheet()
	campustest.Expect(t, "the list that was read", confirm("prof", read.Mark, "late"), 0)
	campustest.Expect(t, "once confirmed", overdue(c, "chair"), "")

	move("bob", "Art", 0)
	move("quiet", "Art", 2)
	c.Feed(store.ChangeSet{Leave: []schema.NetID{"zed", "hidden"}})
	read, rows = sheet()
	campustest.Expect(t, "the next sheet", rows, "zed has left; bob changed department; ann; hidden; quiet")
	campustest.Expect(t, "the record", fmt.Sprint(read.Confirmations[0].By, read.Confirmations[0].Members), "prof[ann bob hidden quiet zed]")
}

func TestUnconfirmedMembersEndButNoOneIsLetIn(t *testing.T) {
	c := campustest.New(t)
	sweep := func() string {
		lapsed, err := c.As("").EndUnconfirmed(t.Context())
		c.Must(err)
		return fmt.Sprint(lapsed)
	}
	c.Staff("prof", "ann", "barred", "new")
	c.Create("prof", "u_prof_out", directory.Edit{Add: c.Members("barred")})
	c.Create("prof", "u_prof_kept", directory.Edit{Add: c.Members("ann", "barred"), Exclude: campustest.IDs("u_prof_out")})
	c.Create("prof", "u_prof_lab", directory.Edit{Add: c.Members("ann", "group:u_prof_kept")})
	pass(c, 300)
	c.Edit("prof", "u_prof", directory.Edit{ReviewEvery: new(100 * span.Day), ReviewDeadline: new(30 * span.Day)})
	pass(c, 129)
	campustest.Expect(t, "before the deadline", sweep(), "[]")
	_, err := c.As("prof").Confirm(t.Context(), "u_prof_kept", "", nil)
	c.Must(err)
	c.Edit("prof", "u_prof_lab", directory.Edit{Add: c.Members("new")})
	pass(c, 2)
	campustest.Expect(t, "after it", sweep()+sweep(), "[u_prof_lab][]")
	campustest.Expect(t, "members", c.Roster("", "u_prof_lab")+c.Roster("", "u_prof_kept"), "[new][ann]")
	campustest.Expect(t, "still overdue", overdue(c, "prof"), "u_prof_lab u_prof_out")
	campustest.Says(t, c.History("prof", "u_prof_lab"), "review delete member: 'ann'", true)
	campustest.Expect(t, "undo", undo(c, "prof", "u_prof_lab", 0), 0)
	campustest.Expect(t, "once undone", sweep()+c.Roster("", "u_prof_lab"), "[][ann new]")
	pass(c, 131)
	campustest.Expect(t, "the next time", sweep()+c.Roster("", "u_prof_lab"), "[u_prof_kept u_prof_lab][]")
}
