package edit_test

import (
	"testing"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/directory/internal/campustest"
	"github.com/groupsd/groupsd/store"
)

func TestRenameAfterTheFeedJoinsTwoStays(t *testing.T) {
	c := campustest.New(t)
	c.Staff("ann", "bob")
	c.Create("ann", "u_ann_lab", directory.Edit{})
	c.Create("bob", "u_bob_old", directory.Edit{})
	c.Feed(store.ChangeSet{Groups: []store.GroupChange{{ID: "u_bob_old", Add: c.Members("ann")}}})
	was := c.Store.Snapshot().Person("ann")
	c.Feed(store.ChangeSet{Leave: []schema.NetID{"ann"}, People: []schema.Person{{NetID: "ann2", FamilyName: "New", Affiliations: schema.Staff}}})
	c.Create("ann2", "u_ann2_new", directory.Edit{})
	c.Feed(store.ChangeSet{Groups: []store.GroupChange{{ID: "u_ann2_new", Add: c.Members("ann2")}}})

	if _, err := c.As("").RenamePerson(t.Context(), "ann", "bob"); campustest.CodeOf(err) != directory.AlreadyExists {
		t.Errorf("joining a colleague gave %v", err)
	}
	_, err := c.As("").RenamePerson(t.Context(), "ann", "ann2")
	c.Must(err)
	snap := c.Store.Snapshot()
	is := snap.Person("ann2")
	if is.UUID != was.UUID || is.State != store.Active || is.Person().FamilyName != "New" {
		t.Errorf("became %+v", is)
	}
	for _, id := range []schema.GroupID{"u_bob_old", "u_ann2_new"} {
		if members := snap.GroupByID(id).Effective; members.Len() != 1 || !members.Has(is.Num) {
			t.Errorf("%s has %v", id, members.Slice())
		}
	}
	c.Create("ann2", "u_ann_lab_a", directory.Edit{})
	c.Create("ann2", "u_ann2_new_a", directory.Edit{})
	_, err = c.Store.Check(t.Context())
	c.Must(err)
}
