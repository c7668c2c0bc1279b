package workforce_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/groupsd/groupsd/schema"
	wf "github.com/groupsd/groupsd/schema/workforce"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/store"
)

func (a *agency) save(who string, folder wf.Folder, filter string) error {
	return a.As(who).SaveReport(a.T.Context(), directory.Report{Folder: folder, Name: "r", Universe: "headcount", Filter: filter, Columns: []string{"employeeName"}})
}

func TestFolderRights(t *testing.T) {
	a := newAgency(t)
	a.Staff("sec")
	a.grant("sec", wf.SecurityAdmin)
	a.grant("ann", wf.AgencyUser)
	a.grant("bob", wf.EnterpriseUser, func(t *directory.GrantTerms) { t.PowerUser = true })
	a.want("a power user makes a folder", a.As("bob").CreateReportFolder(t.Context(), "standard/pay"), directory.InsufficientAccess)
	a.Must(a.As("sec").CreateReportFolder(t.Context(), "standard/pay"))
	for folder, want := range map[wf.Folder]string{
		"private": "sec:save,run ann:save,run bob:save,run ", "agency/01": "sec:save,run ann:run bob:save,run ", "agency/2": "sec:save,run ann: bob: ",
		"standard": "sec:save,run ann:run bob:run ", "standard/pay": "sec:save,run ann:run bob:run ", "standard/none": "sec: ann: bob: ",
	} {
		got := ""
		for _, who := range []string{"sec", "ann", "bob"} {
			if got += who + ":"; a.save(who, folder, "") == nil {
				got += "save,"
			}
			if _, err := a.As(who).RunReport(t.Context(), folder, "R"); err == nil {
				got += "run"
			}
			got += " "
		}
		if got != want {
			t.Errorf("%s: %s, want %s", folder, got, want)
		}
	}
	if folders, err := a.As("ann").ReportFolders(); fmt.Sprint(folders, err) != "[{private true} {agency/1 false} {standard false} {standard/pay false}] <nil>" {
		t.Error(folders, err)
	}
	a.want("deleting a full folder", a.As("sec").DeleteReportFolder(t.Context(), "standard/pay"), directory.NotAllowedOnNonLeaf)
}

func TestASecureValueInAFilterStaysSecret(t *testing.T) {
	a := newAgency(t)
	a.grant("ann", wf.AgencySecureUser)
	a.grant("bob", wf.SecurityAdmin)
	a.Must(a.save("bob", "standard", "(ssn=900-2)"))
	for who, want := range map[string]string{"ann": " []", "bob": "(ssn=900-2) [[Other]]"} {
		listed, err := a.As(who).Reports("standard")
		a.Must(err)
		result, err := a.As(who).RunReport(t.Context(), "standard", "r")
		a.Must(err)
		if got := fmt.Sprint(listed[0].Filter, " ", result.Rows); got != want {
			t.Errorf("%s: %s, want %s", who, got, want)
		}
	}
	a.Must(store.NewTable[map[string]any]("workforce-report").Scan(a.Store.Snapshot(), "", func(_ string, row map[string]any) bool {
		if row["sealedFilter"] == nil || strings.Contains(fmt.Sprint(row), "900-2") {
			t.Errorf("stored as %v", row)
		}
		return true
	}))
}

func TestSchedulesStopWithTheirGrant(t *testing.T) {
	for name, end := range map[string]func(*agency){
		"revoked": func(a *agency) {
			_, err := a.As("").RevokeAccess(a.T.Context(), "ann")
			a.Must(err)
			a.grant("ann", wf.AgencyUser)
		},
		"secure for a while": func(a *agency) {
			a.grant("ann", wf.AgencySecureUser)
			a.grant("ann", wf.AgencyUser)
		},
		"security-admin": func(a *agency) { a.grant("ann", wf.SecurityAdmin) },
		"left":           func(a *agency) { a.Feed(store.ChangeSet{Leave: []schema.NetID{"ann"}}) },
		"report deleted": func(a *agency) {
			_, err := a.As("ann").DeleteReport(a.T.Context(), "private", "r")
			a.Must(err)
			a.Must(a.save("ann", "private", ""))
		},
	} {
		a := newAgency(t)
		a.grant("ann", wf.AgencyUser)
		a.Must(a.save("ann", "private", ""))
		for cron, code := range map[string]directory.Code{"@daily": 0, "TZ=x": directory.InvalidSyntax, "@every 1s": directory.InvalidSyntax, "0 0 31 2 *": directory.InvalidSyntax} {
			_, err := a.As("ann").ScheduleReport(t.Context(), directory.ReportSchedule{Folder: "private", Report: "r", Cron: cron, File: "r.csv"}, time.UTC)
			a.want(cron, err, code)
		}
		written := ""
		wait := func(d time.Duration) {
			a.Clock.Add(int64(d))
			_, err := a.RunDueReports(t.Context(), time.UTC, func(_ directory.ReportSchedule, r *directory.ReportResult) error {
				written += fmt.Sprint(r.Rows)
				return nil
			})
			a.Must(err)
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
