package policy_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/directory/internal/campustest"
	"github.com/groupsd/groupsd/store"
)

func TestTimestampsFollowWhatIsSeen(t *testing.T) {
	c := campustest.Named(t)
	stamps := func() (all []string) {
		for _, ask := range [][2]string{{"paula", "group:u_paula_lab"}, {"app:web", "group:u_paula_lab"}, {"outsider", "group:u_paula_lab"}, {"outsider", "tam"}} {
			all = append(all, c.Search(c.As(ask[0]), c.DN(ask[1]), "(cn=*)", "modifyTimestamp")[0].Attrs["modifyTimestamp"][0])
		}
		return all
	}
	c.Staff("outsider")
	for _, test := range []struct {
		change func()
		moved  []bool // for the admin, a member, an outsider; and tam's own entry
	}{
		{func() { c.Edit("paula", "u_paula_lab", directory.Edit{Remove: c.Members("tam")}) }, []bool{true, true, false, false}},
		{func() { c.Edit("paula", "u_paula_lab", directory.Edit{Add: c.Members("vance")}) }, []bool{false, false, false, false}},
		{func() { c.Edit("paula", "u_paula_lab", directory.Edit{Description: new("x")}) }, []bool{true, true, true, false}},
		// The admin loses the member's name, and then does not learn of their leaving.
		{func() { c.Feed(store.ChangeSet{People: []schema.Person{{NetID: "vance", Suppression: 200}}}) }, []bool{true, true, false, false}},
		{func() { c.Feed(store.ChangeSet{Leave: []schema.NetID{"vance"}}) }, []bool{false, false, false, false}},
		{func() { c.Staff("tam") }, []bool{false, false, false, true}},
	} {
		before := stamps()
		test.change()
		var moved []bool
		for i, after := range stamps() {
			moved = append(moved, after != before[i])
		}
		if !slices.Equal(moved, test.moved) {
			t.Errorf("got %v, want %v", moved, test.moved)
		}
	}
}

func TestGroupTimestampFollowsTheOwnersThatAreShown(t *testing.T) {
	c := campustest.New(t)
	c.Staff("ann", "bob", "cy")
	suppress := func(code schema.Suppression) func() {
		return func() {
			c.Feed(store.ChangeSet{People: []schema.Person{{NetID: "cy", Affiliations: schema.Staff, Suppression: code}}})
		}
	}
	c.Create("ann", "u_ann_g", directory.Edit{})
	stamp := func(caller string) string {
		return c.Search(c.As(caller), campustest.GroupsDN, "(cn=u_ann_g)", "modifyTimestamp")[0].Attrs["modifyTimestamp"][0]
	}
	moves := func(caller string, change func()) bool {
		before := stamp(caller)
		change()
		return stamp(caller) != before
	}
	cy := c.Grant(schema.Admin, "cy")
	grant := func() { c.Edit("ann", "u_ann_g", cy) }
	revoke := func() { c.Edit("ann", "u_ann_g", directory.Edit{Revoke: cy.Grant}) }
	campustest.Expect(t, "a new owner", moves("bob", grant), true)
	campustest.Expect(t, "an owner hides their role", moves("bob", suppress(2)), false)
	campustest.Expect(t, "an owner hides", moves("bob", suppress(200)), true)
	campustest.Expect(t, "a hidden owner goes, for an admin", moves("ann", revoke), true)
	campustest.Expect(t, "a hidden owner comes", moves("bob", grant), false)
	_, err := c.Store.Check(t.Context())
	c.Must(err)
	campustest.Expect(t, "an owner is shown again", moves("bob", suppress(0)), true)
}

func TestARightGainedOrLostMovesTheTimestamp(t *testing.T) {
	c := campustest.New(t)
	c.Staff("ann")
	c.App("host")
	c.Fed("uw_students", schema.AffiliationGroup, schema.Restricted, "ann")
	c.Create("ann", "u_ann_hosts", directory.Edit{})
	c.Create("ann", "u_ann_g", directory.Edit{Add: c.Members("ann"), Grant: c.Grant(schema.Viewer, "group:u_ann_hosts").Grant})
	host := c.Members("app:host")
	for id, through := range map[string]schema.GroupID{"uw_students": schema.AffiliationReaders, "u_ann_g": "u_ann_hosts"} {
		read := func() campustest.Entry {
			return c.Search(c.As("app:host"), c.DN("group:"+id), "(cn=*)", "member", "modifyTimestamp")[0]
		}
		for _, e := range []directory.Edit{{Add: host}, {Remove: host}} {
			before := read()
			c.Edit("", through, e)
			after := read()
			campustest.Expect(t, id+": members sent", len(after.Attrs["member"]), len(e.Add))
			campustest.Expect(t, id+": the timestamp rises", after.Attrs["modifyTimestamp"][0] > before.Attrs["modifyTimestamp"][0], true)
		}
	}
}

