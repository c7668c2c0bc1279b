package asking_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/groupsd/groupsd/internal/span"
	"github.com/groupsd/groupsd/internal/unitrequest"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/directory/internal/asking"
	"github.com/groupsd/groupsd/server/directory/internal/campustest"
	"github.com/groupsd/groupsd/store"
)

const lab = "u_ann_lab"

type campus struct {
	*campustest.Campus
	t *testing.T
}

// newCampus has a group of ann's that takes requests. Only ann and bob are employees.
func newCampus(t *testing.T) campus {
	c := campus{campustest.New(t), t}
	c.Staff("ann", "bob", "cy", "dee")
	c.Fed("uw_employee", schema.AffiliationGroup, schema.Public, "ann", "bob")
	c.App("wiki")
	c.Create("ann", lab, directory.Edit{Requests: new(true)})
	return c
}

func (c campus) pass(d time.Duration) { c.Clock.Add(int64(d)) }

func (c campus) ask(caller string, w directory.Wish, want directory.Code) directory.Receipt {
	c.t.Helper()
	c.pass(time.Minute)
	_, receipt, err := c.As(caller).Ask(c.t.Context(), w)
	campustest.Expect(c.t, fmt.Sprintf("%s asks (%v)", caller, err), campustest.CodeOf(err), want)
	return receipt
}

func (c campus) join(caller string) { c.t.Helper(); c.ask(caller, directory.Wish{Join: lab}, 0) }

func (c campus) decide(caller string, d directory.Decision, want directory.Code) {
	c.t.Helper()
	c.pass(time.Minute)
	_, err := c.As(caller).Decide(c.t.Context(), d)
	campustest.Expect(c.t, fmt.Sprintf("%s decides (%v)", caller, err), campustest.CodeOf(err), want)
}

func (c campus) verdict(verdict directory.RequestState, what, asker, note string) directory.Decision {
	return directory.Decision{What: what, Asker: c.Member(asker), Verdict: verdict, Note: note}
}

func (c campus) approve(caller, what, asker string, want directory.Code) {
	c.t.Helper()
	c.decide(caller, c.verdict(directory.Approved, what, asker, "fine"), want)
}

func (c campus) requests(caller string) []directory.Request {
	requests, err := c.As(caller).Requests(directory.RequestQuery{Settled: true})
	c.Must(err)
	return requests
}

func brief(requests []directory.Request) string {
	var lines []string
	for _, r := range requests {
		line := fmt.Sprint(r.What, " ", r.Asker, " ", r.State)
		for _, a := range r.Answers {
			line += fmt.Sprintf(" (%s: %s)", a.By, a.Note)
		}
		lines = append(lines, line)
	}
	return strings.Join(lines, "; ")
}

func (c campus) sees(caller, want string) {
	c.t.Helper()
	campustest.Expect(c.t, "the requests of "+caller, brief(c.requests(caller)), want)
}

func (c campus) awaits(caller, want string) {
	c.t.Helper()
	requests, err := c.As(caller).RequestsToDecide()
	c.Must(err)
	campustest.Expect(c.t, "what waits for "+caller, brief(requests), want)
}

func (c campus) has(id schema.GroupID, want string) {
	c.t.Helper()
	campustest.Expect(c.t, string(id), c.Roster("", id), want)
}

func (c campus) leave(id schema.NetID) {
	c.Feed(store.ChangeSet{Leave: []schema.NetID{id}, LeftOn: c.Store.Now()})
}

