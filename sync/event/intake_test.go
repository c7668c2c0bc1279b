package event

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/course"
	"github.com/groupsd/groupsd/sync/internal/jobtest"
	"github.com/groupsd/groupsd/sync/internal/mark"
	"github.com/groupsd/groupsd/sync/job"
)

const (
	cse142 = schema.GroupID("course_2016win-cse142a")
	fed    = "ferpa mailonly prof stud tutor"
)

// campus has synced the sample at hour 0, which begins 1 February 2016. Its clock shows hour 12.
type campus struct {
	*jobtest.Campus
	t   testing.TB
	in  *Intake
	now time.Time
}

func hour(n int) time.Time { return time.Date(2016, time.February, 1, n, 0, 0, 0, time.UTC) }

func newCampus(t testing.TB) *campus {
	c := &campus{Campus: jobtest.New(t), t: t, now: hour(12)}
	c.Restart(store.Options{Now: func() time.Time { return c.now }})
	c.Jobs = []job.Job{course.New(course.DefaultConfig())}
	c.in = &Intake{Store: c.Store, Config: DefaultConfig(), Zone: time.UTC}
	c.sync(0, job.Applied)
	return c
}

// sync runs the course job on feeds that are dated at an hour.
func (c *campus) sync(dated int, want job.Result) *job.Report {
	c.t.Helper()
	for _, name := range []string{"sections.csv", "enrollments.csv"} {
		c.Check(os.Chtimes(filepath.Join(c.Dir, name), hour(dated), hour(dated)))
	}
	c.Today = c.now.Format(time.DateOnly)
	return c.Sync("course", want)
}

func line(at int, action, section, netid string) string {
	return fmt.Sprintf(`{"id":"e","time":%q,"action":%q,"year":2016,"quarter":"win","curriculum":"CSE","course_number":142,"section":%q,"netid":%q}`,
		hour(at).Format(time.RFC3339), action, section, netid)
}

func add(at int, netid string) string  { return line(at, "add", "A", netid) }
func drop(at int, netid string) string { return line(at, "drop", "A", netid) }

func (c *campus) send(want Result, lines ...string) {
	c.t.Helper()
	got, err := c.in.Read(c.t.Context(), "f", strings.NewReader(strings.Join(lines, "\n")))
	c.Check(err)
	if got.Problems = nil; !reflect.DeepEqual(got, want) {
		c.t.Errorf("got %+v, want %+v", got, want)
	}
}

func (c *campus) wantBacklog(want Backlog) {
	c.t.Helper()
	if got, err := BacklogOf(c.Store.Snapshot()); err != nil || got != want {
		c.t.Errorf("the backlog is %+v, %v; want %+v", got, err, want)
	}
}

func TestEventsTouchStudentsOnly(t *testing.T) {
	c := newCampus(t)
	before := c.Store.Snapshot().Seq()
	c.send(Result{Applied: 2, Unchanged: 3}, add(1, "New"), drop(1, "stud"), drop(1, "prof"), drop(1, "tutor"), add(1, "ferpa"))
	if sets := c.Store.Snapshot().Seq() - before; sets != 1 {
		t.Errorf("%d change sets", sets)
	}
	c.sync(0, job.Unchanged)
	c.Want(cse142, "ferpa mailonly new prof tutor")
}

func TestAnEventFindsItsSectionWithoutTheZeros(t *testing.T) {
	c := newCampus(t)
	c.Append("sections", "2016,win,CSE,142,001,LAB")
	c.sync(0, job.Applied)
	c.send(Result{Applied: 1}, line(1, "add", "1", "stud"))
	c.sync(0, job.Unchanged)
	c.Want("course_2016win-cse142001", "stud")
}

