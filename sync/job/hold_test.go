package job_test

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/internal/jobtest"
	"github.com/groupsd/groupsd/sync/job"
)

const (
	peopleHeader = "netid,given_name,family_name,suppression,retired,sponsored\n"
	plain        = "p%d,A,B,0,N,"
	private      = "p%d,A,B,200,N,"
	sponsored    = "p%d,A,B,0,N,vpn"
	affiliate    = "p%d,A,B,0,N,no-vpn"
	invalid      = "p%d,A,B,0,maybe,"
)

var rows = jobtest.Rows

func TestGuardsAtTheirEdges(t *testing.T) {
	for name, c := range map[string]struct{ before, passes, held, reason string }{
		"people": {rows(plain, 0, 300), rows(plain, 30, 300), rows(plain, 31, 300), "remove 31 of 300 people"},
		"few":    {rows(plain, 0, 40), rows(plain, 19, 40), rows(plain, 20, 40), "remove 20 of 40 people"},
		"memberships": {rows(sponsored, 0, 300), rows(plain, 0, 30) + rows(sponsored, 30, 300),
			rows(plain, 0, 31) + rows(sponsored, 31, 300), "remove 31 of 300 memberships"},
		"one group": {rows(sponsored, 0, 200) + rows(affiliate, 200, 900), rows(plain, 0, 60) + rows(sponsored, 60, 200) + rows(affiliate, 200, 900),
			rows(plain, 0, 61) + rows(sponsored, 61, 200) + rows(affiliate, 200, 900), "take 61 of 200 members from uw_member"},
		"suppressions": {rows(private, 0, 300), rows(plain, 0, 30) + rows(private, 30, 300),
			rows("p%d,A,B,201,N,", 0, 31) + rows(private, 31, 300), "lift 31 of 300 suppressions"},
		"invalid rows": {rows(plain, 0, 2999), rows(invalid, 0, 30) + rows(plain, 30, 3000),
			rows(invalid, 0, 31) + rows(plain, 31, 3000), "31 of 3000 rows are invalid in people.csv"},
	} {
		t.Run(name, func(t *testing.T) {
			campus := newCampus(t)
			campus.Write("people", peopleHeader+c.before)
			campus.Sync("people", job.Applied)
			campus.Write("people", peopleHeader+c.held)
			reasons := campus.Sync("people", job.Held).Reasons
			if len(reasons) != 1 || !strings.Contains(reasons[0], c.reason) {
				t.Errorf("reasons %q", reasons)
			}
			campus.Write("people", peopleHeader+c.passes)
			campus.Sync("people", job.Applied)
			if _, err := job.Show(t.Context(), campus.Store, "people"); !errors.Is(err, job.ErrNotHeld) {
				t.Errorf("after a healthy run: %v", err)
			}
		})
	}
}

const class schema.GroupID = "course_2016win-cse142a"

// heldCourse returns a campus whose course job would take 30 students from a class.
func heldCourse(t *testing.T) *jobtest.Campus {
	c := newCampus(t)
	whole := c.Read("enrollments")
	c.Append("enrollments", rows("2016,win,CSE,142,A,s%d,student", 0, 30))
	syncAll(c, job.Applied)
	c.Write("enrollments", whole)
	c.Sync("course", job.Held)
	return c
}

func approve(t *testing.T, c *jobtest.Campus, name, id string) error {
	_, err := job.Approve(t.Context(), c.Store, name, id, store.Author{})
	return err
}

func TestApproveAppliesWhatWasShown(t *testing.T) {
	c := heldCourse(t)
	c.Restart(store.Options{})
	review, err := job.Show(t.Context(), c.Store, "course")
	c.Check(err)
	if len(review.GroupChanges) != 1 || len(review.GroupChanges[0].Removed) != 30 || c.Group(class).Direct.Len() != 35 {
		t.Fatalf("review %+v, members %s", review, c.Members(class))
	}
	c.Sync("course", job.Held) // the same change again
	c.Write("enrollments", "")
	c.Sync("course", job.Failed)
	c.Apply(store.GroupChange{ID: class, Add: []schema.Member{schema.NetID("late").Member()}})
	c.Check(approve(t, c, "course", ""))
	c.Want(class, "ferpa late mailonly prof stud tutor")
	if err := approve(t, c, "course", ""); !errors.Is(err, job.ErrNotHeld) {
		t.Errorf("a second approval: %v", err)
	}
}

func TestApproveRefusesAHoldThatWasNotShown(t *testing.T) {
	c := heldCourse(t)
	shown, err := job.Show(t.Context(), c.Store, "course")
	c.Check(err)
	c.Drop("enrollments", "prof")
	later := c.Sync("course", job.Held)
	for _, id := range []string{"", shown.HoldID} {
		if err := approve(t, c, "course", id); !errors.Is(err, job.ErrReplaced) {
			t.Errorf("with the ID %q: %v", id, err)
		}
	}
	c.Check(approve(t, c, "course", later.HoldID))
	c.Want(class, "ferpa mailonly stud tutor")
}

func TestApproveRefusesAConflict(t *testing.T) {
	c := heldCourse(t)
	c.Apply(store.GroupChange{ID: class, Remove: []schema.Member{schema.NetID("s7").Member()}})
	if err := approve(t, c, "course", ""); !errors.Is(err, job.ErrConflict) || !strings.Contains(err.Error(), string(class)) {
		t.Errorf("got %v", err)
	}
	c.Check(job.Reject(t.Context(), c.Store, "course", "", store.Author{}))
	state, err := job.StateOf(c.Store.Snapshot(), "course")
	if err != nil || state.Hold != nil || state.Last.Result != job.Rejected || c.Group(class).Direct.Len() != 34 {
		t.Errorf("state %+v, error %v, members %s", state, err, c.Members(class))
	}
}

func TestGraceCountsFromApproval(t *testing.T) {
	c := newCampus(t)
	c.Write("people", peopleHeader+rows(plain, 0, 30))
	c.Sync("people", job.Applied)
	c.Write("people", peopleHeader)
	c.Sync("people", job.Held)
	c.Restart(store.Options{Now: func() time.Time { return time.Now().Add(10 * 24 * time.Hour) }})
	c.Check(approve(t, c, "people", ""))
	if left := c.Store.Snapshot().Person("p0").Since.Time().Format(time.DateOnly); left != "2016-02-11" {
		t.Errorf("left on %s", left)
	}
}
