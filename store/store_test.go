package store

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"go.etcd.io/bbolt"
	"go.uber.org/goleak"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store/internal/wire"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// fixture is a store whose clock the test moves.
type fixture struct {
	*Store
	t     testing.TB
	path  string
	clock atomic.Int64
}

func newFixture(t testing.TB) *fixture {
	f := &fixture{t: t, path: filepath.Join(t.TempDir(), "db")}
	f.clock.Store(time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC).UnixNano())
	f.open(Create)
	t.Cleanup(func() { f.must(f.Close()) })
	return f
}

func (f *fixture) must(err error) {
	f.t.Helper()
	if err != nil {
		f.t.Fatal(err)
	}
}

func (f *fixture) open(open func(string, Options) (*Store, error)) {
	s, err := open(f.path, Options{Now: func() time.Time { return time.Unix(0, f.clock.Load()) }})
	f.must(err)
	f.Store = s
}

func (f *fixture) reopen() {
	f.must(f.Close())
	f.open(Open)
}

func (f *fixture) pass(d time.Duration) { f.clock.Add(int64(d)) }

func (f *fixture) try(c *ChangeSet) (*Snapshot, error) {
	return f.Update(f.t.Context(), func(*Snapshot) (*ChangeSet, error) { return c, nil })
}

func (f *fixture) change(c *ChangeSet) *Snapshot {
	f.t.Helper()
	snap, err := f.try(c)
	f.must(err)
	return snap
}

func (f *fixture) groups(changes ...GroupChange) *Snapshot {
	f.t.Helper()
	return f.change(&ChangeSet{Groups: changes})
}

func people(ids ...schema.NetID) (rows []schema.Person) {
	for _, id := range ids {
		rows = append(rows, schema.Person{NetID: id, FamilyName: "Of " + string(id), Affiliations: schema.Staff})
	}
	return rows
}

func members(ids ...schema.NetID) (list []schema.Member) {
	for _, id := range ids {
		list = append(list, id.Member())
	}
	return list
}

func names(s *Snapshot, set Subjects) string {
	var list []string
	for n := range set.All() {
		list = append(list, s.Subject(n).Name)
	}
	slices.Sort(list)
	return strings.Join(list, " ")
}

