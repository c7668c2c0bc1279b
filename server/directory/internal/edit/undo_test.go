package edit_test

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/groupsd/groupsd/internal/span"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/directory/internal/campustest"
	"github.com/groupsd/groupsd/store"
)

// state describes all of a group that undo and undelete must bring back.
func state(c *campustest.Campus, id schema.GroupID) string {
	info, err := c.As("").Group(id)
	c.Must(err)
	direct, err := c.As("").DirectMembers(id)
	c.Must(err)
	info.Created, info.Modified, info.RosterModified = time.Time{}, time.Time{}, time.Time{}
	return fmt.Sprintf("%+v %+v %s", *info, direct, c.Roster("", id))
}

func undo(c *campustest.Campus, caller string, id schema.GroupID, change uint64) directory.Code {
	c.Clock.Add(int64(time.Minute))
	_, err := c.As(caller).Undo(c.T.Context(), id, change)
	return campustest.CodeOf(err)
}

func randomEdit(c *campustest.Campus, r *rand.Rand) (e directory.Edit) {
	one := func(from ...string) string { return from[r.IntN(len(from))] }
	person, source := one("a", "b", "c", "app:web"), schema.GroupID(one("u_prof_x", "u_prof_y"))
	sources, role := campustest.IDs(source), []directory.Assignment{{Role: schema.Role(one("admin", "updater", "viewer")), Member: c.Member(one(person, "group:"+string(source)))}}
	for range 1 + r.IntN(2) {
		[]func(){
			func() { e.Add = c.Members(person, one("a", "b")) },
			func() {
				e.Add, e.Until = c.Members(one(person, "group:"+string(source))), in(c, time.Duration(20+r.IntN(9)))
			},
			func() { e.Add, e.From = c.Members(person), in(c, time.Duration(10+r.IntN(30))) },
			func() { e.Add, e.Grace = []schema.Member{source.Member()}, new(time.Duration(r.IntN(3))*span.Day) },
			func() { e.Remove = c.Members(person) },
			func() { e.Remove = []schema.Member{source.Member()} },
			func() { e.Require = sources }, func() { e.Unrequire = sources },
			func() { e.Exclude = sources }, func() { e.Unexclude = sources },
			func() { e.Grant = role }, func() { e.Revoke = role },
			func() { e.DisplayName, e.Description = new(one("", "N")), new(one("", "D")) },
			func() { e.Classification = new(schema.Classification(r.IntN(3))) },
			func() { e.Exchange, e.Senders = new(r.IntN(2) == 0), &directory.Senders{Groups: sources[:r.IntN(2)]} },
		}[r.IntN(15)]()
	}
	return e
}

func TestUndoAndUndeleteBringBackEachState(t *testing.T) {
	for seed := range uint64(6) {
		c, r := campustest.New(t), rand.New(rand.NewPCG(seed, 0))
		c.Staff("prof", "a", "b", "c")
		c.App("web")
		c.Create("prof", "u_prof_x", directory.Edit{Add: c.Members("a", "b")})
		c.Create("prof", "u_prof_y", directory.Edit{Add: c.Members("c")})
		c.Create("prof", "u_prof_lab", directory.Edit{})
		changed := 0
		for range 40 {
			before, e := state(c, "u_prof_lab"), randomEdit(c, r)
			if c.Try("prof", "u_prof_lab", e) != 0 || state(c, "u_prof_lab") == before {
				continue
			}
			changed++
			after, what := state(c, "u_prof_lab"), fmt.Sprintf("seed %d, %+v", seed, e)
			campustest.Expect(t, "undoing "+what, undo(c, "prof", "", c.Store.Snapshot().Seq()), 0)
			campustest.Expect(t, "undone "+what, state(c, "u_prof_lab"), before)
			campustest.Expect(t, "redoing "+what, undo(c, "prof", "u_prof_lab", 0), 0)
			campustest.Expect(t, "redone "+what, state(c, "u_prof_lab"), after)
			if r.IntN(3) == 0 {
				_, err := c.As("prof").DeleteGroup(t.Context(), "u_prof_lab")
				c.Must(err)
				campustest.Expect(t, "undeleting "+what, undo(c, "prof", "", c.Store.Snapshot().Seq()), 0)
				campustest.Expect(t, "undeleted "+what, state(c, "u_prof_lab"), after)
			}
			if t.Failed() {
				return
			}
		}
		if sound(t, c); changed < 10 {
			t.Errorf("seed %d changed the group only %d times", seed, changed)
		}
	}
}

