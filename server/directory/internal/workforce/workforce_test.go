package workforce_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/groupsd/groupsd/schema"
	wf "github.com/groupsd/groupsd/schema/workforce"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/directory/internal/campustest"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/store/records"
)

const headcountDN = "ou=headcount,ou=workforce," + campustest.Base

var recordColumns = []wf.Column{
	{Name: "business_area", Kind: wf.Number},
	{Name: "personnel_number", Kind: wf.Number, Class: wf.Identifying},
	{Name: "employee_name", Kind: wf.Text, Class: wf.Identifying},
	{Name: "ssn", Kind: wf.Text, Class: wf.Secure},
	{Name: "job_class", Kind: wf.Text},
	{Name: "salary", Kind: wf.Integer},
}

// agency is a campus with workforce records, on which ann and bob are staff.
type agency struct {
	*campustest.Campus
	key records.KeyFile
}

func newAgency(t *testing.T) *agency {
	a := &agency{campustest.New(t), records.KeyFile(filepath.Join(t.TempDir(), "key"))}
	a.configure(wf.DefaultConfig())
	a.Staff("ann", "bob")
	a.load([][]string{{"1", "11", "Own", "900-1", "Nurse", "900"}, {"2", "22", "Other", "900-2", "Nurse", "1000"}})
	return a
}

func (a *agency) configure(config wf.Config) {
	a.Directory = directory.New(a.Store, directory.Options{Site: a.Site(), Workforce: directory.WorkforceOptions{Config: config, Key: a.key}})
}

// load gives headcount and grievance the same rows.
func (a *agency) load(rows [][]string) {
	var change store.ChangeSet
	snap := a.Store.Snapshot()
	key, err := a.key.ReadOrMake(snap)
	a.Must(err)
	for _, u := range []wf.Universe{"headcount", "grievance"} {
		stored, err := records.Load(snap, u)
		a.Must(err)
		a.Must(stored.Replace(&change, records.Build(snap, key, u, recordColumns, rows)))
	}
	a.Feed(change)
}

func (a *agency) grant(id schema.NetID, role wf.Role, adjust ...func(*directory.GrantTerms)) {
	a.T.Helper()
	terms := directory.GrantTerms{Role: role, Agencies: []string{"1"}, Universes: []wf.Universe{"headcount", "grievance"},
		ApprovedBy: "Pat", NDASigned: time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC)}
	for _, change := range adjust {
		change(&terms)
	}
	_, err := a.As("").GrantAccess(a.T.Context(), id, terms)
	a.Must(err)
}

func (a *agency) want(what string, err error, code directory.Code) {
	a.T.Helper()
	if campustest.CodeOf(err) != code {
		a.T.Errorf("%s: %v, want code %d", what, err, code)
	}
}

func (a *agency) try(v *directory.View, attributes ...string) (entries campustest.Found, err error) {
	_, err = v.Search(a.T.Context(), a.Query(headcountDN, "(jobClass=*)", attributes...), &entries)
	return entries, err
}

func (a *agency) wantShutOut(what string, v *directory.View) {
	a.T.Helper()
	_, err := a.try(v)
	a.want(what+" searches", err, directory.InsufficientAccess)
	_, err = v.Compare(a.T.Context(), "cn=x,"+headcountDN, "jobClass", "Nurse")
	a.want(what+" compares", err, directory.InsufficientAccess)
	_, err = v.ReportFolders()
	a.want(what+" lists folders", err, directory.InsufficientAccess)
	for _, from := range []string{"", campustest.Base, "ou=workforce," + campustest.Base} {
		if got := a.Search(v, from, "(|(objectClass=workforceRecord)(ou=headcount))"); got != nil {
			a.T.Errorf("%s finds %v under %q", what, got, from)
		}
	}
}

func TestOnlyALiveGrantReachesRecords(t *testing.T) {
	a := newAgency(t)
	a.grant("ann", wf.SecurityAdmin)
	if got := a.Search(a.As("ann"), campustest.Base, "(objectClass=workforceRecord)"); len(got) != 4 {
		t.Fatalf("the holder finds %v", got)
	}
	_, err := a.As("ann").GrantAccess(t.Context(), "bob", directory.GrantTerms{})
	a.want("a holder grants", err, directory.InsufficientAccess)
	a.Feed(store.ChangeSet{Apps: []schema.AppName{"portal"}, Groups: []store.GroupChange{
		{ID: schema.Admins, Add: a.Members("bob")}, {ID: schema.ActAs, Add: a.Members("app:portal")}}})
	a.wantShutOut("the operator", a.As(""))
	a.wantShutOut("an administrator", a.As("bob"))
	acting, err := a.As("app:portal").ActAs("ann")
	a.Must(err)
	a.wantShutOut("an application acting for the holder", a.View(acting))

	a.Feed(store.ChangeSet{Leave: []schema.NetID{"ann"}})
	a.Staff("ann")
	a.wantShutOut("a holder who left and came back", a.As("ann"))
	a.grant("ann", wf.AgencyUser)
	a.Must(a.As("ann").SaveReport(t.Context(), directory.Report{Folder: "private", Name: "mine", Universe: "headcount"}))
	a.Feed(store.ChangeSet{Retire: a.Members("ann")})
	a.Staff("ann")
	a.wantShutOut("the NetID's next holder", a.As("ann"))
	a.grant("ann", wf.AgencyUser)
	if inherited, err := a.As("ann").Reports("private"); err != nil || len(inherited) > 0 {
		t.Errorf("the NetID's next holder has the reports %v (%v)", inherited, err)
	}
}

type writerFunc func(*directory.Entry) error

func (f writerFunc) WriteEntry(e *directory.Entry) error { return f(e) }

