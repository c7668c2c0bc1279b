package imports_test

import (
	"strings"
	"testing"
	"time"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/directory/internal/campustest"
	"github.com/groupsd/groupsd/store"
)

func TestOneChangeSetAndThenOnlyDifferences(t *testing.T) {
	s := newSite(t)
	text := "App:R&D_1 ann bob~5 ghost\nApp:banned bob\nall @App:R&D_1 cy -App:banned"
	s.opts.DryRun = true
	s.says(s.idle(text), "unknown-person ghost: ghost is not in the people feed; left out of App:R&D_1")
	s.opts.DryRun = false
	before := s.Store.Snapshot().Seq()
	s.run(text)
	campustest.Expect(t, "change sets", s.Store.Snapshot().Seq()-before, 1)
	s.has("app_r-and-d.1", "ann bob")
	s.has("all", "ann cy")
	s.idle(text)

	s.Clock.Add(int64(5 * 24 * time.Hour))
	s.Staff("ghost")
	s.has("app_r-and-d.1", "ann")
	campustest.Expect(t, "findings", s.run(strings.Replace(text, "bob~5", "", 1)), "")
	s.has("all", "ann cy ghost")
}

func TestOnlyAServiceAdministratorImports(t *testing.T) {
	s := newSite(t)
	s.Create("ann", "u_ann_old", directory.Edit{})
	s.opts.Stem = "u_ann_old"
	for _, s.opts.DryRun = range []bool{false, true} {
		_, err := s.As("ann").Import(t.Context(), source("a ann"), s.opts)
		campustest.Expect(t, "an import by the stem's admin", campustest.CodeOf(err), directory.InsufficientAccess)
	}
	_, err := s.As("ann").VerifyImport(source("a ann"), s.opts.Stem)
	campustest.Expect(t, "a verification", campustest.CodeOf(err), directory.InsufficientAccess)
	s.says(s.run("a ann"), "sight u_ann_old: the admins of this stem")
}

func TestOthersGroupsAreNeverTaken(t *testing.T) {
	s := newSite(t)
	s.Create("", "uw_x", directory.Edit{})
	s.Create("", "uw_x_mine", directory.Edit{Add: s.Members("eve")})
	s.says(s.run("mine ann\nmine:sub ann\nA_B ann\na.b bob\nf:g ann\nok @mine cy\n"+strings.Repeat("n", 130)+" ann"),
		"uw_x_mine exists, and this import did not make it", "mine:sub: left out: its folder is left out",
		"A_B: left out: uw_x_a.b would also be the ID of a.b", "a.b: left out", "longer than 128", "its member group mine is not imported")
	s.has("mine", "eve")
	s.has("ok", "cy")
	s.has("a.b", "absent")

	s.Create("", "uw_x_f_g_hand", directory.Edit{Add: s.Members("dee")})
	s.says(s.run("ok cy\nOK bob"), "uw_x_f_g stays as a stem", "OK: left out")
	s.has("mine", "eve")
	s.has("ok", "cy")
	s.has("f_g", "")
	s.has("f_g_hand", "dee")

	s.opts.Stem = "uw"
	s.says(s.run("org ann\nemployee ann\nx ann"), "only the feeds make groups", "an affiliation group", "uw_x exists")
	for _, s.opts.Stem = range []schema.GroupID{"u", "u_groups", "course", "uw_org_x", "uw_no_stem", "ann"} {
		if _, err := s.As("").Import(t.Context(), source("admins ann"), s.opts); err == nil {
			t.Errorf("%s took an import", s.opts.Stem)
		}
	}
}

func TestNoOneViewsMore(t *testing.T) {
	s := newSite(t)
	text := `f is=folder admin=eve admin=ann
		f:secret bob admin=ann updater=cy updater=dee viewer=dee
		f:outer @f:secret viewer=anyone admin=ann
		f:open cy viewer=anyone updater=cy admin=ann`
	s.says(s.run(text), "cy is not made updater", "eve is made creator, not admin", "sight f:outer: it draws on uw_x_f_secret, so these view it only if they may view that too: anyone")
	for caller, want := range map[string]string{"ann": "bob", "dee": "bob", "bob": "refused", "cy": "refused", "eve": "refused"} {
		s.shows(caller, "f_secret", want)
		s.shows(caller, "f_outer", want)
		s.shows(caller, "f_open", "cy")
	}
	campustest.Expect(t, "an updater of an open group", s.Try("cy", "uw_x_f_open", directory.Edit{Remove: s.Members("ann")}), 0)
	campustest.Expect(t, "a folder's admin taking a group", s.Try("eve", "uw_x_f_secret", s.Grant(schema.Admin, "eve")), directory.InsufficientAccess)
	campustest.Expect(t, "the folder's admins", len(s.group("f").Holders(schema.Admin)), 1)

	s.opts.Classification, s.opts.WidenRoles, s.opts.Viewers = schema.Public, true, s.Members("bob")
	campustest.Expect(t, "findings", s.run(text), "")
	s.shows("cy", "f_secret", "bob")
	s.shows("bob", "f_secret", "bob")
	s.shows("eve", "f_outer", "bob")
	s.shows("eve", "f_secret", "refused")
}