func TestUndoTakesTodaysRightsAndPeople(t *testing.T) {
	c := campustest.New(t)
	c.Staff("prof", "help", "ann", "bob")
	last := func() uint64 { return c.Store.Snapshot().Seq() }
	c.Create("bob", "u_bob_list", c.Grant(schema.Viewer, "prof"))
	c.Create("prof", "u_prof_lab", directory.Edit{Add: c.Members("ann", "bob", "group:u_bob_list")})
	c.Edit("prof", "u_prof_lab", c.Grant(schema.Updater, "help"))
	granted := last()
	c.Edit("prof", "u_prof_lab", directory.Edit{Remove: c.Members("group:u_bob_list")})
	unlinked := last()
	c.Edit("prof", "u_prof_lab", directory.Edit{Remove: c.Members("ann", "bob")})
	removed := last()
	c.Edit("prof", "u_prof_lab", directory.Edit{DisplayName: new("One")})
	named := last()
	c.Edit("prof", "u_prof_lab", directory.Edit{DisplayName: new("Two")})
	c.Edit("bob", "u_bob_list", directory.Edit{Revoke: c.Grant(schema.Viewer, "prof").Grant})
	c.Feed(store.ChangeSet{Retire: c.Members("ann")})
	c.Staff("ann") // someone else

	campustest.Expect(t, "a role, by an updater", undo(c, "help", "u_prof_lab", granted), directory.InsufficientAccess)
	campustest.Expect(t, "by a stranger", undo(c, "bob", "", removed), undo(c, "bob", "", 9999))
	campustest.Expect(t, "a link to what is out of sight", undo(c, "prof", "", unlinked), directory.InsufficientAccess)
	campustest.Expect(t, "a setting that was changed again", undo(c, "prof", "", named), directory.Unwilling)
	campustest.Expect(t, "members, by an updater", undo(c, "help", "", removed), 0)
	campustest.Expect(t, "members", c.Roster("", "u_prof_lab"), "[bob]")

	c.Create("prof", "u_prof_lab_sub", directory.Edit{})
	created := last()
	_, err := c.As("prof").RenameGroup(t.Context(), "u_prof_lab", "u_prof_new", directory.UnderStem)
	c.Must(err)
	campustest.Expect(t, "a rename", undo(c, "prof", "", last()), 0)
	campustest.Expect(t, "the group under it", c.Roster("", "u_prof_lab_sub"), "[]")
	campustest.Expect(t, "a creation", undo(c, "prof", "", created), 0)
	campustest.Expect(t, "the group that it made", c.Roster("", "u_prof_lab_sub"), fmt.Sprint(directory.NoSuchObject))
}

func TestTheLatestChangeIsNoExpiry(t *testing.T) {
	c := campustest.New(t)
	c.Staff("prof", "ann", "bob")
	c.Create("prof", "u_prof_lab", directory.Edit{Add: c.Members("ann"), Until: in(c, 1)})
	c.Edit("prof", "u_prof_lab", directory.Edit{Add: c.Members("bob")})
	pass(c, 2)
	campustest.Expect(t, "undo", undo(c, "prof", "u_prof_lab", 0), 0)
	campustest.Expect(t, "members", c.Roster("", "u_prof_lab"), "[]")
}

