package tree_test

import (
	"fmt"
	"maps"
	"testing"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/directory/internal/campustest"
	"github.com/groupsd/groupsd/store"
)

func TestScopesAndMissingBases(t *testing.T) {
	c := campustest.Named(t)
	for _, test := range []struct {
		caller, base string
		scope        directory.Scope
		want         string
	}{
		{"tam", campustest.Base, directory.BaseObject, "example"},
		{"tam", "", directory.SingleLevel, "example"},
		{"tam", campustest.PeopleDN, directory.SingleLevel, "paula tam vance"},
		{"tam", campustest.PeopleDN, directory.WholeSubtree, "paula people tam vance"},
		{"tam", campustest.PeopleDN, directory.Subordinates, "paula tam vance"},
		{"tam", c.DN("tam"), directory.SingleLevel, ""},
		{"tam", "uid=x," + campustest.PeopleDN, directory.BaseObject, "32 " + campustest.PeopleDN},
		{"tam", "cn=x," + c.DN("tam"), directory.BaseObject, "32 " + c.DN("tam")},
		{"tam", "ou=x," + campustest.Base, directory.BaseObject, "32 " + campustest.Base},
		{"tam", "dc=org", directory.BaseObject, "32 "},
		{"tam", "nonsense", directory.BaseObject, "34 "},
		{"anonymous", "cn=subschema", directory.BaseObject, "Subschema"},
		{"anonymous", "", directory.WholeSubtree, "50 "},
		{"anonymous", "uid=x," + campustest.PeopleDN, directory.BaseObject, "50 "},
	} {
		view := c.View(directory.Caller{})
		if test.caller != "anonymous" {
			view = c.As(test.caller)
		}
		var entries campustest.Found
		_, err := view.Search(t.Context(), &directory.Query{Base: test.base, Scope: test.scope}, &entries)
		got := entries.Names()
		if err != nil {
			got = fmt.Sprint(campustest.CodeOf(err), " ", directory.AsError(err).MatchedDN)
		}
		if got != test.want {
			t.Errorf("%+v: got %q", test, got)
		}
	}
}

// Large rosters are shared between callers, and must not outlive a change or cross a rank.
func TestSharedRostersFollowCallerAndData(t *testing.T) {
	c := campustest.New(t)
	ids := campustest.Crowd(1200)
	c.Staff(ids...)
	c.Feed(store.ChangeSet{Groups: []store.GroupChange{{ID: "course_a", Create: &store.Creation{Kind: schema.CourseGroup}, Add: c.Members(ids...)}}})
	for hidden := range 3 {
		got := map[string]int{}
		for _, caller := range []string{"n000000", "", "n000009", "n000000"} {
			got[caller] = len(c.Search(c.As(caller), c.DN("group:course_a"), "(cn=*)", "member")[0].Attrs["member"])
		}
		if want := map[string]int{"": 1200, "n000009": 1200 - hidden, "n000000": min(1200, 1201-hidden)}; !maps.Equal(got, want) {
			t.Errorf("with %d hidden: got %v, want %v", hidden, got, want)
		}
		c.Feed(store.ChangeSet{People: []schema.Person{{NetID: schema.NetID(ids[hidden]), Suppression: 200}}})
	}
}