func TestALostExclusionLetsNoOneIn(t *testing.T) {
	for name, rest := range map[string]string{
		"outside":       "b bob is=outside",
		"a clash":       "b bob\nB",
		"a lost source": "b @d\nd @e\ne bob is=outside",
		"partial":       "b is=partial",
		"anyone":        "b anyone",
		"a cycle":       "b @d\nd @b @e\ne bob @d",
		"its own":       "b @c",
	} {
		t.Run(name, func(t *testing.T) {
			s := newSite(t)
			said := s.run("a ann bob\nc @a -b\ntop @a -c\n" + rest)
			s.has("a", "ann bob")
			s.has("c", "")
			s.has("top", "")
			s.says(said, "closed c: it gets no members", "closed top")
		})
	}
}

func TestAnExclusionThatFailsLaterTakesForce(t *testing.T) {
	s := newSite(t)
	s.run("a ann bob\nb @d\nd bob\nc @a -b")
	s.Create("", "uw_hand", directory.Edit{Add: s.Members("ann", "bob"), Exclude: campustest.IDs("uw_x_b")})
	text := "a ann bob\nb @d\nd bob is=outside\nc @a -b"
	s.says(s.idle(text), "uw_x_b keeps people out of other groups")
	s.has("c", "ann")

	s.run("a ann bob\nc @a")
	s.has("b", "absent")
	campustest.Expect(t, "a group that excluded a deleted one", s.Roster("", "uw_hand"), "[ann]")
}

func TestCyclesThroughHandMadeLinks(t *testing.T) {
	s := newSite(t)
	s.run("a ann\nb bob @c\nc cy")
	s.Create("", "uw_hand", directory.Edit{Add: s.Members("group:uw_x_a")})
	s.Edit("", "uw_x_c", directory.Edit{Add: s.Members("group:uw_hand")})
	s.says(s.run("a ann @b\nb bob @c\nc cy"), "cycle a: its member group b is left out: uw_x_a -> uw_x_b -> uw_x_c -> uw_hand -> uw_x_a")
	s.run("a ann @b\nb bob\nc cy")
	s.has("a", "ann bob")
}

func TestRenamesKeepTheGroup(t *testing.T) {
	s := newSite(t)
	s.run("f is=folder key=f\nf:a ann key=1\nf:b bob key=2\nc cy key=3\nuser @f:a")
	a, b := s.group("f_a").UUID, s.group("f_b").UUID
	s.run("g is=folder key=f\ng:b ann key=1\ng:a bob key=2\nc dee key=4\nuser @g:b")
	s.run("g is=folder key=f\ng:a ann key=1\ng:b bob key=2\nc dee key=4\nuser @g:a")
	campustest.Expect(t, "UUIDs", s.group("g_a").UUID == a && s.group("g_b").UUID == b, true)
	s.has("f", "absent")
	s.has("c", "dee")
	s.has("user", "ann")

	s.Create("", "uw_x_g_a_hand", directory.Edit{})
	text := "h is=folder key=f\nh:a ann eve key=1\nh:b bob key=2\nc dee key=4\nuser @h:a"
	s.says(s.run(text), "name h: stays uw_x_g: it would become uw_x_h, but a group under it cannot move")
	s.has("g_a", "ann eve")

	_, err := s.As("").RenameGroup(t.Context(), "uw_x_c", "uw_x_mine", directory.UnderStem)
	s.Must(err)
	s.says(s.idle(text), "hand-edit c: stays uw_x_mine: it was renamed here from uw_x_c")

	_, err = s.As("").RenameGroup(t.Context(), "uw_x", "uw_y", directory.UnderStem)
	s.Must(err)
	s.opts.Stem = "uw_y"
	s.run(strings.Replace(text, "dee", "cy", 1))
	campustest.Expect(t, "under a renamed stem", s.Roster("", "uw_y_mine")+s.Roster("", "uw_y_user"), "[cy][ann eve]")
}

func TestAnExportWithoutKeysMatchesByName(t *testing.T) {
	s := newSite(t)
	s.run("a ann key=1")
	was := s.group("a").UUID
	s.run("a bob key=")
	s.run("a cy key=1")
	campustest.Expect(t, "the UUID", s.group("a").UUID, was)
	s.has("a", "cy")
}

