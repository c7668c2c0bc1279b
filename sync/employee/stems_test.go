package employee

import (
	"testing"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/sync/job"
)

func TestStemsTakeTheUnitsName(t *testing.T) {
	c := synced(t)
	want := func(id schema.GroupID, name string) {
		t.Helper()
		if got := c.Group(id).DisplayName; got != name {
			t.Errorf("%s is named %q, want %q", id, got, name)
		}
	}
	want("uw_org_310", "SCH OF PUBLIC HEALTH")
	want("uw_org_208_homedepdbdt", "UW FINANCE&FACILITIES, by home budget")
	want("uw_org_310_apptdeptbdgt_2015", "SCH OF PUBLIC HEALTH, 2015-2017 biennium")
	want("uw_org_208_homedepdbdt_2015_043550", "UW FINANCE&FACILITIES: CAMPUS OPERATIONS: POWER PLANT")

	c.Append("budgets", "2015,07-5701,310,EPIDEMIOLOGY", "2017,06-0600,256,BUSINESS: DEAN")
	c.Sync("employee", job.Applied)
	want("uw_org_310", "Unit 310")
	want("uw_org_256", "BUSINESS")
	c.Sync("employee", job.Unchanged)

	c.Write("budgets", "biennium,budget,org_code,name,org_name\n")
	c.Append("budgets", "2015,06-0600,256,DEAN,", "2017,06-0600,256,DEAN,", "2015,06-1630,267,DEAN,",
		"2015,04-3550,208,POWER PLANT,", "2015,07-5700,310,DEAN,Public Health", "2015,07-5701,310,EPIDEMIOLOGY,")
	c.Sync("employee", job.Applied)
	want("uw_org_310", "Public Health")
}