func TestSecureDataIsAuditedBeforeItIsSent(t *testing.T) {
	a := newAgency(t)
	a.grant("ann", wf.AgencySecureUser)
	queries := func() (lines []string) {
		trail, err := a.As("").Audit(time.Time{})
		a.Must(err)
		for _, r := range trail[1:] {
			lines = append(lines, fmt.Sprint(r.Who, " ", r.Action, " ", r.Universe, " ", r.Rows, r.SecureRows))
		}
		return lines
	}
	own := a.Search(a.As("ann"), headcountDN, "(employeeName=Own)", "employeeName")[0].DN
	sent := 0
	_, err := a.As("ann").Search(t.Context(), a.Query(headcountDN, "(jobClass=*)", "ssn"), writerFunc(func(*directory.Entry) error {
		if sent++; len(queries()) != 1 {
			t.Errorf("the trail holds %q as an entry is sent", queries())
		}
		return nil
	}))
	a.Must(err)
	a.Search(a.As("ann"), headcountDN, "(ssn=900-9)", "1.1")
	_, err = a.As("ann").Compare(t.Context(), own, "ssn", "900-9")
	a.Must(err)
	if got := strings.Join(queries(), "; "); sent != 2 || got != "ann search headcount 2 1; ann search headcount 0 0; ann compare headcount 1 0" {
		t.Errorf("%d entries, and the trail is %s", sent, got)
	}

	a.Must(a.Store.Close())
	got, err := a.try(a.As("ann"), "ssn")
	if a.want("secure data without a trail", err, directory.Unavailable); got != nil {
		t.Errorf("sent %v", got)
	}
	_, err = a.try(a.As("ann"), "salary")
	a.want("other data without a trail", err, 0)
}

func TestAKeyFaultIsNeverAnAnswer(t *testing.T) {
	a := newAgency(t)
	a.grant("ann", wf.EnterpriseSecureUser)
	dn := a.Search(a.As("ann"), headcountDN, "(employeeName=Own)", "1.1")[0].DN
	for says, spoil := range map[string]func() error{
		"missing":       func() error { return os.Rename(string(a.key), string(a.key)+".away") },
		"does not hold": func() error { return os.WriteFile(string(a.key), []byte(strings.Repeat("ab", 32)), 0o600) },
	} {
		right, err := os.ReadFile(string(a.key))
		a.Must(err)
		a.Must(spoil())
		var got campustest.Found
		_, errSearch := a.As("ann").Search(t.Context(), a.Query(headcountDN, "(!(ssn=900-1))", "1.1"), &got)
		_, errCompare := a.As("ann").Compare(t.Context(), dn, "ssn", "900-1")
		for _, err := range []error{errSearch, errCompare} {
			if campustest.CodeOf(err) != directory.Unavailable || !strings.Contains(err.Error(), says) || got != nil {
				t.Errorf("%s: %v with %v", says, err, got)
			}
		}
		_, err = a.try(a.As("ann"), "employeeName")
		a.want("other columns", err, 0)
		a.Must(os.WriteFile(string(a.key), right, 0o600))
		_, err = a.try(a.As("ann"), "ssn")
		a.want("with the key back", err, 0)
	}
}

func TestMarksHoldBeforeTheNextSync(t *testing.T) {
	a := newAgency(t)
	config := wf.DefaultConfig()
	config.Secure, config.Identifying = []string{"Salary"}, []string{"jobClass"}
	a.configure(config)
	a.grant("ann", wf.AgencyUser)
	if got, err := a.try(a.As("ann"), "businessArea", "salary"); err != nil || len(got) != 1 || fmt.Sprint(got[0].Attrs) != "map[businessArea:[1]]" {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestColumnsStoredOpenAreProtectedBeforeTheNextSync(t *testing.T) {
	a := newAgency(t)
	a.load([][]string{{"1", "11", "Own", "", "Nurse", "900"}, {"2", "22", "Other", "", "Nurse", "900-55-0002"}})
	a.grant("ann", wf.AgencyUser)
	if got, err := a.try(a.As("ann"), "jobClass", "salary"); err != nil || len(got) != 2 || strings.Contains(fmt.Sprint(got), "salary") {
		t.Errorf("got %v, %v", got, err)
	}
	if got := a.Search(a.As("ann"), headcountDN, "(salary=900-55-0002)"); got != nil {
		t.Errorf("a guess finds %v", got)
	}
	config := wf.DefaultConfig()
	config.Open = []string{"salary"}
	a.configure(config)
	if got := a.Search(a.As("ann"), headcountDN, "(salary=*)", "salary"); len(got) != 2 {
		t.Errorf("marked open, it gives %v", got)
	}
}

func TestGrantsComeUpForReview(t *testing.T) {
	a := newAgency(t)
	a.Staff("cy", "di")
	for _, id := range []schema.NetID{"ann", "bob", "cy", "di"} {
		a.grant(id, wf.AgencyUser)
	}
	a.Feed(store.ChangeSet{Leave: []schema.NetID{"di"}})
	a.Clock.Add(int64(366 * 24 * time.Hour))
	for _, id := range []string{"ann", "bob"} {
		a.Search(a.As(id), headcountDN, "(jobClass=*)")
	}
	for _, id := range []schema.NetID{"ann", "cy"} {
		_, err := a.As("").ConfirmAccess(t.Context(), id, "Pat")
		a.Must(err)
	}
	due, err := a.As("").ReviewGrants()
	a.Must(err)
	got := ""
	for _, r := range due {
		got += fmt.Sprint(r.Holder, r.Reasons)
	}
	if got != "bob[unconfirmed]cy[unused]di[left]" {
		t.Error(got)
	}
}
