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
	staff2015 = "uw_org_310_apptdeptbdgt_2015_075700_staff"
	staff2017 = "uw_org_310_apptdeptbdgt_2017_075700_staff"
	cseWinter = "course_2016win-cse142a"
	cseSpring = "course_2016spr-cse142a"
)

func members(names string) (all []schema.Member) {
	for name := range strings.FieldsSeq(names) {
		all = append(all, schema.NetID(name).Member())
	}
	return all
}

// followers makes three groups that follow source, and one that does not. The second and third list people.
func followers(c *jobtest.Campus, source schema.GroupID, people string) {
	kind, follow := &store.Creation{Kind: schema.ExceptionalGroup}, []schema.GroupID{source}
	c.Apply(
		store.GroupChange{ID: "nests", Create: kind, Add: []schema.Member{source.Member()}, Follow: follow},
		store.GroupChange{ID: "requires", Create: kind, Add: members(people), Link: []store.Link{{Relation: store.Requires, Group: source}}, Follow: follow},
		store.GroupChange{ID: "excludes", Create: kind, Add: members(people), Link: []store.Link{{Relation: store.Excludes, Group: source}}, Follow: follow},
		store.GroupChange{ID: "stays", Create: kind, Add: []schema.Member{source.Member()}},
	)
}

func wantFollowers(c *jobtest.Campus, nests, requires, excludes string) {
	c.Want("nests", nests)
	c.Want("requires", requires)
	c.Want("excludes", excludes)
}

func skipped(r *job.Report) (texts []string) {
	for _, skip := range r.Skipped {
		texts = append(texts, skip.What)
	}
	return texts
}

const winterClass = "ferpa mailonly prof stud tutor"

func followingWinter(t *testing.T) *jobtest.Campus {
	c := turning(t)
	c.Night()
	followers(c, cseWinter, "stud ferpa staff")
	return c
}

func offerInSpring(c *jobtest.Campus) {
	c.Append("sections", "2016,spr,CSE,142,A,AGAIN")
	c.Append("enrollments", "2016,spr,CSE,142,A,stud,student", "2016,spr,CSE,142,A,staff,student")
}

func TestLinksMoveOnTheFirstDayOfATerm(t *testing.T) {
	c := followingWinter(t)
	offerInSpring(c)
	c.Today = "2016-03-27"
	c.Night()
	wantFollowers(c, winterClass, "ferpa stud", "staff")
	c.Today = "2016-03-28"
	before := c.Store.Snapshot().Seq()
	if report := c.Sync("course", job.Applied); report.LinksMoved != 3 || c.Store.Snapshot().Seq() != before+1 {
		t.Errorf("%d links moved in %d change sets", report.LinksMoved, c.Store.Snapshot().Seq()-before)
	}
	wantFollowers(c, "staff stud", "staff stud", "ferpa")
	c.Want("stays", winterClass)
	c.Sync("course", job.Unchanged)
}

func TestALinkWaitsForItsSuccessor(t *testing.T) {
	c := followingWinter(t)
	c.Today = "2016-03-28"
	c.Says("no successor yet", skipped(c.Sync("course", job.Unchanged))...)
	c.Append("sections", "2016,spr,CSE,142,A,AGAIN")
	c.Says("successor is empty", skipped(c.Sync("course", job.Applied))...)
	c.Sync("course", job.Unchanged)
	wantFollowers(c, winterClass, "ferpa stud", "staff")

	// The first to enroll, as by an event, is kept out at once.
	c.Apply(store.GroupChange{ID: cseSpring, Add: members("staff")})
	c.Want("excludes", "")
	c.Append("enrollments", "2016,spr,CSE,142,A,staff,student")
	c.Night()
	wantFollowers(c, "staff", "staff", "ferpa stud")
}

