package store

import (
	"slices"
	"testing"
	"time"

	"go.etcd.io/bbolt"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store/internal/wire"
)

// examSite has a class of ann, bob and cy, and an exam for it that excludes barred.
func examSite(t *testing.T) *fixture {
	f := newFixture(t)
	f.change(&ChangeSet{People: people("ann", "bob", "cy")})
	f.groups(
		GroupChange{ID: "class", Create: &Creation{Kind: schema.CourseGroup}, Add: members("ann", "bob", "cy")},
		GroupChange{ID: "barred", Create: &Creation{}, Add: members("ann")},
		GroupChange{ID: "exam", Create: &Creation{}, Add: nest("class"), Link: []Link{{Excludes, "barred"}}},
	)
	return f
}

func nest(id schema.GroupID) []schema.Member { return []schema.Member{id.Member()} }

// want checks a group's members, and that a restart would give the same state.
func (f *fixture) want(t *testing.T, id schema.GroupID, members string) {
	t.Helper()
	_, err := f.Check(t.Context())
	f.must(err)
	if snap := f.Snapshot(); names(snap, snap.GroupByID(id).Effective) != members {
		t.Errorf("%s holds %q, want %q", id, names(snap, snap.GroupByID(id).Effective), members)
	}
}

func TestLeavingPassesNoExclusion(t *testing.T) {
	f := examSite(t)
	f.change(&ChangeSet{Leave: []schema.NetID{"ann"}})
	f.want(t, "exam", "bob cy")
	f.change(&ChangeSet{Retire: members("ann")})
	f.groups(GroupChange{ID: "class", Add: members("ann", "dee")})
	f.want(t, "class", "ann bob cy dee")
	f.want(t, "exam", "bob cy dee")
}

func TestARenamedPersonKeepsAll(t *testing.T) {
	f := examSite(t)
	was := *f.Snapshot().Person("ann")
	f.groups(GroupChange{ID: "other", Create: &Creation{Kind: schema.CourseGroup}, Add: members("ann2"), Promote: []schema.NetID{"ann2"}})
	f.change(&ChangeSet{Renames: []NetIDChange{{From: "ann", To: "ann2"}, {From: "bob", To: "cy"}, {From: "cy", To: "bob"}}})
	snap := f.groups(GroupChange{ID: "class", Add: members("ann")}) // a feed that is behind
	f.want(t, "class", "ann2 bob cy")
	f.want(t, "exam", "bob cy")
	is := snap.Person("ann2")
	if is.UUID != was.UUID || snap.Person("ann") != nil || snap.Bearer("ann") != is || !snap.GroupByID("other").Instructors.Has(is.Num) {
		t.Errorf("ann2 is %+v, and was %+v", is, was)
	}
	if _, err := f.try(&ChangeSet{Renames: []NetIDChange{{From: "ann2", To: "bob"}}}); err == nil {
		t.Error("a NetID in use was taken")
	}
	if snap = f.change(&ChangeSet{People: people("ann")}); !snap.MemberOf(snap.Bearer("ann").Num).Empty() {
		t.Error("the next holder of the NetID inherits groups")
	}
}

func TestAPlaceholderIsNumberedOnArrival(t *testing.T) {
	f := examSite(t)
	waiting := f.groups(GroupChange{ID: "class", Add: members("zed")}).Person("zed").UUID
	snap := f.change(&ChangeSet{People: people("abe", "zed")})
	f.want(t, "exam", "bob cy zed")
	zed := snap.Person("zed")
	steps, err := f.History(snap, snap.GroupByID("class").Num)
	f.must(err)
	if zed.Num < snap.Person("abe").Num || zed.UUID != waiting || len(steps) != 2 || !steps[0].Added.Has(zed.Num) {
		t.Errorf("zed is %+v, with the history %+v", zed, steps)
	}
}

func TestAReissuedNetIDOwnsNothingUntilNamedAgain(t *testing.T) {
	f := examSite(t)
	owned := func(owners string, c ChangeSet) string {
		f.pass(time.Hour)
		c.People = append(c.People, schema.Person{NetID: "dept", Type: schema.SharedNetID, Owners: owners})
		f.change(&c)
		f.reopen()
		return names(f.Snapshot(), f.Snapshot().Owners(f.Snapshot().Person("dept")))
	}
	got := []string{
		owned("ann bob", ChangeSet{}),
		owned("ann bob", ChangeSet{Retire: members("ann"), People: people("ann")}),
		owned("bob", ChangeSet{Renames: []NetIDChange{{From: "bob", To: "rob"}}}),
		owned("ann bob", ChangeSet{People: people("bob")}),
	}
	if want := []string{"ann bob", "bob", "rob", "ann"}; !slices.Equal(got, want) {
		t.Errorf("the owners are %q, want %q", got, want)
	}
}

