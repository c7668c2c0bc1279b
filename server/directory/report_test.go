package directory_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/schema/workforce"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/store"
)

func (a *agency) save(who string, folder workforce.Folder, filter string) error {
	return a.as(who).SaveReport(a.t.Context(), directory.Report{Folder: folder, Name: "r", Universe: "headcount", Filter: filter, Columns: []string{"employeeName"}})
}

func TestFolderRights(t *testing.T) {
	a := newAgency(t)
	a.staff("sec")
	a.grant("sec", workforce.SecurityAdmin)
	a.grant("ann", workforce.AgencyUser)
	a.grant("bob", workforce.EnterpriseUser, func(t *directory.GrantTerms) { t.PowerUser = true })
	a.want("a power user makes a folder", a.as("bob").CreateReportFolder(t.Context(), "standard/pay"), directory.InsufficientAccess)
	a.must(a.as("sec").CreateReportFolder(t.Context(), "standard/pay"))
	for folder, want := range map[workforce.Folder]string{
		"private": "sec:save,run ann:save,run bob:save,run ", "agency/01": "sec:save,run ann:run bob:save,run ", "agency/2": "sec:save,run ann: bob: ",
		"standard": "sec:save,run ann:run bob:run ", "standard/pay": "sec:save,run ann:run bob:run ", "standard/none": "sec: ann: bob: ",
	} {
		got := ""
		for _, who := range []string{"sec", "ann", "bob"} {
			if got += who + ":"; a.save(who, folder, "") == nil {
				got += "save,"
			}
			if _, err := a.as(who).RunReport(t.Context(), folder, "R"); err == nil {
				got += "run"
			}
			got += " "
		}
		if got != want {
			t.Errorf("%s: %s, want %s", folder, got, want)
		}
	}
	if folders, err := a.as("ann").ReportFolders(); fmt.Sprint(folders, err) != "[{private true} {agency/1 false} {standard false} {standard/pay false}] <nil>" {
		t.Error(folders, err)
	}
	a.want("deleting a full folder", a.as("sec").DeleteReportFolder(t.Context(), "standard/pay"), directory.NotAllowedOnNonLeaf)
}

func TestASecureValueInAFilterStaysSecret(t *testing.T) {
	a := newAgency(t)
	a.grant("ann", workforce.AgencySecureUser)
	a.grant("bob", workforce.SecurityAdmin)
	a.must(a.save("bob", "standard", "(ssn=900-2)"))
	for who, want := range map[string]string{"ann": " []", "bob": "(ssn=900-2) [[Other]]"} {
		listed, err := a.as(who).Reports("standard")
		a.must(err)
		result, err := a.as(who).RunReport(t.Context(), "standard", "r")
		a.must(err)
		if got := fmt.Sprint(listed[0].Filter, " ", result.Rows); got != want {
			t.Errorf("%s: %s, want %s", who, got, want)
		}
	}
	a.must(store.NewTable[map[string]any]("workforce-report").Scan(a.store.Snapshot(), "", func(_ string, row map[string]any) bool {
		if row["sealedFilter"] == nil || strings.Contains(fmt.Sprint(row), "900-2") {
			t.Errorf("stored as %v", row)
		}
		return true
	}))
}

func TestSchedulesStopWithTheirGrant(t *testing.T) {
	for name, end := range map[string]func(*agency){
		"revoked": func(a *agency) {
			_, err := a.as("").RevokeAccess(a.t.Context(), "ann")
			a.must(err)
			a.grant("ann", workforce.AgencyUser)
		},
		"secure for a while": func(a *agency) {
			a.grant("ann", workforce.AgencySecureUser)
			a.grant("ann", workforce.AgencyUser)
		},
		"security-admin": func(a *agency) { a.grant("ann", workforce.SecurityAdmin) },
		"left":           func(a *agency) { a.feed(store.ChangeSet{Leave: []schema.NetID{"ann"}}) },
		"report deleted": func(a *agency) {
			_, err := a.as("ann").DeleteReport(a.t.Context(), "private", "r")
			a.must(err)
			a.must(a.save("ann", "private", ""))
		},
	} {
		a := newAgency(t)
		a.grant("ann", workforce.AgencyUser)
		a.must(a.save("ann", "private", ""))
		for cron, code := range map[string]directory.Code{"@daily": 0, "TZ=x": directory.InvalidSyntax, "@every 1s": directory.InvalidSyntax, "0 0 31 2 *": directory.InvalidSyntax} {
			_, err := a.as("ann").ScheduleReport(t.Context(), directory.ReportSchedule{Folder: "private", Report: "r", Cron: cron, File: "r.csv"}, time.UTC)
			a.want(cron, err, code)
		}
		written := ""
		wait := func(d time.Duration) {
			a.clock.Add(int64(d))
			_, err := a.RunDueReports(t.Context(), time.UTC, func(_ directory.ReportSchedule, r *directory.ReportResult) error {
				written += fmt.Sprint(r.Rows)
				return nil
			})
			a.must(err)
			written += ";"
		}
		wait(time.Hour)
		wait(72 * time.Hour)
		wait(time.Hour)
		end(a)
		if wait(72 * time.Hour); written != ";[[Own]];;;" {
			t.Errorf("%s: wrote %s", name, written)
		}
	}
}

func TestCSVKeepsFormulasText(t *testing.T) {
	var out strings.Builder
	result := directory.ReportResult{Columns: []string{"a"}, Rows: [][]string{{"=1+1"}, {"+1"}, {"-1+1"}, {"@x"}, {"＝1"}, {"-1.5"}, {"a=b"}}}
	if err := result.WriteCSV(&out); err != nil || out.String() != "a\n'=1+1\n'+1\n'-1+1\n'@x\n'＝1\n-1.5\na=b\n" {
		t.Error(out.String(), err)
	}
}
