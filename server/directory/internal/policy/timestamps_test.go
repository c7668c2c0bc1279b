package policy_test

import (
	"slices"
	"testing"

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