func TestJoining(t *testing.T) {
	c := newCampus(t)
	c.join("bob")
	c.ask("bob", directory.Wish{Join: lab}, directory.AlreadyExists)
	c.ask("bob", directory.Wish{Join: "u_ann"}, directory.Unwilling)
	c.ask("", directory.Wish{Join: lab}, directory.Unwilling)
	c.ask("cy", directory.Wish{Join: lab, Reason: "\x1b"}, directory.InvalidSyntax)
	c.ask("cy", directory.Wish{Join: lab, Rosters: "course"}, directory.InvalidSyntax)
	c.join("cy")
	c.join("app:wiki")
	c.sees("dee", "")
	c.sees("bob", "u_ann_lab bob open")
	c.awaits("bob", "")
	c.awaits("ann", "u_ann_lab bob open; u_ann_lab cy open; u_ann_lab app:wiki open")
	c.approve("dee", lab, "bob", directory.NoSuchObject)
	c.approve("bob", lab, "bob", directory.NoSuchObject)

	brief := c.verdict(directory.Approved, lab, "bob", "")
	brief.Until = c.Store.Now()
	c.decide("ann", brief, directory.ConstraintViolation)
	brief.Until = c.Store.Now().Add(span.Day)
	c.decide("ann", brief, 0)
	c.decide("ann", c.verdict(directory.Denied, lab, "cy", "full"), 0)
	c.approve("ann", lab, "cy", directory.NoSuchObject)
	c.decide("ann", c.verdict(directory.Revoked, lab, "bob", "no"), directory.NoSuchObject)
	_, err := c.As("app:wiki").Withdraw(t.Context(), lab)
	c.Must(err)
	c.has(lab, "[bob]")
	c.sees("ann", "u_ann_lab bob approved (ann: ); u_ann_lab cy denied (ann: full)")
	c.sees("cy", "u_ann_lab cy denied (: full)")
	campustest.Says(t, c.History("ann", lab), "ann add member: 'bob' until", true)
	c.pass(span.Day)
	c.has(lab, "[]")
}

func TestRightsAreThoseOfTheAnswer(t *testing.T) {
	c := newCampus(t)
	c.Edit("ann", lab, c.Grant(schema.Updater, "bob"))
	c.Edit("", schema.Admins, directory.Edit{Add: c.Members("dee")})
	c.join("bob")
	c.join("cy")
	c.awaits("bob", "u_ann_lab cy open")
	c.approve("bob", lab, "bob", directory.InsufficientAccess)

	stale := c.As("bob")
	c.Edit("ann", lab, directory.Edit{Revoke: c.Grant(schema.Updater, "bob").Grant})
	_, err := stale.Decide(t.Context(), c.verdict(directory.Approved, lab, "cy", ""))
	campustest.Expect(t, "a former updater's approval", campustest.CodeOf(err), directory.NoSuchObject)

	c.awaits("dee", "")
	c.leave("ann")
	c.awaits("dee", "u_ann_lab bob open; u_ann_lab cy open")
}

func TestARequestStaysWithItsPersonAndGroup(t *testing.T) {
	c := newCampus(t)
	c.join("bob")
	c.join("cy")
	c.leave("cy")
	c.approve("ann", lab, "cy", directory.NoSuchObject)
	c.Feed(store.ChangeSet{Retire: c.Members("cy")})
	c.Staff("cy")
	c.sees("cy", "")
	c.approve("ann", lab, "cy", directory.NoSuchObject)

	c.Edit("ann", lab, directory.Edit{Requests: new(false)})
	c.approve("ann", lab, "bob", directory.NoSuchObject)
	_, err := c.As("ann").Undo(t.Context(), lab, 0)
	c.Must(err)
	c.sees("bob", "u_ann_lab bob open")

	_, err = c.As("ann").DeleteGroup(t.Context(), lab)
	c.Must(err)
	c.Create("ann", lab, directory.Edit{Requests: new(true)})
	c.sees("bob", "u_ann_lab bob paused")
	c.sees("ann", "")
	_, err = c.As("ann").Undelete(t.Context(), lab, directory.Undeletion{NewID: "u_ann_old"})
	c.Must(err)
	_, err = c.As("").RenamePerson(t.Context(), "bob", "rob")
	c.Must(err)
	c.awaits("ann", "u_ann_old rob open")
	c.approve("ann", "u_ann_old", "rob", 0)
	c.has("u_ann_old", "[rob]")
	c.has(lab, "[]")
}

func TestRequestsLapseAndAreBounded(t *testing.T) {
	c := newCampus(t)
	for i := range asking.MaxOpen {
		id := schema.GroupID(fmt.Sprint(lab, "_", i))
		c.Create("ann", id, directory.Edit{Requests: new(true)})
		c.ask("bob", directory.Wish{Join: id}, 0)
	}
	c.ask("bob", directory.Wish{Join: lab}, directory.Unwilling)
	c.join("cy")
	c.pass(asking.Lifetime)
	c.awaits("ann", "")
	c.approve("ann", lab, "cy", directory.NoSuchObject)
	c.join("cy")
	c.sees("cy", "u_ann_lab cy lapsed; u_ann_lab cy open")
	c.join("bob")
	c.pass(120 * span.Day)
	c.sees("ann", "")
	c.join("cy")
	for table, want := range map[string]int{"requests-waiting": 1, "requests-settled": 0} {
		rows := 0
		c.Must(store.NewTable[any](table).Scan(c.Store.Snapshot(), "", func(string, any) bool { rows++; return true }))
		campustest.Expect(t, "rows of "+table, rows, want)
	}
}

