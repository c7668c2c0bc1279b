package directory_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/schema/workforce"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/store"
)

func TestRenamedPersonKeepsWhatTheNextHolderDoesNotGet(t *testing.T) {
	a := newAgency(t)
	schedule := func(who string) {
		a.must(a.save(who, "private", ""))
		_, err := a.as(who).ScheduleReport(t.Context(), directory.ReportSchedule{Folder: "private", Report: "r", Cron: "@daily", File: "r.csv"}, time.UTC)
		a.must(err)
	}
	wantRuns := func(want string) {
		t.Helper()
		a.clock.Add(int64(48 * time.Hour))
		var owners []string
		_, err := a.RunDueReports(t.Context(), time.UTC, func(s directory.ReportSchedule, r *directory.ReportResult) error {
			owners = append(owners, fmt.Sprint(s.Owner, r.Rows))
			return nil
		})
		if a.must(err); sorted(owners) != want {
			t.Errorf("ran %q, want %q", owners, want)
		}
	}
	a.create("ann", "u_ann_lab", directory.Edit{})
	a.grant("ann", workforce.AgencyUser)
	schedule("ann")
	for _, refused := range []struct {
		by       string
		from, to schema.NetID
		code     directory.Code
	}{
		{"ann", "ann", "ann2", directory.InsufficientAccess}, {"", "ann", "bob", directory.AlreadyExists},
		{"", "cy", "cy2", directory.NoSuchObject}, {"", "ann", "ann", directory.Unwilling}, {"", "ann", "u_ann", directory.NamingViolation},
	} {
		_, err := a.as(refused.by).RenamePerson(t.Context(), refused.from, refused.to)
		a.want(fmt.Sprint(refused), err, refused.code)
	}
	_, err := a.as("").RenamePerson(t.Context(), "ann", "ann2")
	a.must(err)
	a.staff("ann")

	a.create("ann2", "u_ann_lab_more", directory.Edit{})
	_, err = a.as("ann").DeleteGroup(t.Context(), "u_ann_lab_more")
	a.want("the next holder deletes", err, directory.InsufficientAccess)
	a.wantShutOut("the next holder", a.as("ann"))
	_, err = a.as("").RevokeAccess(t.Context(), "ann")
	a.want("revoking by the old NetID", err, directory.NoSuchObject)
	schedule("ann2")
	wantRuns("ann2[[Own]]")

	a.grant("ann", workforce.AgencyUser, func(terms *directory.GrantTerms) { terms.Agencies = []string{"2"} })
	schedule("ann")
	wantRuns("ann2[[Own]] ann[[Other]]")
	_, err = a.as("").RevokeAccess(t.Context(), "ann2")
	a.must(err)
	a.wantShutOut("the renamed, once revoked", a.as("ann2"))
	wantRuns("ann[[Other]]")
}

func TestRenameAfterTheFeedJoinsTwoStays(t *testing.T) {
	c := newCampus(t)
	c.staff("ann", "bob")
	c.create("ann", "u_ann_lab", directory.Edit{})
	c.create("bob", "u_bob_old", directory.Edit{})
	c.feed(store.ChangeSet{Groups: []store.GroupChange{{ID: "u_bob_old", Add: c.members("ann")}}})
	was := c.store.Snapshot().Person("ann")
	c.feed(store.ChangeSet{Leave: []schema.NetID{"ann"}, People: []schema.Person{{NetID: "ann2", FamilyName: "New", Affiliations: schema.Staff}}})
	c.create("ann2", "u_ann2_new", directory.Edit{})
	c.feed(store.ChangeSet{Groups: []store.GroupChange{{ID: "u_ann2_new", Add: c.members("ann2")}}})

	if _, err := c.as("").RenamePerson(t.Context(), "ann", "bob"); codeOf(err) != directory.AlreadyExists {
		t.Errorf("joining a colleague gave %v", err)
	}
	_, err := c.as("").RenamePerson(t.Context(), "ann", "ann2")
	c.must(err)
	snap := c.store.Snapshot()
	is := snap.Person("ann2")
	if is.UUID != was.UUID || is.State != store.Active || is.Person().FamilyName != "New" {
		t.Errorf("became %+v", is)
	}
	for _, id := range []schema.GroupID{"u_bob_old", "u_ann2_new"} {
		if members := snap.GroupByID(id).Effective; members.Len() != 1 || !members.Has(is.Num) {
			t.Errorf("%s has %v", id, members.Slice())
		}
	}
	c.create("ann2", "u_ann_lab_a", directory.Edit{})
	c.create("ann2", "u_ann2_new_a", directory.Edit{})
	_, err = c.store.Check(t.Context())
	c.must(err)
}