func TestARightBehindACutMovesTheTimestamp(t *testing.T) {
	for class, loser := range map[schema.Classification]string{schema.Restricted: "app:host", schema.Public: "bob"} {
		c := campustest.New(t)
		c.Staff("ann", "bob")
		c.App("host")
		host, right := c.Grant(schema.Viewer, "app:host").Grant, c.Grant(schema.Viewer, loser).Grant
		c.Create("ann", "u_ann_origin", directory.Edit{Classification: &class, Grant: append(c.Grant(schema.Viewer, "bob").Grant, right...)})
		c.Create("bob", "u_bob_barred", directory.Edit{Add: c.Members("group:u_ann_origin"), Grant: host})
		c.Create("bob", "u_bob_door", directory.Edit{Add: c.Members("ann"), Exclude: campustest.IDs("u_bob_barred"), Grant: host})
		_, err := c.As("bob").CutGroup(t.Context(), "u_bob_barred", "u_bob_door")
		c.Must(err)
		read := func() campustest.Entry {
			return c.Search(c.As("app:host"), c.DN("group:u_bob_door"), "(cn=*)", "member", "modifyTimestamp")[0]
		}
		for _, e := range []directory.Edit{{Revoke: right}, {Grant: right}} {
			before := read()
			c.Edit("ann", "u_ann_origin", e)
			after := read()
			campustest.Expect(t, class.String()+": members sent", len(after.Attrs["member"]), len(e.Grant))
			campustest.Expect(t, class.String()+": the timestamp rises", after.Attrs["modifyTimestamp"][0] > before.Attrs["modifyTimestamp"][0], true)
		}
	}
}

// A group's members are its viewers at first, which must not tell them of a place in its source.
func TestAPlaceThroughAPrivateSourceIsNotToldToItsHolder(t *testing.T) {
	c := campustest.New(t)
	c.Staff("prof", "stud", "named")
	c.Create("prof", "u_prof_readers", directory.Edit{})
	c.Create("prof", "u_prof_vault", directory.Edit{Classification: new(schema.Confidential),
		Revoke: c.Grant(schema.Viewer, "group:u_prof_vault").Grant, Grant: c.Grant(schema.Viewer, "group:u_prof_readers").Grant})
	c.Create("prof", "u_prof_mid", directory.Edit{})
	c.Create("prof", "u_prof_list", directory.Edit{Add: c.Members("group:u_prof_mid"), Grant: c.Grant(schema.Viewer, "named").Grant})
	read := func(caller string) (sent bool, stamp string) {
		e := c.Search(c.As(caller), c.DN("group:u_prof_list"), "(cn=*)", "member", "modifyTimestamp")[0]
		return len(e.Attrs["member"]) > 0, e.Attrs["modifyTimestamp"][0]
	}
	told := func() (text string) {
		for _, caller := range []string{"stud", "named"} {
			_, err := c.As(caller).Members("u_prof_list")
			text += fmt.Sprintln(err, c.Search(c.As(caller), campustest.Base, "(objectClass=*)", "*", "+"))
		}
		return text
	}
	shown := func(id schema.GroupID, e directory.Edit, want bool) {
		t.Helper()
		_, before := read("stud")
		c.Edit("prof", id, e)
		sent, after := read("stud")
		campustest.Expect(t, "members are sent, and the timestamp rises", fmt.Sprint(sent, after > before), fmt.Sprint(want, true))
	}
	hidden := func(id schema.GroupID, e directory.Edit) {
		t.Helper()
		before := told()
		c.Edit("prof", id, e)
		campustest.Expect(t, "a hidden change to "+string(id), told(), before)
	}
	stud, both, vault := c.Members("stud"), c.Members("stud", "named"), c.Members("group:u_prof_vault")
	shown("u_prof_list", directory.Edit{Add: stud}, true)
	shown("u_prof_mid", directory.Edit{Add: vault}, false)
	hidden("u_prof_list", directory.Edit{Remove: stud})
	hidden("u_prof_vault", directory.Edit{Add: both})
	hidden("u_prof_vault", directory.Edit{Remove: both})
	hidden("u_prof_vault", directory.Edit{Add: stud})
	shown("u_prof_readers", directory.Edit{Add: stud}, true)
	shown("u_prof_readers", directory.Edit{Remove: stud}, false)
	shown("u_prof_vault", c.Grant(schema.Viewer, "stud"), true)
	shown("u_prof_vault", directory.Edit{Revoke: c.Grant(schema.Viewer, "stud").Grant}, false)
	shown("u_prof_vault", directory.Edit{Classification: new(schema.Public)}, true)
	shown("u_prof_vault", directory.Edit{Classification: new(schema.Restricted)}, false)
	hidden("u_prof_vault", directory.Edit{Remove: stud})
	_, lost := read("stud")
	c.Edit("prof", "u_prof_mid", directory.Edit{Remove: vault})
	_, last := read("stud")
	campustest.Expect(t, "once the source is unlinked", last, lost)
	_, err := c.Store.Check(t.Context())
	c.Must(err)
}

