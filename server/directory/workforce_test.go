package directory_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/schema/workforce"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/store/records"
)

const headcountDN = "ou=headcount,ou=workforce," + base

var recordColumns = []workforce.Column{
	{Name: "business_area", Kind: workforce.Number},
	{Name: "personnel_number", Kind: workforce.Number, Class: workforce.Identifying},
	{Name: "employee_name", Kind: workforce.Text, Class: workforce.Identifying},
	{Name: "ssn", Kind: workforce.Text, Class: workforce.Secure},
	{Name: "job_class", Kind: workforce.Text},
	{Name: "salary", Kind: workforce.Integer},
}

// agency is a campus with workforce records, on which ann and bob are staff.
type agency struct {
	*campus
	key records.KeyFile
}

func newAgency(t *testing.T) *agency {
	a := &agency{newCampus(t), records.KeyFile(filepath.Join(t.TempDir(), "key"))}
	a.configure(workforce.DefaultConfig())
	a.staff("ann", "bob")
	a.load([][]string{{"1", "11", "Own", "900-1", "Nurse", "900"}, {"2", "22", "Other", "900-2", "Nurse", "1000"}})
	return a
}

func (a *agency) configure(config workforce.Config) {
	a.Directory = directory.New(a.store, directory.Options{Site: a.Site(), Workforce: directory.WorkforceOptions{Config: config, Key: a.key}})
}

// load gives headcount and grievance the same rows.
func (a *agency) load(rows [][]string) {
	var change store.ChangeSet
	snap := a.store.Snapshot()
	key, err := a.key.ReadOrMake(snap)
	a.must(err)
	for _, u := range []workforce.Universe{"headcount", "grievance"} {
		stored, err := records.Load(snap, u)
		a.must(err)
		a.must(stored.Replace(&change, records.Build(snap, key, u, recordColumns, rows)))
	}
	a.feed(change)
}

func (a *agency) grant(id schema.NetID, role workforce.Role, adjust ...func(*directory.GrantTerms)) {
	a.t.Helper()
	terms := directory.GrantTerms{Role: role, Agencies: []string{"1"}, Universes: []workforce.Universe{"headcount", "grievance"},
		ApprovedBy: "Pat", NDASigned: time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC)}
	for _, change := range adjust {
		change(&terms)
	}
	_, err := a.as("").GrantAccess(a.t.Context(), id, terms)
	a.must(err)
}

func (a *agency) want(what string, err error, code directory.Code) {
	a.t.Helper()
	if codeOf(err) != code {
		a.t.Errorf("%s: %v, want code %d", what, err, code)
	}
}

func (a *agency) try(v *directory.View, attributes ...string) (entries found, err error) {
	_, err = v.Search(a.t.Context(), a.query(headcountDN, "(jobClass=*)", attributes...), &entries)
	return entries, err
}

func (a *agency) wantShutOut(what string, v *directory.View) {
	a.t.Helper()
	_, err := a.try(v)
	a.want(what+" searches", err, directory.InsufficientAccess)
	_, err = v.Compare(a.t.Context(), "cn=x,"+headcountDN, "jobClass", "Nurse")
	a.want(what+" compares", err, directory.InsufficientAccess)
	_, err = v.ReportFolders()
	a.want(what+" lists folders", err, directory.InsufficientAccess)
	for _, from := range []string{"", base, "ou=workforce," + base} {
		if got := a.search(v, from, "(|(objectClass=workforceRecord)(ou=headcount))"); got != nil {
			a.t.Errorf("%s finds %v under %q", what, got, from)
		}
	}
}

func TestOnlyALiveGrantReachesRecords(t *testing.T) {
	a := newAgency(t)
	a.grant("ann", workforce.SecurityAdmin)
	if got := a.search(a.as("ann"), base, "(objectClass=workforceRecord)"); len(got) != 4 {
		t.Fatalf("the holder finds %v", got)
	}
	_, err := a.as("ann").GrantAccess(t.Context(), "bob", directory.GrantTerms{})
	a.want("a holder grants", err, directory.InsufficientAccess)
	a.feed(store.ChangeSet{Apps: []schema.AppName{"portal"}, Groups: []store.GroupChange{
		{ID: schema.Admins, Add: a.members("bob")}, {ID: schema.ActAs, Add: a.members("app:portal")}}})
	a.wantShutOut("the operator", a.as(""))
	a.wantShutOut("an administrator", a.as("bob"))
	acting, err := a.as("app:portal").ActAs("ann")
	a.must(err)
	a.wantShutOut("an application acting for the holder", a.View(acting))

	a.feed(store.ChangeSet{Leave: []schema.NetID{"ann"}})
	a.staff("ann")
	a.wantShutOut("a holder who left and came back", a.as("ann"))
	a.grant("ann", workforce.AgencyUser)
	a.must(a.as("ann").SaveReport(t.Context(), directory.Report{Folder: "private", Name: "mine", Universe: "headcount"}))
	a.feed(store.ChangeSet{Retire: a.members("ann")})
	a.staff("ann")
	a.wantShutOut("the NetID's next holder", a.as("ann"))
	a.grant("ann", workforce.AgencyUser)
	if inherited, err := a.as("ann").Reports("private"); err != nil || len(inherited) > 0 {
		t.Errorf("the NetID's next holder has the reports %v (%v)", inherited, err)
	}
}

type writerFunc func(*directory.Entry) error

func (f writerFunc) WriteEntry(e *directory.Entry) error { return f(e) }