func TestAskingTellsOfNoMembership(t *testing.T) {
	c := newCampus(t)
	c.Edit("ann", lab, directory.Edit{Add: c.Members("bob"), Revoke: c.Grant(schema.Viewer, "group:"+lab).Grant})
	seen := func(caller string) string {
		receipt := c.ask(caller, directory.Wish{Join: lab}, 0)
		r := c.requests(caller)[0]
		r.Asker, r.AskerName, r.Asked, r.Lapses = schema.Member{}, "", time.Time{}, time.Time{}
		return fmt.Sprint(receipt, r)
	}
	campustest.Expect(t, "what a member is told", seen("bob"), seen("cy"))
	requests := c.requests("ann")
	campustest.Expect(t, "whom the admin sees to be in", fmt.Sprint(requests[0].AlreadyIn, requests[1].AlreadyIn), "true false")

	c.Edit("ann", lab, directory.Edit{Add: c.Members("dee"), Grant: c.Grant(schema.Viewer, "dee").Grant})
	campustest.Says(t, seen("dee"), "already a member", true)
}

func TestAHiddenAskerShowsOnlyANetID(t *testing.T) {
	c := newCampus(t)
	c.Feed(store.ChangeSet{People: []schema.Person{{NetID: "cy", FamilyName: "Secret", Affiliations: schema.Staff, Suppression: 200}}})
	c.join("cy")
	c.join("bob")
	before := fmt.Sprint(c.requests("ann"))
	campustest.Says(t, before, "Secret", false)
	campustest.Expect(t, "a name in sight", c.requests("ann")[1].AskerName, "bob")
	c.leave("cy")
	campustest.Expect(t, "the list after they left", fmt.Sprint(c.requests("ann")), before)
	c.approve("ann", lab, "cy", 0)
	c.has(lab, "[]")
	c.Staff("cy")
	c.has(lab, "[cy]")

	c.Edit("ann", lab, c.Grant(schema.Updater, "dee"))
	c.Suppress("dee", 200)
	c.approve("dee", lab, "bob", 0)
	campustest.Says(t, brief(c.requests("ann")), "bob approved ((withheld): fine)", true)
}

func TestRosterAccess(t *testing.T) {
	const what = "rosters:course:wiki"
	c := newCampus(t)
	wish := directory.Wish{Rosters: "course", App: "wiki", Reason: "class wikis"}
	c.Feed(store.ChangeSet{Groups: []store.GroupChange{{ID: schema.CourseCustodians, Delete: true}}}) // as on an older site
	c.ask("cy", wish, directory.InsufficientAccess)
	c.ask("ann", directory.Wish{Rosters: "course", App: "wiki"}, directory.ConstraintViolation)
	c.ask("ann", directory.Wish{Rosters: "course", App: "blog", Reason: "x"}, directory.ConstraintViolation)
	c.ask("ann", directory.Wish{Rosters: "admins", App: "wiki", Reason: "x"}, directory.InvalidSyntax)
	c.ask("ann", wish, 0)
	c.awaits("", what+" ann open")
	c.Edit("", schema.CourseCustodians, directory.Edit{Add: c.Members("ann", "cy", "app:wiki")})
	c.Edit("", schema.EmployeeCustodians, directory.Edit{Add: c.Members("dee")})
	c.awaits("", "")
	c.sees("dee", "")
	c.approve("dee", what, "ann", directory.NoSuchObject)
	c.approve("ann", what, "ann", directory.InsufficientAccess)
	c.approve("app:wiki", what, "ann", directory.InsufficientAccess)
	c.Edit("", schema.ActAs, directory.Edit{Add: c.Members("app:wiki")})
	proxy, err := c.As("app:wiki").ActAs("cy")
	c.Must(err)
	d := c.verdict(directory.Approved, what, "ann", "agreement 12")
	_, err = c.View(proxy).Decide(t.Context(), d)
	campustest.Expect(t, "acting as a custodian", campustest.CodeOf(err), directory.InsufficientAccess)
	c.decide("cy", c.verdict(directory.Approved, what, "ann", ""), directory.ConstraintViolation)

	d.Until = c.Store.Now().Add(400 * span.Day)
	c.decide("cy", d, 0)
	c.has(schema.CourseReaders, "[app:wiki]")
	c.pass(400 * span.Day)
	c.has(schema.CourseReaders, "[]")
	c.ask("app:wiki", wish, 0)
	c.approve("cy", what, "app:wiki", 0)
	c.has(schema.CourseReaders, "[app:wiki]")
	c.decide("cy", c.verdict(directory.Revoked, what, "app:wiki", "misuse"), 0)
	c.has(schema.CourseReaders, "[]")
	c.sees("cy", what+" ann ended (cy: agreement 12); "+what+" app:wiki revoked (cy: fine) (cy: misuse)")

	c.ask("bob", wish, 0)
	c.Must(c.As("").RemoveApp(t.Context(), "wiki"))
	c.App("wiki")
	c.approve("cy", what, "bob", directory.NoSuchObject)
}