// Whenever a client last looked, a roster that differs from its copy has a later time.
func TestNoCacheOutlivesARightOnAPrivateSource(t *testing.T) {
	people, ids := []string{"ann", "bob"}, []string{"uw_a", "uw_b", "uw_c", "uw_d"}
	for seed := range uint64(3) {
		c, d := campustest.New(t), dice{rand.New(rand.NewPCG(seed, 7))}
		c.Staff(people...)
		for _, id := range ids {
			c.Create("", schema.GroupID(id), directory.Edit{Add: c.Members(people...), Classification: new(schema.Restricted)})
		}
		copies := map[string]map[string]string{} // by reader and group, the last time that came with each roster
		for step := range 150 {
			at := d.IntN(len(ids) - 1)
			user, source := schema.GroupID(ids[at]), schema.GroupID(ids[at+1+d.IntN(len(ids)-1-at)])
			id, who := schema.GroupID(d.one(ids)), c.Members(d.one(people))
			role := c.Grant(schema.Viewer, d.one(slices.Concat(people, asGroups(ids)))).Grant
			edits := []directory.Edit{{Add: who}, {Add: who}, {Remove: who}, {Grant: role}, {Revoke: role}, {Revoke: role},
				{Add: []schema.Member{source.Member()}}, {Remove: []schema.Member{source.Member()}}, {Exclude: campustest.IDs(source)}, {Unexclude: campustest.IDs(source)}}
			c.Clock.Add(int64(time.Minute))
			switch pick := d.IntN(len(edits) + 1); {
			case pick == len(edits):
				_, _ = c.As("").CutGroup(t.Context(), source, user) // refused unless it is used
			case pick >= 6:
				c.Try("", user, edits[pick])
			default:
				c.Try("", id, edits[pick])
			}
			for _, reader := range people {
				for _, e := range c.Search(c.As(reader), campustest.GroupsDN, "(cn=uw_*)", "member", "modifyTimestamp") {
					key, roster, stamp := reader+" "+e.DN, fmt.Sprint(e.Attrs["member"]), e.Attrs["modifyTimestamp"][0]
					if copies[key] == nil {
						copies[key] = map[string]string{}
					}
					for old, then := range copies[key] {
						if old != roster && stamp <= then {
							t.Fatalf("seed %d, step %d, %s: %s at %s, and now %s at %s", seed, step, key, old, then, roster, stamp)
						}
					}
					copies[key][roster] = stamp
				}
			}
		}
	}
}

func TestARightBehindACutMovesAMembersTimestamp(t *testing.T) {
	c := campustest.New(t)
	c.Staff("ann")
	c.Create("", "uw_readers", directory.Edit{Add: c.Members("ann")})
	c.Create("", "uw_origin", directory.Edit{Classification: new(schema.Restricted), Grant: c.Grant(schema.Viewer, "group:uw_readers").Grant})
	c.Create("", "uw_barred", directory.Edit{Add: c.Members("group:uw_origin")})
	c.Create("", "uw_door", directory.Edit{Add: c.Members("ann"), Exclude: campustest.IDs("uw_barred")})
	_, err := c.As("").CutGroup(t.Context(), "uw_barred", "uw_door")
	c.Must(err)
	read := func() map[string][]string {
		return c.Search(c.As("ann"), c.DN("group:uw_door"), "(cn=*)", "member", "modifyTimestamp")[0].Attrs
	}
	before := read()
	c.Edit("", "uw_readers", directory.Edit{Remove: c.Members("ann")})
	after := read()
	campustest.Expect(t, "members before and after, and whether the time rose",
		fmt.Sprint(len(before["member"]), len(after["member"]), after["modifyTimestamp"][0] > before["modifyTimestamp"][0]), "1 0 true")
}

func TestAPlaceInALoadersGroupMovesNoTimeForItsHolder(t *testing.T) {
	c := campustest.New(t)
	c.Staff("ann")
	c.Fed("uw_loaded", schema.LoaderGroup, schema.Restricted)
	c.Create("", "uw_list", directory.Edit{Add: c.Members("group:uw_loaded")})
	told := func() string {
		return fmt.Sprint(c.Search(c.As("ann"), campustest.GroupsDN, "(cn=uw_l*)", "modifyTimestamp"))
	}
	before := told()
	c.Feed(store.ChangeSet{Groups: []store.GroupChange{{ID: "uw_loaded", Add: c.Members("ann")}}})
	campustest.Expect(t, "after she is loaded", told(), before)
}