func TestOrderAndRepetitionDoNotMatter(t *testing.T) {
	c, round := newCampus(t), 0
	rapid.Check(t, func(t *rapid.T) {
		round++
		id, latest, want := fmt.Sprint("s", round), 0, false
		var pending []message
		for _, n := range rapid.SliceOfN(rapid.IntRange(2, 9), 1, 6).Draw(t, "events") {
			if n > latest {
				latest, want = n, n%2 == 0
			}
			pending = append(pending, message{Data: []byte(line(n/2, []string{"add", "drop"}[n%2], "A", id))})
		}
		for len(pending) > 0 {
			n := rapid.IntRange(1, len(pending)).Draw(t, "batch")
			_, err := c.in.apply(t.Context(), pending[:n])
			c.Check(err)
			pending = pending[n:]
		}
		if got := strings.Contains(c.Members(cse142)+" ", " "+id+" "); got != want {
			t.Fatalf("membership is %v", got)
		}
	})
}

func TestTheLaterOfFeedAndEventWins(t *testing.T) {
	c := newCampus(t)
	c.send(Result{Applied: 3}, add(2, "early"), add(6, "late"), drop(6, "stud"))
	c.sync(4, job.Applied)
	c.Want(cse142, "ferpa late mailonly prof tutor")
	c.send(Result{Stale: 1, Overtaken: 1}, add(2, "early"), drop(3, "ferpa"))
	c.sync(8, job.Applied)
	c.Want(cse142, fed)
	c.sync(4, job.Applied)
	c.Want(cse142, "ferpa late mailonly prof tutor")
}

func TestMarksArePruned(t *testing.T) {
	c := newCampus(t)
	c.send(Result{Applied: 1, Waiting: 1}, add(2, "new"), line(2, "add", "Z", "new"))
	c.now = hour(31 * 24)
	c.sync(31*24, job.Applied)
	c.Check(mark.Each(c.Store.Snapshot(), "", func(p mark.Place, _ mark.Mark) { t.Errorf("%v is left", p) }))
	c.send(Result{Overtaken: 1}, add(2, "new"))
	c.Says("no longer remembered", c.sync(1, job.Failed).Error)
}

func TestApprovalYieldsToNewerEvents(t *testing.T) {
	c := newCampus(t)
	clean := c.Read("enrollments")
	c.Append("enrollments", jobtest.Rows("2016,win,CSE,142,A,s%d,student", 0, 30))
	c.sync(1, job.Applied)
	c.Write("enrollments", clean+"2016,win,CSE,142,A,joiner,student\n2016,win,CSE,142,A,both,student\n")
	c.Drop("enrollments", "A,tutor,ta")
	c.Replace("enrollments", "A,ferpa,student", "A,ferpa,ta")
	c.Append("sections", "2016,win,CSE,142,B,NEW")
	c.sync(2, job.Held)
	c.now = hour(14)
	c.send(Result{Applied: 3, Unchanged: 3, Waiting: 1}, add(13, "s1"), drop(13, "s2"), drop(13, "joiner"), add(13, "both"),
		add(13, "tutor"), drop(13, "ferpa"), line(13, "add", "B", "s3"))
	_, err := job.Approve(t.Context(), c.Store, "course", "", store.Author{})
	c.Check(err)
	c.Want(cse142, "both ferpa mailonly prof s1 stud tutor")
	c.Want("course_2016win-cse142b", "s3")
	if got := c.Names(c.Group(cse142).Instructors); got != "ferpa prof" {
		t.Errorf("the instructors are %q", got)
	}
	c.sync(2, job.Unchanged)
}

func TestAFutureTimePinsNothing(t *testing.T) {
	c := newCampus(t)
	c.send(Result{Applied: 2}, add(900, "a"), add(900, "b"))
	c.send(Result{Applied: 1, Stale: 1}, drop(12, "a"), add(900, "a"))
	c.sync(12, job.Unchanged)
	c.now = hour(40)
	c.sync(40, job.Applied)
	c.send(Result{Stale: 1}, add(900, "b"))
	c.Want(cse142, fed)
}

