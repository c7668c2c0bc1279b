package test

import (
	"strings"
	"testing"

	"github.com/groupsd/groupsd/test/internal/harness"
)

func TestSupervisoryOrganisationsRecipe(t *testing.T) {
	t.Parallel()
	const heading, unit = "Workday's supervisory organisations", "uw_org_supervisoryorg_som_000001"
	site := harness.SampleSite(t)
	settings := harness.ReadFile(t, site.Path("groupsd.toml")) + site.Recipe("loaders.md", heading, "toml")
	report := site.Recipe("loaders.md", heading, "csv")
	harness.WriteFile(t, site.Path("groupsd.toml"), settings)
	harness.WriteFile(t, site.Path("feeds/loaders/orgs.csv"), report)
	site.Run("sync", "orgs")
	site.Serve()
	employee := site.Person("prof")
	for class, want := range map[string]string{"": "emer prof staff tutor", "_staff": "staff", "_studentworker": "tutor", "_academicworker": "emer"} {
		wantWords(t, unit+class, site.Members(employee, unit+class), want)
	}
	wantWords(t, "for a student", site.Members(site.Person("stud"), unit), "")

	harness.WriteFile(t, site.Path("groupsd.toml"), strings.Replace(settings, `parent = 'supervisory_org'`, `parent = 'worker_class == "" ? superior_org : supervisory_org'`, 1))
	harness.WriteFile(t, site.Path("feeds/loaders/orgs.csv"), strings.Replace(strings.ReplaceAll(report, "\n", ",SOM_000002\n"), "SOM_000002", "Superior Org", 1))
	site.Run("sync", "orgs")
	wantWords(t, "the superior", site.Members(employee, "uw_org_supervisoryorg_som_000002"), "emer prof staff tutor")
}