func TestPersonSurvivesPacking(t *testing.T) {
	want := schema.Person{
		NetID: "zoe", Type: "shared", Owners: "a b", GivenName: "Zoë", FamilyName: strings.Repeat("K", 300), Mail: "m", Phone: "p",
		Address: "a", Title: "t", Department: "d", WorkerType: "w", WorkerStatus: "s", Sponsored: "vpn", StudentLevel: "l",
		StudentStatus: "e", Contingent: true, AcademicAffiliate: true, SemestersCompleted: 12,
		Extra: schema.Columns("").With("campus", "Tacoma"), Affiliations: schema.Alum, Suppression: 103,
	}
	f := newFixture(t)
	f.change(&ChangeSet{People: []schema.Person{want}})
	f.reopen()
	if got := f.Snapshot().Person("zoe").Person(); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestNumbersDoNotFollowTheFeed(t *testing.T) {
	f := newFixture(t)
	snap := f.change(&ChangeSet{People: people("b", "a"), Groups: []GroupChange{
		{ID: "one", Create: &Creation{Kind: schema.CourseGroup}, Add: members("z", "x")},
		{ID: "two", Create: &Creation{Kind: schema.CourseGroup}, Add: members("y")},
	}})
	var order string
	for p := range snap.People(0) {
		order += p.Name
	}
	if order != "abxyz" {
		t.Errorf("people are numbered in the order %s", order)
	}
}

func TestRefusedChangeLeavesNothing(t *testing.T) {
	f := newFixture(t)
	before := f.groups(GroupChange{ID: "a", Create: &Creation{}}, GroupChange{ID: "a_b", Create: &Creation{}, Add: []schema.Member{schema.GroupID("a").Member()}})
	for want, change := range map[string]GroupChange{
		"a -> a_b -> a":                 {ID: "a", Link: []Link{{Excludes, "a_b"}}},
		"a cannot go while a_b":         {ID: "a", Delete: true},
		"its stem c does not exist":     {ID: "c_d", Create: &Creation{}},
		"a_b already exists":            {ID: "a", Rename: &Renaming{ID: "a_b"}},
		"a: nobody does not exist":      {ID: "a", Add: members("nobody")},
		"a fed group cannot draw":       {ID: "f", Create: &Creation{Kind: schema.CourseGroup}, Link: []Link{{Requires, "a"}}},
		"anyone can hold a role, but c": {ID: "a", Add: []schema.Member{{Kind: schema.AnyoneMember}}},
	} {
		_, err := f.try(&ChangeSet{People: people("new"), Groups: []GroupChange{change}})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
		if f.Snapshot() != before || before.Person("new") != nil {
			t.Fatalf("%s: the state changed", want)
		}
	}
}

func TestExpiryHoldsAcrossRestart(t *testing.T) {
	f := newFixture(t)
	f.change(&ChangeSet{People: people("a", "b"), Groups: []GroupChange{
		{ID: "g", Create: &Creation{}, Add: members("a"), Until: f.Now().Add(time.Hour)}, {ID: "g", Add: members("b")}}})
	end := StampOf(f.Now().Add(time.Hour))
	f.must(f.Close())
	f.pass(2 * time.Hour)
	f.open(Open)
	if snap := f.Snapshot(); names(snap, snap.GroupByID("g").Effective) != "b" {
		t.Fatal("the ended membership is served")
	}
	for snap := f.Snapshot(); snap.committed().seq < 2; snap = f.Snapshot() {
		<-snap.Superseded()
	}
	steps, err := f.History(f.Snapshot(), 1)
	f.must(err)
	if steps[0].Time != end || steps[0].Author.Process != ExpiryProcess {
		t.Errorf("the expiry is recorded as %+v", steps[0].Change)
	}
}

func TestPastKnowsAnEndThatIsNotStoredYet(t *testing.T) {
	f := newFixture(t)
	end := f.Now().Add(time.Hour)
	snap := f.change(&ChangeSet{People: people("a"), Groups: []GroupChange{{ID: "g", Create: &Creation{}, Add: members("a"), Until: end}}})
	f.pass(2 * time.Hour)
	for at, want := range map[time.Time]string{end.Add(-time.Second): "a", end: ""} {
		past, err := f.Past(snap, 1, at)
		f.must(err)
		if got := names(snap, past[1].Effective); got != want {
			t.Errorf("at %v the members are %q, want %q", at, got, want)
		}
	}
}

func TestOldHistoryIsForgotten(t *testing.T) {
	f := newFixture(t)
	first := f.change(&ChangeSet{People: people("a", "b"), Groups: []GroupChange{{ID: "g", Create: &Creation{}, Add: members("a")}}})
	f.pass(402 * 24 * time.Hour)
	f.groups(GroupChange{ID: "other", Create: &Creation{}})
	f.reopen()
	snap := f.Snapshot()
	if steps, err := f.History(snap, 1); err != nil || len(steps) != 0 {
		t.Errorf("history is %v, %v", steps, err)
	}
	if _, err := f.Past(snap, 1, first.Time().Time()); !errors.Is(err, ErrForgotten) {
		t.Errorf("Past gives %v", err)
	}
	if _, err := f.Log(snap, 0, 10); !errors.Is(err, ErrForgotten) {
		t.Errorf("Log gives %v", err)
	}
	if past, err := f.Past(snap, 1, f.Now().Add(-time.Hour)); err != nil || names(snap, past[1].Effective) != "a" {
		t.Errorf("an hour ago: %v, %v", past, err)
	}
	if got := snap.Group(1).RosterModified[schema.Listed]; got != first.Time() {
		t.Errorf("RosterModified is %v", got.Time())
	}
}

func TestRows(t *testing.T) {
	table, archive := NewTable[[]int]("t"), NewArchive[time.Time]("a")
	f := newFixture(t)
	c := &ChangeSet{}
	f.must(errors.Join(table.Put(c, "k2", []int{2}), table.Put(c, "k1", []int{1}), table.Put(c, "x", nil), archive.Put(c, "when", f.Now())))
	first := f.change(c)
	c = &ChangeSet{}
	table.Delete(c, "k2")
	if second := f.change(c); table.Revision(first) == table.Revision(second) {
		t.Error("the revision did not move")
	}
	f.reopen()
	for snap, want := range map[*Snapshot][]int{first: {1, 2}, f.Snapshot(): {1}} {
		var got []int
		f.must(table.Scan(snap, "k", func(_ string, row []int) bool { got = append(got, row...); return true }))
		if !slices.Equal(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
	if when, found, err := archive.Get(f.Store, "when"); !found || err != nil || !when.Equal(f.Now()) {
		t.Errorf("the archive gives %v, %v, %v", when, found, err)
	}
}

func TestIndexFollowsEachSnapshot(t *testing.T) {
	f := newFixture(t)
	old := f.change(&ChangeSet{People: people("ann", "bob")})
	renamed := f.change(&ChangeSet{People: []schema.Person{{NetID: "ann", FamilyName: "Núñez-Featherstonehaugh"}}})
	ann := old.Person("ann").Num
	// The later snapshot builds the table that the earlier one then reads.
	if !renamed.PeopleBy(ByFamilyName, "núñez-featherstone").Has(ann) || !old.PeopleBy(ByFamilyName, "of a").Has(ann) {
		t.Error("ann is not found under the name that she has in each snapshot")
	}
	f.reopen()
	if got := f.Snapshot().PeopleBy(ByFamilyName, "of"); names(old, got) != "bob" {
		t.Errorf("found %q", names(old, got))
	}
}

func TestOpenRefusals(t *testing.T) {
	f := newFixture(t)
	if _, err := Open(f.path, Options{}); !errors.Is(err, ErrLocked) {
		t.Errorf("a second Open gives %v", err)
	}
	if _, err := Create(f.path, Options{}); !errors.Is(err, fs.ErrExist) {
		t.Errorf("a second Create gives %v", err)
	}
	if _, err := Open(f.path+"x", Options{}); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a missing file gives %v", err)
	}
	if info, err := os.Stat(f.path); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("the file is %v, %v", info.Mode(), err)
	}
	f.must(f.db.Update(func(tx *bbolt.Tx) error {
		w := &writer{tx: tx}
		w.write(metaBucket, formatKey, func(c *wire.Codec) { wire.Int(c, new(format+1)) })
		return w.err
	}))
	f.must(f.Close())
	if _, err := Open(f.path, Options{}); err == nil || !strings.Contains(err.Error(), "install a newer groupsd") {
		t.Errorf("a newer format gives %v", err)
	}
}