func TestHandEditsStayAndAreReported(t *testing.T) {
	s := newSite(t)
	s.run("a ann bob cy is=first\nb ann")
	s.Edit("", "uw_x_a", directory.Edit{Add: s.Members("dee"), Remove: s.Members("bob"), Description: new("mine"), Grant: s.Grant(schema.Viewer, "eve").Grant})
	_, err := s.As("").DeleteGroup(t.Context(), "uw_x_b")
	s.Must(err)
	text := "a ann bob eve is=first\nb ann"
	const kept = "uw_x_a keeps what was changed here: its description, +member dee, +viewer eve, -member bob"
	s.says(s.run(text), kept, "uw_x_b was deleted here")
	s.shows("eve", "a", "ann dee eve")
	s.has("b", "ann")
	s.says(s.idle(text), kept)
	s.says(s.run("a ann bob eve is=second\nb ann"), "its description was changed both here and at the source")
	campustest.Expect(t, "the description", s.group("a").Description, "second")
}

func TestAMassRemovalTakesForce(t *testing.T) {
	s := newSite(t)
	crowd := campustest.Crowd(1000)
	s.Staff(crowd...)
	line := func(name string, size int) string { return name + " " + strings.Join(crowd[:size], " ") + "\n" }
	s.opts.Viewers = s.Members("eve")
	rest := "c ann\nd ann\ne ann"
	s.run(line("a", 1000) + line("b", 200) + rest)
	s.says(s.idle(line("a", 800)+line("b", 200)+rest), "it would remove 200 of 1203 memberships")
	s.says(s.idle(line("a", 1000)+line("b", 130)+rest), "it would take 70 of 200 members from uw_x_b")
	s.says(s.idle(line("a", 1000)+line("b", 200)), "it would delete 3 of 5 groups")
	s.opts.Viewers, s.opts.Classification = nil, schema.Public
	s.says(s.idle(line("a", 1000)+line("b", 200)+rest), "it would take away 5 of 5 roles", "the classification of 5 of 5")

	s.opts.Force = true
	_, err := s.As("").Import(t.Context(), source("f is=folder"), s.opts)
	campustest.Expect(t, "a source without groups", campustest.CodeOf(err), directory.Unwilling)
	s.run(rest)
	s.has("a", "absent")
}

func TestExchangeMailNeverCarriesAPrivateGroup(t *testing.T) {
	s := newSite(t)
	s.run("list ann viewer=anyone\nsecret bob")
	s.Create("", "uw_hand", directory.Edit{Add: s.Members("group:uw_x_list"), Exchange: new(true)})
	text := "list ann @secret viewer=anyone\nsecret bob"
	s.says(s.idle(text), "it would switch off Exchange mail for uw_hand")
	s.opts.Force = true
	s.says(s.run(text), "since uw_x_secret is restricted")
	campustest.Expect(t, "mail", s.Store.Snapshot().GroupByID("uw_hand").Exchange, false)
}

func TestPeopleOverTime(t *testing.T) {
	s := newSite(t)
	text := "a ann bob cy@Example.edu dee@elsewhere.edu eve EVE admin=ann"
	s.says(s.run(text), `"dee@elsewhere.edu" is not a NetID`, "eve is also the login of EVE")
	s.has("a", "ann bob cy")

	s.Feed(store.ChangeSet{Leave: []schema.NetID{"ann"}, Renames: []store.NetIDChange{{From: "bob", To: "rob"}}})
	campustest.Says(t, s.idle(text), "hand-edit", false)
	s.Feed(store.ChangeSet{Retire: s.Members("ann")})
	s.run(text)
	s.Staff("ann")
	for range 2 {
		s.says(s.run(text), "its new holder is not made member of a", "its new holder is not made admin of a")
		s.has("a", "rob cy")
		s.shows("ann", "a", "refused")
	}
	s.run("a rob cy")
	s.run("a rob cy ann")
	s.has("a", "rob cy ann")
}

func TestADoubtfulLoginStaysBarred(t *testing.T) {
	s := newSite(t)
	s.run("barred bob\nother bob")
	s.Create("", "uw_hand", directory.Edit{Add: s.Members("ann", "bob"), Exclude: campustest.IDs("uw_x_barred")})
	s.says(s.run("barred bob\nother bob BOB"), "bob is also the login of BOB")
	s.has("other", "")
	campustest.Expect(t, "the group that excludes them", s.Roster("", "uw_hand"), "[ann]")
}

func TestLaterStartsComeWithoutARun(t *testing.T) {
	s := newSite(t)
	s.run("a ann^3 bob^3~9 cy^3 dee^3 eve^3")
	text := "a ann^3 bob^3~9 cy^7 dee^3"
	s.run(text)
	s.idle(text)
	s.has("a", "")
	s.Clock.Add(int64(4 * 24 * time.Hour))
	s.has("a", "ann bob dee")
	campustest.Expect(t, "findings", s.run("a ann bob^3~9 cy^7"), "")
	s.has("a", "ann bob")
	s.Clock.Add(int64(5 * 24 * time.Hour))
	s.has("a", "ann cy")
}