func TestADeletedGroupIsKeptForItsAdmins(t *testing.T) {
	c := campustest.New(t)
	c.Staff("chair", "prof", "next", "ann", "barred")
	undelete := func(caller string, u directory.Undeletion) directory.Code {
		_, err := c.As(caller).Undelete(t.Context(), "uw_x_lab", u)
		return campustest.CodeOf(err)
	}
	remove := func(caller string, id schema.GroupID) {
		_, err := c.As(caller).DeleteGroup(t.Context(), id)
		c.Must(err)
	}
	c.Create("", "uw_x", c.Grant(schema.Admin, "chair"))
	c.Create("prof", "u_prof_out", directory.Edit{Add: c.Members("barred")})
	c.Create("chair", "uw_x_lab", c.Grant(schema.Admin, "prof"))
	c.Edit("prof", "uw_x_lab", directory.Edit{Add: c.Members("ann", "barred"), Exclude: campustest.IDs("u_prof_out")})
	c.Create("prof", "u_prof_notes", c.Grant(schema.Viewer, "group:uw_x_lab"))
	before := state(c, "uw_x_lab")

	remove("prof", "uw_x_lab")
	campustest.Expect(t, "by a member", undelete("ann", directory.Undeletion{}), directory.NoSuchObject)
	campustest.Expect(t, "by who deleted it", undelete("prof", directory.Undeletion{}), 0)
	campustest.Expect(t, "the group", state(c, "uw_x_lab"), before)
	campustest.Says(t, c.History("prof", "uw_x_lab"), "prof delete: 'uw_x_lab'\nprof undelete: 'uw_x_lab'", true)

	remove("chair", "uw_x_lab")
	campustest.Expect(t, "against the stem's admin", undelete("prof", directory.Undeletion{}), directory.InsufficientAccess)
	remove("prof", "u_prof_out")
	c.Create("chair", "uw_x_lab", c.Grant(schema.Admin, "next"))
	campustest.Says(t, c.History("next", "uw_x_lab"), "ann", false)
	_, err := c.As("next").DeletedHistory("uw_x_lab", 0)
	campustest.Expect(t, "history, for the name's next admin", campustest.CodeOf(err), directory.NoSuchObject)
	campustest.Expect(t, "under a name that is taken", undelete("chair", directory.Undeletion{}), directory.AlreadyExists)
	campustest.Expect(t, "without its exclusion", undelete("chair", directory.Undeletion{NewID: "uw_x_old"}), directory.Unwilling)
	campustest.Expect(t, "when told to", undelete("chair", directory.Undeletion{NewID: "uw_x_old", DropConditions: true}), 0)
	campustest.Expect(t, "the old and the new", c.Roster("", "uw_x_old")+c.Roster("", "uw_x_lab"), "[ann barred][]")
	sound(t, c)

	remove("next", "uw_x_lab")
	pass(c, 31)
	campustest.Expect(t, "too late", undelete("next", directory.Undeletion{}), directory.Unwilling)
	events, err := c.As("next").DeletedHistory("uw_x_lab", 0)
	c.Must(err)
	campustest.Expect(t, "the last event", events[len(events)-1].Author+" "+events[len(events)-1].Action, "next delete")
	pass(c, 400)
	sound(t, c)
	deleted, err := c.As("").ListDeleted("")
	c.Must(err)
	campustest.Expect(t, "groups kept past the retention", len(deleted), 0)
}

func TestOffboardingLetsNoOneInAndCanBeUndone(t *testing.T) {
	c := campustest.New(t)
	c.Staff("chair", "leaver", "other")
	c.Create("", "uw_x", directory.Edit{Grant: append(c.Grant(schema.Admin, "chair").Grant, c.Grant(schema.Creator, "leaver").Grant...)})
	c.Create("chair", "uw_x_staff", directory.Edit{Add: c.Members("leaver"), Until: in(c, 9)})
	c.Create("chair", "uw_x_door", directory.Edit{Add: c.Members("group:uw_x_staff"), Grace: new(30 * span.Day)})
	c.Create("chair", "uw_x_out", directory.Edit{Add: c.Members("leaver")})
	c.Create("chair", "uw_x_safe", directory.Edit{Exclude: campustest.IDs("uw_x_out")})
	c.Create("leaver", "uw_x_own", directory.Edit{Add: c.Members("leaver")})
	c.Create("other", "u_other_club", directory.Edit{Add: c.Members("leaver")})
	c.Create("leaver", "uw_x_old", directory.Edit{})
	_, errDelete := c.As("leaver").DeleteGroup(t.Context(), "uw_x_old")
	c.Must(errDelete)
	states := func() string {
		return state(c, "uw_x") + state(c, "uw_x_staff") + state(c, "uw_x_door") + state(c, "uw_x_own")
	}
	before := states()
	offboard := func(dryRun bool) directory.Offboarded {
		done, err := c.As("chair").Offboard(t.Context(), directory.Offboarding{Person: "leaver", DryRun: dryRun})
		c.Must(err)
		return done
	}
	campustest.Expect(t, "groups in a dry run", len(offboard(true).Partings), 3)
	campustest.Expect(t, "after a dry run", states(), before)

	done := offboard(false)
	groups, err := c.As("").GroupsOf(c.Member("leaver"))
	c.Must(err)
	var ids []string
	for _, g := range groups {
		ids = append(ids, string(g.ID))
	}
	campustest.Expect(t, "groups left", campustest.Sorted(ids), "u_other_club uw_x_out")
	campustest.Says(t, fmt.Sprint(done.Warnings), "the deleted group uw_x_old", true)
	campustest.Says(t, fmt.Sprint(done.Warnings), "leaver stays in uw_x_out", true)
	campustest.Expect(t, "the leaver's own group, for the leaver", c.Try("leaver", "uw_x_own", directory.Edit{Description: new("x")}), directory.InsufficientAccess)
	campustest.Expect(t, "undo", undo(c, "chair", "", done.Change), 0)
	campustest.Expect(t, "after undo", states(), before)
	sound(t, c)
}