func TestALinkOutlivesItsGroup(t *testing.T) {
	c := followingWinter(t)
	c.Append("terms", "2017,spr,2017-03-27,2017-06-09")
	c.Today = "2017-03-27"
	c.Night()
	c.Want(cseWinter, jobtest.Absent)
	wantFollowers(c, "", "", "staff")
	c.Append("sections", "2017,spr,CSE,142,A,AGAIN")
	c.Append("enrollments", "2017,spr,CSE,142,A,stud,student")
	c.Night()
	wantFollowers(c, "stud", "stud", "ferpa staff")
}

func TestAnInvalidRowLiftsNoExclusion(t *testing.T) {
	c := followingWinter(t)
	offerInSpring(c)
	c.Append("enrollments", "2016,spr,CSE,142,A,ferpa,#N/A")
	c.Today = "2016-03-28"
	c.Night()
	wantFollowers(c, "staff stud", "staff stud", "")
	c.Drop("enrollments", "#N/A")
	c.Night()
	c.Want("excludes", "ferpa")
}

func TestAnInvalidRowLiftsNoExclusionFromBelow(t *testing.T) {
	c := followingWinter(t)
	for _, id := range []schema.GroupID{"nests", "requires"} {
		c.Apply(store.GroupChange{ID: "not-" + id, Create: &store.Creation{Kind: schema.ExceptionalGroup},
			Add: members("stud ferpa staff"), Link: []store.Link{{Relation: store.Excludes, Group: id}}})
	}
	offerInSpring(c)
	c.Append("enrollments", "2016,spr,CSE,142,A,ferpa,#N/A")
	c.Today = "2016-03-28"
	c.Night()
	c.Want("not-nests", "")
	c.Want("not-requires", "staff")
	c.Sync("course", job.Unchanged)
	c.Drop("enrollments", "#N/A")
	c.Night()
	c.Want("nests", "staff stud")
	c.Want("not-nests", "ferpa")
	c.Want("not-requires", "ferpa")
}

func TestAnotherSectionWithTheSameIDIsNoSuccessor(t *testing.T) {
	c := followingWinter(t)
	c.Append("sections", "2016,win,ART,101,01,ONE", "2016,spr,ART,1010,1,OTHER")
	c.Append("enrollments", "2016,win,ART,101,01,stud,student", "2016,spr,ART,1010,1,staff,student")
	c.Night()
	c.Apply(store.GroupChange{ID: "stays", Remove: []schema.Member{schema.GroupID(cseWinter).Member()},
		Add: []schema.Member{schema.GroupID("course_2016win-art10101").Member()}, Follow: []schema.GroupID{"course_2016win-art10101"}})
	c.Today = "2016-03-28"
	c.Night()
	c.Want("course_2016spr-art10101", "staff")
	c.Want("stays", "stud")
}

func TestAMovedNestingKeepsItsEnd(t *testing.T) {
	soon, later := time.Now().AddDate(1, 0, 0), time.Now().AddDate(2, 0, 0)
	for name, ends := range map[string]struct{ old, next, want time.Time }{
		"alone": {old: soon, want: soon}, "outlasted": {soon, later, later}, "outlasting": {later, soon, later}, "endless": {next: soon},
	} {
		t.Run(name, func(t *testing.T) {
			c := followingWinter(t)
			offerInSpring(c)
			c.Night()
			c.Apply(store.GroupChange{ID: "nests", Add: []schema.Member{schema.GroupID(cseWinter).Member()}, Until: ends.old})
			if !ends.next.IsZero() {
				c.Apply(store.GroupChange{ID: "nests", Add: []schema.Member{schema.GroupID(cseSpring).Member()}, Until: ends.next})
			}
			c.Today = "2016-03-28"
			c.Night()
			c.Want("nests", "staff stud")
			if got := c.Group("nests").Until(store.Holder{Group: c.Group(cseSpring).Num}); got != store.StampOf(ends.want) {
				t.Errorf("it ends %v, want %v", got.Time(), ends.want)
			}
		})
	}
}

