package policy_test

import (
	"testing"

	"github.com/groupsd/groupsd/internal/loaded"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/directory/internal/campustest"
	"github.com/groupsd/groupsd/store"
)

func TestLoaderGroupsAreSeenByThoseNamed(t *testing.T) {
	const music, jury = "uw_music", "u_ann_jury"
	c := campustest.New(t)
	c.Staff("ann", "bob", "cy", "quiet")
	c.Suppress("quiet", 2)
	c.Fed(music, schema.LoaderGroup, schema.Public, "bob", "quiet")
	c.Create("ann", "u_ann_team", directory.Edit{Add: c.Members("ann")})
	team := []store.Assignment{{Role: schema.Viewer, Member: c.Member("group:u_ann_team")}}
	feed := func(change store.GroupChange) {
		change.ID = music
		c.Feed(store.ChangeSet{Groups: []store.GroupChange{change}})
	}
	sees := func(caller string, id schema.GroupID) (members, stamp string) {
		attrs := c.Search(c.As(caller), c.DN("group:"+string(id)), "(cn=*)", "member", "modifyTimestamp")[0].Attrs
		return campustest.ShortNames(attrs["member"]), attrs["modifyTimestamp"][0]
	}
	after := func(change func(), caller string, id schema.GroupID, want string) {
		t.Helper()
		_, before := sees(caller, id)
		change()
		if members, stamp := sees(caller, id); members != want || stamp <= before {
			t.Errorf("%s sees %q in %s, want %q; its time went from %s to %s", caller, members, id, want, before, stamp)
		}
	}
	after(func() { feed(store.GroupChange{Grant: team}) }, "ann", music, "bob")
	for _, other := range []string{"bob", "cy"} {
		members, _ := sees(other, music)
		campustest.Expect(t, "the members for "+other, members, "")
	}
	after(func() { c.Edit("ann", "u_ann_team", directory.Edit{Add: c.Members("cy")}) }, "cy", music, "bob")
	campustest.Expect(t, "a role by hand", c.Try("ann", music, c.Grant(schema.Viewer, "bob")), directory.Unwilling)

	// Its viewers keep their sight of a group that excludes it once it has gone, for as long as they are named.
	c.Create("ann", jury, directory.Edit{Add: c.Members("ann", "bob", "cy"), Exclude: campustest.IDs(music)})
	feed(store.GroupChange{Delete: true})
	members, _ := sees("cy", jury)
	campustest.Expect(t, "the jury", members, "ann cy")
	after(func() { feed(store.GroupChange{Gone: true, Revoke: team}) }, "cy", jury, "")
	after(func() { feed(store.GroupChange{Gone: true, Grant: team}) }, "cy", jury, "ann cy")
}

func TestDenyFilterOnALoaderGroupThatHasGone(t *testing.T) {
	c := campustest.New(t)
	c.Staff("ann")
	var stem store.ChangeSet
	c.Must(loaded.Stems.Put(&stem, "uw_major", loaded.Stem{ID: "uw_major", Loader: "majors"}))
	c.Feed(stem)
	for id, want := range map[string]string{"uw_major_music": "", "uw_minor_music": "ann"} {
		found := c.Search(c.As("ann"), c.DN("ann"), "(!(memberOf="+c.DN("group:"+id)+"))")
		campustest.Expect(t, "those outside "+id, found.Names(), want)
	}
}