func TestSecureDataIsAuditedBeforeItIsSent(t *testing.T) {
	a := newAgency(t)
	a.grant("ann", workforce.AgencySecureUser)
	queries := func() (lines []string) {
		trail, err := a.as("").Audit(time.Time{})
		a.must(err)
		for _, r := range trail[1:] {
			lines = append(lines, fmt.Sprint(r.Who, " ", r.Action, " ", r.Universe, " ", r.Rows, r.SecureRows))
		}
		return lines
	}
	own := a.search(a.as("ann"), headcountDN, "(employeeName=Own)", "employeeName")[0].dn
	sent := 0
	_, err := a.as("ann").Search(t.Context(), a.query(headcountDN, "(jobClass=*)", "ssn"), writerFunc(func(*directory.Entry) error {
		if sent++; len(queries()) != 1 {
			t.Errorf("the trail holds %q as an entry is sent", queries())
		}
		return nil
	}))
	a.must(err)
	a.search(a.as("ann"), headcountDN, "(ssn=900-9)", "1.1")
	_, err = a.as("ann").Compare(t.Context(), own, "ssn", "900-9")
	a.must(err)
	if got := strings.Join(queries(), "; "); sent != 2 || got != "ann search headcount 2 1; ann search headcount 0 0; ann compare headcount 1 0" {
		t.Errorf("%d entries, and the trail is %s", sent, got)
	}

	a.must(a.store.Close())
	got, err := a.try(a.as("ann"), "ssn")
	if a.want("secure data without a trail", err, directory.Unavailable); got != nil {
		t.Errorf("sent %v", got)
	}
	_, err = a.try(a.as("ann"), "salary")
	a.want("other data without a trail", err, 0)
}

func TestAKeyFaultIsNeverAnAnswer(t *testing.T) {
	a := newAgency(t)
	a.grant("ann", workforce.EnterpriseSecureUser)
	dn := a.search(a.as("ann"), headcountDN, "(employeeName=Own)", "1.1")[0].dn
	for says, spoil := range map[string]func() error{
		"missing":       func() error { return os.Rename(string(a.key), string(a.key)+".away") },
		"does not hold": func() error { return os.WriteFile(string(a.key), []byte(strings.Repeat("ab", 32)), 0o600) },
	} {
		right, err := os.ReadFile(string(a.key))
		a.must(err)
		a.must(spoil())
		var got found
		_, errSearch := a.as("ann").Search(t.Context(), a.query(headcountDN, "(!(ssn=900-1))", "1.1"), &got)
		_, errCompare := a.as("ann").Compare(t.Context(), dn, "ssn", "900-1")
		for _, err := range []error{errSearch, errCompare} {
			if codeOf(err) != directory.Unavailable || !strings.Contains(err.Error(), says) || got != nil {
				t.Errorf("%s: %v with %v", says, err, got)
			}
		}
		_, err = a.try(a.as("ann"), "employeeName")
		a.want("other columns", err, 0)
		a.must(os.WriteFile(string(a.key), right, 0o600))
		_, err = a.try(a.as("ann"), "ssn")
		a.want("with the key back", err, 0)
	}
}

func TestMarksHoldBeforeTheNextSync(t *testing.T) {
	a := newAgency(t)
	config := workforce.DefaultConfig()
	config.Secure, config.Identifying = []string{"Salary"}, []string{"jobClass"}
	a.configure(config)
	a.grant("ann", workforce.AgencyUser)
	if got, err := a.try(a.as("ann"), "businessArea", "salary"); err != nil || len(got) != 1 || fmt.Sprint(got[0].attrs) != "map[businessArea:[1]]" {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestColumnsStoredOpenAreProtectedBeforeTheNextSync(t *testing.T) {
	a := newAgency(t)
	a.load([][]string{{"1", "11", "Own", "", "Nurse", "900"}, {"2", "22", "Other", "", "Nurse", "900-55-0002"}})
	a.grant("ann", workforce.AgencyUser)
	if got, err := a.try(a.as("ann"), "jobClass", "salary"); err != nil || len(got) != 2 || strings.Contains(fmt.Sprint(got), "salary") {
		t.Errorf("got %v, %v", got, err)
	}
	if got := a.search(a.as("ann"), headcountDN, "(salary=900-55-0002)"); got != nil {
		t.Errorf("a guess finds %v", got)
	}
	config := workforce.DefaultConfig()
	config.Open = []string{"salary"}
	a.configure(config)
	if got := a.search(a.as("ann"), headcountDN, "(salary=*)", "salary"); len(got) != 2 {
		t.Errorf("marked open, it gives %v", got)
	}
}

func TestGrantsComeUpForReview(t *testing.T) {
	a := newAgency(t)
	a.staff("cy", "di")
	for _, id := range []schema.NetID{"ann", "bob", "cy", "di"} {
		a.grant(id, workforce.AgencyUser)
	}
	a.feed(store.ChangeSet{Leave: []schema.NetID{"di"}})
	a.clock.Add(int64(366 * 24 * time.Hour))
	for _, id := range []string{"ann", "bob"} {
		a.search(a.as(id), headcountDN, "(jobClass=*)")
	}
	for _, id := range []schema.NetID{"ann", "cy"} {
		_, err := a.as("").ConfirmAccess(t.Context(), id, "Pat")
		a.must(err)
	}
	due, err := a.as("").ReviewGrants()
	a.must(err)
	got := ""
	for _, r := range due {
		got += fmt.Sprint(r.Holder, r.Reasons)
	}
	if got != "bob[unconfirmed]cy[unused]di[left]" {
		t.Error(got)
	}
}