func TestAMoveNeverCancelsAnotherLink(t *testing.T) {
	c := followingWinter(t)
	offerInSpring(c)
	c.Night()
	c.Apply(store.GroupChange{ID: "nests", Link: []store.Link{{Relation: store.Excludes, Group: cseSpring}}})
	c.Today = "2016-03-28"
	c.Says("nests does not follow "+cseWinter, c.Sync("course", job.Applied).Warnings...)
	c.Want("nests", "ferpa mailonly prof tutor")
}

// lastDayOfBiennium has 300 more staff, whose appointments end that day.
func lastDayOfBiennium(t *testing.T) *jobtest.Campus {
	c := turning(t)
	c.Today = "2017-06-30"
	c.Append("appointments", jobtest.Rows("s%d,2015,075700,,,C,A,2015-07-01,2017-06-30", 0, 300))
	c.Append("budgets", jobtest.Rows("2015,%d,310,MANY", 1, 40))
	c.Night()
	followers(c, staff2015, "quiet staff")
	c.Today = "2017-07-01"
	return c
}

func renew(c *jobtest.Campus, count int) {
	c.Append("budgets", "2017,075700,310,HEALTH", jobtest.Rows("2017,%d,310,MANY", 1, 40))
	c.Append("appointments", "quiet,2017,075700,,,C,A,2017-07-01,", jobtest.Rows("s%d,2017,075700,,,C,A,2017-07-01,", 0, count))
}

func TestAPlaceThatMovesIsNoRemoval(t *testing.T) {
	for name, dropsThePast := range map[string]bool{"feeds keep the past": false, "feeds drop it": true} {
		t.Run(name, func(t *testing.T) {
			c := lastDayOfBiennium(t)
			if dropsThePast {
				c.Drop("budgets", ",310,")
				c.Drop("appointments", ",2015,075700,,,")
			}
			renew(c, 275)
			report := c.Sync("employee", job.Applied)
			if m := report.Memberships; m.Removed != 25 || m.Expired != 276 || report.Groups.Removed != 0 {
				t.Errorf("memberships %+v, groups %+v", m, report.Groups)
			}
			if !dropsThePast {
				c.Says("stays draws on "+staff2015+", whose members have moved to "+staff2017, report.Warnings...)
			}
			wantFollowers(c, c.Members(staff2017), "quiet", "staff")
			c.Want("stays", "")
			c.Sync("employee", job.Unchanged)
		})
	}
}

func TestAnUnreadableRenewalLiftsNoExclusion(t *testing.T) {
	c := lastDayOfBiennium(t)
	renew(c, 300)
	c.Replace("appointments", "quiet,2017,075700,,,C,A,2017-07-01,", "quiet,2017,075700,,,C,A,July,")
	c.Night()
	c.Want("excludes", "staff")
}

func TestHeldMoves(t *testing.T) {
	c := lastDayOfBiennium(t)
	renew(c, 100)
	c.Says("take 200 of 301 members from "+staff2015, c.Sync("employee", job.Held).Reasons...)
	c.Want("nests", c.Members(staff2015))
	review, err := job.Show(t.Context(), c.Store, "employee")
	c.Check(err)
	if last := review.GroupChanges[len(review.GroupChanges)-1]; last.ID != "excludes" || last.Follows != staff2017 || last.Added != nil {
		t.Errorf("the review shows %+v", last)
	}

	// An approval must not bring back a link that was taken away meanwhile.
	c.Apply(store.GroupChange{ID: "nests", Remove: []schema.Member{schema.GroupID(staff2015).Member()}})
	if _, err := job.Approve(t.Context(), c.Store, "employee", "", store.Author{}); !errors.Is(err, job.ErrConflict) {
		t.Errorf("the approval gave %v", err)
	}
	c.Sync("employee", job.Held)
	_, err = job.Show(t.Context(), c.Store, "employee")
	c.Check(err)
	_, err = job.Approve(t.Context(), c.Store, "employee", "", store.Author{})
	c.Check(err)
	wantFollowers(c, "", "quiet", "staff")
}
