package test

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-ldap/ldap/v3"

	"github.com/groupsd/groupsd/test/internal/harness"
)

var universes = strings.Fields("afrs grievance headcount payroll quota staffing time-labor")

const workforceFeed = `business_area,personnel_number,employee_name,date_of_birth,email,home_address,phone,ssn,job_class,salary
1050,1,Own Worker,1980-02-03,own@example.org,1 Own Lane,206-555-0101,900-11-1111,Nurse,900.50
2250,2,Other Worker,1970-04-05,other@example.org,2 Other Lane,206-555-0102,900-22-2222,Nurse,10000
`

func workforceSite(t *testing.T) *harness.Site {
	site := harness.SampleSite(t)
	if err := os.MkdirAll(site.Path("feeds/workforce"), 0o700); err != nil {
		t.Fatal(err)
	}
	for _, u := range universes {
		harness.WriteFile(t, site.Path("feeds/workforce/"+u+".csv"), workforceFeed)
	}
	site.Run("sync", "workforce")
	return site
}

func grantWorkforce(site *harness.Site, netid, role string, in ...string) {
	site.Run("access", "grant", netid, "--role", role, "--agency", "1050", "--universe", strings.Join(in, ","), "--approved-by", "Pat", "--nda-signed", "2020-01-01")
}

func universeDN(u string) string { return "ou=" + u + ",ou=workforce," + harness.Base }

func TestWorkforceMatrix(t *testing.T) {
	t.Parallel()
	// For each level, the areas in which it gives records, names and secure values.
	const own, all = "1050", "1050 2250"
	levels := map[string][3]string{
		"A": {own, own, ""}, "AS": {own, own, own}, "L": {all, own, ""}, "LS": {all, own, own}, "S": {all, all, ""}, "SS": {all, all, all},
	}
	site := workforceSite(t)
	user := site.Person("prof")
	site.Serve()
	conn := site.Dial(user) // each grant reaches the open connection
	for role, row := range map[string]string{
		"agency-user":              "L  A  L  L  L  L  L",
		"agency-secure-user":       "LS AS LS LS LS LS LS",
		"small-agency-user":        "L  A  L  L  L  L  L",
		"small-agency-secure-user": "LS AS LS LS LS LS LS",
		"enterprise-user":          "S  S  S  S  S  S  S",
		"enterprise-secure-user":   "SS SS SS SS SS SS SS",
		"security-admin":           "SS SS SS SS SS SS SS",
	} {
		grantWorkforce(site, "prof", role, universes...)
		for i, level := range strings.Fields(row) {
			// expect checks the areas of the records that match, and have the last attribute.
			expect := func(want, filter string, attributes ...string) {
				result, err := conn.Search(&ldap.SearchRequest{BaseDN: universeDN(universes[i]), Scope: ldap.ScopeSingleLevel, Filter: filter, Attributes: attributes})
				if err != nil {
					t.Fatal(err)
				}
				var areas []string
				for _, e := range result.Entries {
					if e.GetAttributeValue(attributes[len(attributes)-1]) != "" {
						areas = append(areas, e.GetAttributeValue("businessArea"))
					}
				}
				slices.Sort(areas)
				if got := strings.Join(areas, " "); got != want {
					t.Errorf("%s in %s, %s %v: areas %q, want %q", role, universes[i], filter, attributes, got, want)
				}
			}
			want := levels[level]
			expect(want[0], "(jobClass=Nurse)", "businessArea")
			expect(want[1], "(jobClass=Nurse)", "*", "businessArea")
			for columns, areas := range map[string]string{"personnelNumber employeeName": want[1], "dateOfBirth email homeAddress phone ssn": want[2]} {
				for column := range strings.FieldsSeq(columns) {
					expect(areas, "(jobClass=Nurse)", "businessArea", column)
					expect(areas, fmt.Sprintf("(!(%s=nobody))", column), "businessArea")
				}
			}
		}
	}
}

func TestWorkforceWithStockClients(t *testing.T) {
	t.Parallel()
	site := workforceSite(t)
	site.Configure("ldap.access_log", true)
	user, admin := site.Person("prof"), site.App("admin", "u_groups_admins")
	grantWorkforce(site, "prof", "agency-secure-user", "headcount")
	site.Serve()
	const insufficientAccess = 50
	site.Search(admin, universeDN("headcount")).Want(insufficientAccess)
	site.Search(user, universeDN("payroll")).Want(insufficientAccess)
	if got := site.Search(admin, harness.Base, "(objectClass=workforceRecord)").Want(0).Values("dn"); got != nil {
		t.Errorf("an administrator found %v", got)
	}
	sorted := site.Search(user, harness.Base, "-E", "!sss=salary", "-E", "pr=1/noprompt", "(salary>=95)", "salary").Want(0)
	if got := sorted.Values("salary"); !slices.Equal(got, []string{"900.50", "10000"}) {
		t.Errorf("salaries in order: %v", got)
	}
	site.Search(user, universeDN("headcount"), "(ssn=900-11-1111)").Want(0).Says("narrowed to your business areas (1050)").Says("1 Own Lane")
	site.Search(harness.Login{}, "cn=Subschema", "-s", "base", "attributeTypes").Want(0).Says("NAME 'salary' EQUALITY numberMatch ORDERING numberOrderingMatch")
	for _, secret := range []string{"900-11-1111", "Own Lane", "1980-02-03", "own@example.org", strings.TrimSpace(harness.ReadFile(t, site.Path("workforce.key")))} {
		if strings.Contains(harness.ReadFile(t, site.Path("groupsd.db")), secret) {
			t.Errorf("the database holds %q", secret)
		}
	}
}

func TestScheduledReportIsWritten(t *testing.T) {
	t.Parallel()
	site := workforceSite(t)
	grantWorkforce(site, "prof", "agency-user", "headcount")
	site.Run("report", "save", "mine", "--as", "prof", "--universe", "headcount")
	site.Run("report", "schedule", "mine", "--as", "prof", "--cron", "@yearly", "--now")
	site.Serve()
	path, deadline := site.Path("reports/prof/mine.csv"), time.After(time.Minute)
	for _, err := os.Stat(path); err != nil; _, err = os.Stat(path) {
		select {
		case <-deadline:
			t.Fatal(err)
		case <-time.After(10 * time.Millisecond):
		}
	}
	if got, want := harness.ReadFile(t, path), "businessArea,personnelNumber,employeeName,jobClass,salary\n1050,1,Own Worker,Nurse,900.50\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
