package push

import (
	"encoding/json"
	"errors"
	"path/filepath"
	"reflect"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/groupsd/groupsd/internal/hold"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/store"
)

// These tests need no target. Those that do are in test/, with Samba.

type fixture struct {
	*Pusher
	t *testing.T
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// newFixture returns a pusher whose copy of course_a and course_b is up to date.
// It has no password, so any attempt to connect fails before the network.
func newFixture(t *testing.T, now func() time.Time) fixture {
	st, err := store.Create(filepath.Join(t.TempDir(), "db"), store.Options{Now: now})
	must(t, err)
	t.Cleanup(func() { must(t, st.Close()) })
	site, err := schema.NewSite("example.edu", "uw")
	must(t, err)
	d := directory.New(st, directory.Options{Site: site})
	must(t, d.Init(t.Context()))
	config := DefaultConfig()
	config.URLs, config.App, config.PasswordFile = []string{"ldaps://127.0.0.1:0"}, "ad", "missing"
	f := fixture{New(st, d, Options{Config: config, Dir: t.TempDir()}), t}
	f.change(store.ChangeSet{Apps: []schema.AppName{"ad"}, Groups: []store.GroupChange{
		{ID: schema.CourseReaders, Add: []schema.Member{schema.AppName("ad").Member()}},
		{ID: "course_a", Create: &store.Creation{Kind: schema.CourseGroup}},
		{ID: "course_b", Create: &store.Creation{Kind: schema.CourseGroup}},
	}})
	s := state{Place: f.place()}
	outlet, _, err := f.changes(st.Snapshot(), &s)
	must(t, err)
	s.Position, err = outlet.Position()
	must(t, err)
	must(t, f.save(t.Context(), s, nil, ""))
	return f
}

func (f fixture) change(c store.ChangeSet) {
	f.t.Helper()
	_, err := f.store.Update(f.t.Context(), func(*store.Snapshot) (*store.ChangeSet, error) { return &c, nil })
	must(f.t, err)
}

func (f fixture) unrelatedChange() {
	var c store.ChangeSet
	must(f.t, store.NewTable[string]("other").Put(&c, "key", uuid.NewString()))
	f.change(c)
}

func (f fixture) due() *directory.OutletChanges {
	f.t.Helper()
	snap := f.store.Snapshot()
	s, err := stateOf(snap)
	must(f.t, err)
	_, changes, err := f.changes(snap, &s)
	must(f.t, err)
	return changes
}

func TestStoringThePositionComesToRest(t *testing.T) {
	f := newFixture(t, nil)
	wantWrites := func(want uint64) {
		t.Helper()
		before := f.store.Snapshot().Seq()
		for range 3 {
			_, err := f.pushInTurn(t.Context(), mode{retry: true})
			must(t, err)
		}
		if got := f.store.Snapshot().Seq() - before; got != want {
			t.Errorf("idle pushes wrote %d times, want %d", got, want)
		}
	}
	wantWrites(0)
	for range idleEntries {
		f.unrelatedChange()
	}
	wantWrites(1)
}

func TestForgottenPositionMeansEverything(t *testing.T) {
	clock := make(chan time.Time, 1)
	clock <- time.Now()
	advance := func(d time.Duration) time.Time {
		now := (<-clock).Add(d)
		clock <- now
		return now
	}
	f := newFixture(t, func() time.Time { return advance(0) })
	f.unrelatedChange()
	if f.due().Any() {
		t.Fatal("something is due after an unrelated change")
	}
	advance(500 * 24 * time.Hour)
	f.unrelatedChange()
	if !f.due().All {
		t.Error("the log is gone, yet no reconcile is due")
	}
}

func TestOnlyAJobsDeletionIsSettled(t *testing.T) {
	f := newFixture(t, nil)
	a, b := f.store.Snapshot().GroupByID("course_a").UUID, f.store.Snapshot().GroupByID("course_b").UUID
	f.change(store.ChangeSet{Author: store.Author{Process: "job:course"}, Groups: []store.GroupChange{{ID: "course_a", Delete: true}}})
	f.change(store.ChangeSet{Groups: []store.GroupChange{{ID: "course_b", Delete: true}}})
	if due := f.due(); due.All || !reflect.DeepEqual(due.Groups, map[uuid.UUID]bool{a: true, b: true}) || !due.Settled[a] || due.Settled[b] {
		t.Errorf("with %v deleted by a job and %v by hand: %+v", a, b, due)
	}
}

func TestGuards(t *testing.T) {
	removing := func(groups int, action Action, lost, before int) (removals []*Change) {
		for range groups {
			removals = append(removals, &Change{Action: action, Remove: make([]string, lost), before: before})
		}
		return removals
	}
	for name, c := range map[string]struct {
		removals []*Change
		whole    census
		held     bool
	}{
		"too few to count":        {removing(19, Delete, 1, 1), census{19, 19}, false},
		"a tenth of the groups":   {removing(20, Delete, 0, 0), census{200, 0}, false},
		"more of the groups":      {removing(21, Delete, 0, 0), census{200, 0}, true},
		"a tenth of memberships":  {removing(10, Update, 10, 50), census{20, 1000}, false},
		"more of the memberships": {removing(10, Update, 11, 50), census{20, 1000}, true},
		"all of a small group":    {removing(1, Update, 199, 199), census{20, 9000}, false},
		"30% of a large group":    {removing(1, Update, 60, 200), census{20, 9000}, false},
		"more of a large group":   {removing(1, Update, 61, 200), census{20, 9000}, true},
	} {
		if reasons := DefaultConfig().Guards.judge(c.removals, c.whole); (len(reasons) > 0) != c.held {
			t.Errorf("%s: reasons %q", name, reasons)
		}
	}
}

func TestAHoldShownDuringAPushIsTheOnlyOneToApprove(t *testing.T) {
	f := newFixture(t, nil)
	s, err := stateOf(f.store.Snapshot())
	must(t, err)
	s.Hold = &Hold{ID: "first"}
	must(t, f.save(t.Context(), s, []*Change{{Name: "course_a"}}, ""))

	// A push that has the turn, and has read the state, replaces the hold after it is shown.
	must(t, f.turn.Acquire(t.Context(), 1))
	review, err := f.Show(t.Context())
	must(t, err)
	if review.ID != "first" || review.Removals[0].Name != "course_a" {
		t.Errorf("shown: %+v", review)
	}
	s.Hold = &Hold{ID: "second"}
	must(t, f.save(t.Context(), s, []*Change{{Name: "course_b"}}, ""))
	f.turn.Release(1)

	if _, err := f.Approve(t.Context(), ""); !errors.Is(err, hold.ErrReplaced) {
		t.Errorf("approving a hold that no one saw: %v", err)
	}
	// With no target to reach, an approval fails and the hold goes on waiting.
	_, err = f.Approve(t.Context(), "second")
	if waiting, _ := Held(f.store.Snapshot()); err == nil || waiting == nil {
		t.Errorf("an approval that could not be pushed gave %v and left %+v", err, waiting)
	}
}

func TestAHoldOfAnEarlierReleaseIsReviewed(t *testing.T) {
	f := newFixture(t, nil)
	var c store.ChangeSet
	must(t, store.NewTable[json.RawMessage]("push-state").Put(&c, "push", json.RawMessage(
		`{"hold":{"hold_id":"second","started":"2026-01-05T04:30:00Z","reasons":["too many"]},"shown":"first"}`)))
	f.change(c)
	if _, err := f.Approve(t.Context(), ""); !errors.Is(err, hold.ErrReplaced) {
		t.Errorf("approving a hold that no one saw: %v", err)
	}
	review, err := f.Show(t.Context())
	must(t, err)
	if want := (&Hold{ID: "second", Started: time.Date(2026, 1, 5, 4, 30, 0, 0, time.UTC), Reasons: []string{"too many"}}); !reflect.DeepEqual(review.Hold, want) {
		t.Errorf("shown: %+v", review.Hold)
	}
	must(t, f.Reject(t.Context(), "second"))
	if waiting, err := Held(f.store.Snapshot()); waiting != nil || err != nil {
		t.Errorf("after the rejection: %+v, %v", waiting, err)
	}
}