func TestUnitGroups(t *testing.T) {
	const what = "unit:007:distbdgt:075700:staff"
	c := newCampus(t)
	c.Edit("", schema.EmployeeCustodians, directory.Edit{Add: c.Members("dee")})
	inForce := func(want bool) {
		t.Helper()
		_, found, err := unitrequest.Approved.Get(c.Store.Snapshot(), what)
		c.Must(err)
		campustest.Expect(t, "the job has it", found, want)
	}
	for _, bad := range []directory.UnitRequest{
		{Source: "distbdgt"}, {Org: "a:b", Source: "distbdgt"}, {Org: "7"}, {Org: "7", Source: "distbdgt", Budget: "x"},
		{Org: "7", Source: "distbdgt", Affiliation: "alumni"}, {Org: "7", Source: "distbdgt", Affiliation: "staff", FacultyOnly: true},
	} {
		c.ask("ann", directory.Wish{Unit: &bad, Reason: "intranet"}, directory.InvalidSyntax)
	}
	for _, asker := range []string{"ann", "bob"} {
		inForce(asker == "bob")
		c.ask(asker, directory.Wish{Unit: &directory.UnitRequest{Org: "7", Source: "DistBdgt", Budget: "07-5700", Affiliation: "staff"}, Reason: "intranet"}, 0)
		c.approve("dee", what, asker, 0)
	}
	c.decide("ann", c.verdict(directory.Revoked, what, "ann", "done"), directory.NoSuchObject)
	c.decide("dee", c.verdict(directory.Revoked, what, "ann", "merged"), 0)
	inForce(false)
	c.sees("bob", what+" bob revoked (: fine) (: merged)")
}

func TestContact(t *testing.T) {
	c := newCampus(t)
	contact := func(caller, want string) {
		t.Helper()
		info, err := c.As(caller).Group(lab)
		c.Must(err)
		campustest.Expect(t, "the contact for "+caller, info.Contact, want)
	}
	for text, want := range map[string]directory.Code{"nobody": directory.ConstraintViolation, "Bob <bob@example.edu>": directory.InvalidSyntax} {
		campustest.Expect(t, text, c.Try("ann", lab, directory.Edit{Contact: &text}), want)
	}
	campustest.Expect(t, "an outsider", c.Try("bob", lab, directory.Edit{Contact: new("bob")}), directory.InsufficientAccess)
	campustest.Expect(t, "a fed group", c.Try("", "uw_employee", directory.Edit{Requests: new(true)}), directory.Unwilling)
	c.Edit("ann", lab, directory.Edit{Contact: new("cy")})
	c.Edit("ann", lab, directory.Edit{Contact: new("lab@example.edu")})
	contact("bob", "lab@example.edu")
	_, err := c.As("ann").Undo(t.Context(), lab, 0)
	c.Must(err)
	_, err = c.As("ann").DeleteGroup(t.Context(), lab)
	c.Must(err)
	_, err = c.As("ann").Undelete(t.Context(), lab, directory.Undeletion{})
	c.Must(err)
	contact("bob", "cy")
	campustest.Says(t, c.History("bob", lab), "ann set contact: 'cy'\nann set requests: 'on'", true)

	c.Suppress("cy", 200)
	contact("bob", "")
	contact("ann", "cy")
	campustest.Says(t, c.History("bob", lab), "cy", false)
	c.leave("cy")
	c.Feed(store.ChangeSet{Retire: c.Members("cy")})
	c.Staff("cy")
	contact("ann", "")
}
