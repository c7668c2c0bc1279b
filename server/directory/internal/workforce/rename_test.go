package workforce_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/groupsd/groupsd/schema"
	wf "github.com/groupsd/groupsd/schema/workforce"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/directory/internal/campustest"
)

func TestRenamedPersonKeepsWhatTheNextHolderDoesNotGet(t *testing.T) {
	a := newAgency(t)
	schedule := func(who string) {
		a.Must(a.save(who, "private", ""))
		_, err := a.As(who).ScheduleReport(t.Context(), directory.ReportSchedule{Folder: "private", Report: "r", Cron: "@daily", File: "r.csv"}, time.UTC)
		a.Must(err)
	}
	wantRuns := func(want string) {
		t.Helper()
		a.Clock.Add(int64(48 * time.Hour))
		var owners []string
		_, err := a.RunDueReports(t.Context(), time.UTC, func(s directory.ReportSchedule, r *directory.ReportResult) error {
			owners = append(owners, fmt.Sprint(s.Owner, r.Rows))
			return nil
		})
		if a.Must(err); campustest.Sorted(owners) != want {
			t.Errorf("ran %q, want %q", owners, want)
		}
	}
	a.Create("ann", "u_ann_lab", directory.Edit{})
	a.grant("ann", wf.AgencyUser)
	schedule("ann")
	for _, refused := range []struct {
		by       string
		from, to schema.NetID
		code     directory.Code
	}{
		{"ann", "ann", "ann2", directory.InsufficientAccess}, {"", "ann", "bob", directory.AlreadyExists},
		{"", "cy", "cy2", directory.NoSuchObject}, {"", "ann", "ann", directory.Unwilling}, {"", "ann", "u_ann", directory.NamingViolation},
	} {
		_, err := a.As(refused.by).RenamePerson(t.Context(), refused.from, refused.to)
		a.want(fmt.Sprint(refused), err, refused.code)
	}
	_, err := a.As("").RenamePerson(t.Context(), "ann", "ann2")
	a.Must(err)
	a.Staff("ann")

	a.Create("ann2", "u_ann_lab_more", directory.Edit{})
	_, err = a.As("ann").DeleteGroup(t.Context(), "u_ann_lab_more")
	a.want("the next holder deletes", err, directory.InsufficientAccess)
	a.wantShutOut("the next holder", a.As("ann"))
	_, err = a.As("").RevokeAccess(t.Context(), "ann")
	a.want("revoking by the old NetID", err, directory.NoSuchObject)
	schedule("ann2")
	wantRuns("ann2[[Own]]")

	a.grant("ann", wf.AgencyUser, func(terms *directory.GrantTerms) { terms.Agencies = []string{"2"} })
	schedule("ann")
	wantRuns("ann2[[Own]] ann[[Other]]")
	_, err = a.As("").RevokeAccess(t.Context(), "ann2")
	a.Must(err)
	a.wantShutOut("the renamed, once revoked", a.As("ann2"))
	wantRuns("ann[[Other]]")
}