func TestACutLetsNoOneIn(t *testing.T) {
	f := examSite(t)
	f.groups(
		GroupChange{ID: "needs", Create: &Creation{}, Add: members("ann", "bob"), Link: []Link{{Requires, "barred"}}},
		GroupChange{ID: "wrap", Create: &Creation{}, Add: nest("barred")},
		GroupChange{ID: "deep", Create: &Creation{}, Add: nest("class"), Link: []Link{{Excludes, "wrap"}}},
	)
	for _, id := range []schema.GroupID{"exam", "needs", "wrap"} {
		f.groups(GroupChange{ID: id, Cut: []schema.GroupID{"barred"}})
	}
	snap := f.groups(GroupChange{ID: "barred", Remove: members("ann")})
	if uses := snap.UsesOf(snap.GroupByID("barred").Num); uses != nil {
		t.Errorf("it is still used: %v", uses)
	}
	for id, members := range map[schema.GroupID]string{"exam": "bob cy", "needs": "", "wrap": "", "deep": "bob cy"} {
		f.want(t, id, members)
	}
	f.groups(GroupChange{ID: "exam", Unlink: []Link{{Excludes, "barred"}}})
	f.want(t, "exam", "ann bob cy")
}

func TestMigrationRestoresWhomAGoneGroupKeptOut(t *testing.T) {
	f := examSite(t)
	f.groups(GroupChange{ID: "graders", Create: &Creation{}, Add: members("bob"), Link: []Link{{Excludes, "class"}}})
	gone := *f.Snapshot().GroupByID("class")
	f.groups(GroupChange{ID: "class", Delete: true})
	gone.Direct, gone.Terms = Subjects{}, noTerms
	f.must(f.db.Update(func(tx *bbolt.Tx) error {
		w := &writer{tx: tx}
		w.write(rosterBucket, numKey(gone.Num), gone.describeRoster)
		w.write(metaBucket, formatKey, func(c *wire.Codec) { wire.Int(c, new(1)) })
		return w.err
	}))
	f.reopen()
	f.want(t, "graders", "")
}

func TestOnlyWhatIsNewNeedsTheNewFormat(t *testing.T) {
	f := examSite(t)
	snap := f.groups(GroupChange{ID: "class", Add: members("zed")})
	for want, changes := range map[int][]ChangeSet{
		1: {{Leave: []schema.NetID{"ann"}}, {People: people("abe")}, {People: people("zed"), format: 1}, {Groups: []GroupChange{{ID: "class", Delete: true}}}},
		2: {{People: people("zed")}, {Renames: []NetIDChange{{From: "ann", To: "x"}}}, {Groups: []GroupChange{{ID: "exam", Follow: []schema.GroupID{"class"}}}},
			{MinFormat: 2}, {Groups: []GroupChange{{ID: "loaded", Create: &Creation{Kind: schema.LoaderGroup}}}}},
	} {
		for _, c := range changes {
			if d, err := snap.apply(&c); err != nil || d.needs != want {
				t.Errorf("%+v: %v, or it does not need format %d", c, err, want)
			}
		}
	}
}

func TestAnExpiringNestingLeavesACutOffCopy(t *testing.T) {
	f := examSite(t)
	f.groups(
		GroupChange{ID: "wrap", Create: &Creation{}, Add: nest("barred")},
		GroupChange{ID: "deep", Create: &Creation{}, Add: nest("class"), Link: []Link{{Excludes, "wrap"}}},
	)
	f.groups(GroupChange{ID: "wrap", Cut: []schema.GroupID{"barred"}})
	f.groups(GroupChange{ID: "barred", Remove: members("ann"), Add: members("bob")})
	f.groups(GroupChange{ID: "wrap", Add: nest("barred"), Until: f.Now().Add(time.Hour)})
	f.want(t, "deep", "cy")
	f.pass(2 * time.Hour)
	f.groups()
	f.want(t, "deep", "bob cy")
}
