package employee

import (
	"maps"
	"slices"
	"testing"

	"github.com/groupsd/groupsd/internal/unitrequest"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/internal/jobtest"
	"github.com/groupsd/groupsd/sync/job"
)

func TestApprovedRequestsJoinThoseOfTheFeed(t *testing.T) {
	const paid, whole = "uw_org_256_distbdgt_2015_060600_faculty", "uw_org_256_distbdgt_faculty"
	c := synced(t)
	approve := func(r unitrequest.Request, until store.Stamp) {
		t.Helper()
		_, err := c.Store.Update(t.Context(), func(*store.Snapshot) (*store.ChangeSet, error) {
			change := &store.ChangeSet{}
			return change, unitrequest.Approved.Put(change, r.String(), unitrequest.Approval{Request: r, Until: until})
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	r := unitrequest.Request{Org: "256", Source: "distbdgt", Budget: "60600", Affiliation: "faculty", UnitWide: true}
	approve(r, 0)
	approve(unitrequest.Request{Org: "256", Source: "apptdeptbdgt", FacultyOnly: true}, 0)
	approve(unitrequest.Request{Org: "999", Source: "distbdgt"}, 0)
	c.Append("appointments", "tutor,2015,060600,060600,075700,F,A,2015-07-01,")
	report := c.Sync("employee", job.Applied)
	c.Want(paid, "prof tutor")
	c.Want(whole, "prof tutor")
	c.Want(business, "prof tutor")
	c.Says("unit:256:apptdeptbdgt:faculty-only differs from an earlier one, which alone decides "+business, report.Warnings...)
	c.Says("unit:999:distbdgt covers no budget", report.Warnings...)
	c.Sync("employee", job.Unchanged)

	approve(r, 1)
	c.Sync("employee", job.Applied)
	c.Want(paid, jobtest.Absent)
}

func TestTheFormOffersWhatTheJobKnows(t *testing.T) {
	if !slices.Equal(unitrequest.Sources, slices.Sorted(maps.Keys(sources))) || !slices.Equal(unitrequest.Affiliations, classNames) {
		t.Errorf("the form has %v and %v", unitrequest.Sources, unitrequest.Affiliations)
	}
}