func TestEventsWaitForTheirSection(t *testing.T) {
	c := newCampus(t)
	c.send(Result{Waiting: 3}, line(5, "add", "B", "a"), line(5, "add", "B", "b"), line(6, "drop", "B", "b"))
	c.sync(1, job.Unchanged)
	c.wantBacklog(Backlog{Waiting: 2})
	c.Append("sections", "2016,win,CSE,142,B,NEW")
	c.sync(2, job.Applied)
	c.wantBacklog(Backlog{})
	c.Drop("sections", "NEW")
	c.sync(3, job.Unchanged)
	c.Want("course_2016win-cse142b", "a")
}

func TestAnEventIsJudgedByItsOwnDayOnCampus(t *testing.T) {
	c := newCampus(t)
	const after = 47 * 24 // 19 March begins
	c.now, c.in.Zone = hour(after+30), time.FixedZone("", -8*3600)
	c.sync(after+30, job.Unchanged)
	c.send(Result{Applied: 1, Frozen: 2}, add(after+7, "a"), add(after+8, "b"), drop(after+8, "a"))
	c.Want(cse142, "a "+fed)
}

func TestMalformedEventsAreSetAside(t *testing.T) {
	c := newCampus(t)
	good := add(1, "new")
	for text, cause := range map[string]string{
		"{": "not valid JSON", "[1]": "not a JSON object", "{}": "time is missing", strings.Repeat("x", 70000): "max_event_bytes",
		add(1, "a b"): "not a NetID", line(1, "swap", "A", "a"): "neither add nor drop",
		strings.Replace(good, "Z", "", 1): "with a zone", strings.Replace(good, `"id":"e"`, `"role":"ta"`, 1): "not student",
	} {
		result, err := c.in.Read(t.Context(), "f", strings.NewReader(text+"\n"+good))
		if err != nil || result.SetAside != 1 || result.Total() != 2 {
			t.Fatalf("%.80s: %+v, %v", text, result, err)
		}
		c.Says("f: line 1", result.Problems[0].Origin)
		c.Says(cause, result.Problems[0].Cause)
	}
	c.Want(cse142, "ferpa mailonly new prof stud tutor")
	c.send(Result{SetAside: 1}, "{")
	c.wantBacklog(Backlog{SetAside: 8})
	c.now, c.in.Config.MaxSetAside = hour(13), 2
	c.send(Result{SetAside: 3}, "a", "b", "c")
	if list, err := ListSetAside(c.Store.Snapshot()); err != nil || len(list) != 2 || list[0].Text != "b" {
		t.Errorf("kept %v, %v", list, err)
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	a, b := add(1, "a"), strings.NewReplacer("142", `"142"`, "win", "Winter", "CSE", " cse ").Replace(drop(1, "STUD"))
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(a + "\r\n" + b)
	for _, text := range []string{"\ufeff" + a + "\r\n\r\n" + b + "\r\n", a + "\r" + b, wide, "[\n" + a + ",\n" + b + "]"} {
		c := newCampus(t)
		c.send(Result{Applied: 2}, text)
		c.Want(cse142, "a ferpa mailonly prof tutor")
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(add(1, "stud")))
	f.Add([]byte("[" + drop(1, "a") + ",{\"time\":[]}]"))
	f.Fuzz(func(t *testing.T, input []byte) {
		err := split(strings.NewReader(string(input)), 512, func(_ string, data []byte) error {
			if e, fault := parse(data, course.Naming{}); fault == nil {
				id, groupErr := schema.ParseGroupID(string(e.Group))
				netid, netidErr := schema.ParseNetID(string(e.NetID))
				if groupErr != nil || netidErr != nil || id.Parent() != schema.CourseStem || netid != e.NetID ||
					mark.TermOf(id) != "course_"+e.section.Term.String() || !store.StampOf(e.time).Time().Equal(e.time) {
					t.Errorf("%q gave %+v", data, e)
				}
			}
			return nil
		})
		if err != nil {
			t.Error(err)
		}
	})
}
