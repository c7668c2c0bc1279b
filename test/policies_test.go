package test

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/groupsd/groupsd/test/internal/harness"
)

// The page cites a test as `PACKAGE.TestName`, and a script as `NAME.txtar`.
func TestPoliciesPageCitesTestsThatExist(t *testing.T) {
	t.Parallel()
	cited := regexp.MustCompile(`([\w/]*)\.?\b(Test[A-Z]\w*)|\w+\.txtar`).FindAllStringSubmatch(harness.ReadFile(t, "../docs/policies.md"), -1)
	if len(cited) == 0 {
		t.Fatal("the page cites no test")
	}
	for _, c := range cited {
		citation, folder, name := c[0], c[1], c[2]
		if name == "" {
			if _, err := os.Stat("../cmd/groupsd/testdata/" + citation); err != nil {
				t.Error(err)
			}
			continue
		}
		files, err := filepath.Glob(filepath.Join("..", folder, "*_test.go"))
		mustDo(t, err)
		found := false
		for _, file := range files {
			found = found || strings.Contains(harness.ReadFile(t, file), "\nfunc "+name+"(t *testing.T)")
		}
		if !found {
			t.Errorf("there is no test %s", citation)
		}
	}
}

func TestFedGroupsHaveANoticeAndNoOwner(t *testing.T) {
	t.Parallel()
	site := harness.SampleSite(t)
	site.Serve()
	app := site.App("ordinary")
	for id, want := range map[string][]string{
		cse142:      {"confidential", "student database (SDB)", "Appropriate use"},
		healthStaff: {"public", "Staff appointments in budget 075700 (SCH OF", "Appropriate use"},

		"uw_org_256_apptdeptbdgt_2015_060600_faculty": {"public", "Academic personnel", "Appropriate use"},
		"uw_org_267_apptdeptbdgt_2015_061630_studemp": {"restricted", "Student employee", "Appropriate use"},
	} {
		site.Try("group", "grant", id, "admin", "prof").Want(1)
		site.Try("group", "add", id, "emer").Want(1)
		entry := site.Search(app, harness.GroupDN(id)).Want(0)
		wantWords(t, "owners of "+id, entry.Values("owner"), "")
		wantWords(t, "classification of "+id, entry.Values("groupClassification"), want[0])
		for _, text := range want[1:] {
			if description := strings.Join(entry.Values("description"), ""); !strings.Contains(description, text) {
				t.Errorf("the description of %s lacks %q: %s", id, text, description)
			}
		}
	}
}

func TestAffiliationsArePartOfTheRole(t *testing.T) {
	t.Parallel()
	site := harness.SampleSite(t)
	site.Serve()
	app := site.App("ordinary")
	for netid, want := range map[string]string{"staff": "staff employee member", "quiet": "", "deptxyz": ""} {
		wantWords(t, netid, site.Search(app, harness.PersonDN(netid)).Want(0).Values("eduPersonAffiliation"), want)
	}
	wantWords(t, "staff", site.Search(app, harness.People, "(eduPersonAffiliation=staff)", "uid").Want(0).Values("uid"), "staff")
}
