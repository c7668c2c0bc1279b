package directory_test

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/store"
)

func namedCampus(t testing.TB) *campus {
	c := newCampus(t)
	c.feed(store.ChangeSet{Apps: []schema.AppName{"web"}, People: []schema.Person{
		{NetID: "paula", GivenName: "Paula", FamilyName: "Núñez", Mail: "Paula@example.edu", Phone: "+1 206 555-0101", Affiliations: schema.Faculty},
		{NetID: "tam", GivenName: "Tam", FamilyName: "van Berg", Affiliations: schema.Student},
		{NetID: "vance", GivenName: "Vance", Affiliations: schema.Staff},
	}})
	c.create("paula", "u_paula_lab", directory.Edit{DisplayName: new("Paula's Lab"), Add: c.members("tam", "app:web", "vance"), Exchange: new(true)})
	c.create("paula", schema.GroupID("u_paula_"+strings.Repeat("long", 20)), directory.Edit{})
	return c
}

// Each filter is asked as it is, which may use an index, and negated twice, which cannot.
func TestFilters(t *testing.T) {
	c := namedCampus(t)
	lab := c.search(c.as(""), groupsDN, "(groupId=u_paula_lab)", "gidNumber", "entryUUID")[0].attrs
	long := schema.GroupID("u_paula_" + strings.Repeat("long", 20))
	for filter, want := range map[string]string{
		"(sn=NÚÑEZ)":                           "paula",
		"(sn=nunez)":                           "",
		"(sn~=nunez)":                          "paula",
		"(surname=van*)":                       "tam vance",
		"(sn=van *)":                           "tam",
		"(cn=tam * berg)":                      "tam",
		"(cn=*van * berg)":                     "tam",
		"(cn=tam*tam*)":                        "",
		"(displayName=paula*)":                 "paula u_paula_lab",
		"(mail=paula@EXAMPLE.edu)":             "paula",
		"(mail=u_paula_lab@example.edu)":       "u_paula_lab",
		"(mail=u_paula_lab@example.org)":       "",
		"(mail=u_pa*)":                         "u_paula_lab",
		"(telephoneNumber=+12065550101)":       "paula",
		"(uid=TAM)":                            "tam",
		"(uid:caseExactMatch:=TAM)":            "",
		"(sn:2.5.13.5:=van Berg)":              "tam",
		"(uid>=tam)":                           "tam vance",
		"(uid:caseIgnoreOrderingMatch:=tam)":   "paula",
		"(eduPersonPrincipalName=tam@ex*)":     "tam",
		"(sAMAccountName=tam)":                 "tam",
		"(cn=U_PAULA_LAB)":                     "u_paula_lab",
		"(cn=u_paula_la*)":                     "u_paula_lab",
		"(cn=urn:mace*_lab)":                   "u_paula_lab",
		"(cn=web)":                             "app:web",
		"(memberUid=tam)":                      "u_paula_lab",
		"(memberUid=va*)":                      "u_paula_lab",
		"(exchangeEnabled=TRUE)":               "u_paula_lab",
		"(&(ou:dn:=apps)(cn=*))":               "app:web",
		"(|(uid=tam)(nonsense=1))":             "tam",
		"(&(uid=tam)(nonsense=1))":             "",
		"(&(uid=tam)(!(member=not a DN)))":     "",
		"(&(uid=tam)(!(objectClass=nothing)))": "tam",

		"(eduPersonScopedAffiliation=student@example.edu)":           "tam",
		"(&(uid=t*)(modifyTimestamp>=20260101000100Z))":              "tam",
		"(&(uid=t*)(modifyTimestamp>=202601010102+0100))":            "",
		"(member=UID=Tam , OU=People,DC=example,DC=edu)":             "u_paula_lab",
		"(memberOf=cn=u_paula_lab," + groupsDN + ")":                 "app:web tam vance",
		"(isMemberOf=urn:mace:example.edu:groups:u_paula_lab)":       "app:web tam vance",
		"(member:1.2.840.113556.1.4.1941:=" + c.dn("app:web") + ")":  "u_paula_lab",
		"(&(owner=" + c.dn("paula") + ")(!(groupId=u_paula_long*)))": "u_paula u_paula_lab",
		"(entryDN=" + c.dn("tam") + ")":                              "tam",
		"(sAMAccountName=" + long.AccountName() + ")":                string(long),
		"(gidNumber=" + lab["gidNumber"][0] + ")":                    "u_paula_lab",
		"(entryUUID=" + strings.ToUpper(lab["entryUUID"][0]) + ")":   "u_paula_lab",
	} {
		for _, filter := range []string{filter, "(!(!" + filter + "))"} {
			if got := c.search(c.as("paula"), base, filter).names(); got != want {
				t.Errorf("%s finds %q, want %q", filter, got, want)
			}
		}
	}
}

func TestAttributeLists(t *testing.T) {
	c := namedCampus(t)
	for list, want := range map[string]string{
		"1.1":                         "",
		"dn CN commonName nonsense":   "cn:2",
		"+":                           "createTimestamp:1 entryDN:1 entryUUID:1 hasSubordinates:1 modifyTimestamp:1 subschemaSubentry:1",
		"member;range=0-1":            "member;range=0-1:2",
		"member;Range=1-2":            "member;range=1-*:2",
		"member;range=2-*":            "member;range=2-*:1",
		"member;range=3-*":            "",
		"member;range=2-1 cn;lang-en": "",
		"memberUid":                   "memberUid:2",
	} {
		var got []string
		for name, values := range c.search(c.as("paula"), c.dn("group:u_paula_lab"), "(cn=*)", strings.Fields(list)...)[0].attrs {
			got = append(got, fmt.Sprint(name, ":", len(values)))
		}
		if sorted(got) != want {
			t.Errorf("%q gives %q, want %q", list, sorted(got), want)
		}
	}
}

func TestScopesAndMissingBases(t *testing.T) {
	c := namedCampus(t)
	for _, test := range []struct {
		caller, base string
		scope        directory.Scope
		want         string
	}{
		{"tam", base, directory.BaseObject, "example"},
		{"tam", "", directory.SingleLevel, "example"},
		{"tam", peopleDN, directory.SingleLevel, "paula tam vance"},
		{"tam", peopleDN, directory.WholeSubtree, "paula people tam vance"},
		{"tam", peopleDN, directory.Subordinates, "paula tam vance"},
		{"tam", c.dn("tam"), directory.SingleLevel, ""},
		{"tam", "uid=x," + peopleDN, directory.BaseObject, "32 " + peopleDN},
		{"tam", "cn=x," + c.dn("tam"), directory.BaseObject, "32 " + c.dn("tam")},
		{"tam", "ou=x," + base, directory.BaseObject, "32 " + base},
		{"tam", "dc=org", directory.BaseObject, "32 "},
		{"tam", "nonsense", directory.BaseObject, "34 "},
		{"anonymous", "cn=subschema", directory.BaseObject, "Subschema"},
		{"anonymous", "", directory.WholeSubtree, "50 "},
		{"anonymous", "uid=x," + peopleDN, directory.BaseObject, "50 "},
	} {
		view := c.View(directory.Caller{})
		if test.caller != "anonymous" {
			view = c.as(test.caller)
		}
		var entries found
		_, err := view.Search(t.Context(), &directory.Query{Base: test.base, Scope: test.scope}, &entries)
		got := entries.names()
		if err != nil {
			got = fmt.Sprint(codeOf(err), " ", directory.AsError(err).MatchedDN)
		}
		if got != test.want {
			t.Errorf("%+v: got %q", test, got)
		}
	}
}

func crowd(n int) (ids []string) {
	for i := range n {
		ids = append(ids, fmt.Sprintf("n%06d", i))
	}
	return ids
}

func TestPagingSortingAndLimits(t *testing.T) {
	c := newCampus(t, func(config *directory.Config) { config.PersonSizeLimit = 6 })
	c.staff(crowd(7)...)
	c.feed(store.ChangeSet{Apps: []schema.AppName{"web"}})
	pages := func(caller string, size, limit int, sort ...directory.SortKey) string {
		q := c.query(base, "(uid=n*)")
		q.Page, q.SizeLimit, q.Sort = &directory.Page{Size: size}, limit, sort
		var got []string
		for {
			var page found
			outcome, err := c.as(caller).Search(t.Context(), q, &page)
			digits := ""
			for _, e := range page {
				digits += strings.TrimPrefix(shortName(e.dn), "n00000")
			}
			if got, q.Page.Cookie = append(got, digits), outcome.Cookie; len(outcome.Cookie) == 0 {
				return fmt.Sprint(got, codeOf(err), outcome.SortFault)
			}
			if _, err := c.as("").Search(t.Context(), q, &page); codeOf(err) != directory.Unwilling {
				t.Fatalf("another caller's cookie gives %v", err)
			}
			c.staff(fmt.Sprint("other", c.store.Snapshot().Seq()))
		}
	}
	reverse := directory.SortKey{Attribute: "sn", Reverse: true}
	for _, test := range [][2]string{
		{pages("app:web", 3, 0), "[012 345 6] 0 0"},
		{pages("app:web", 7, 7), "[0123456] 0 0"},
		{pages("app:web", 3, 4), "[012 3] 4 0"},
		{pages("n000000", 3, 100), "[012 345] 4 0"},
		{pages("app:web", 3, 0, directory.SortKey{Attribute: "title"}, reverse), "[654 321 0] 0 0"},
		{pages("app:web", 9, 0, directory.SortKey{Attribute: "memberOf"}), "[0123456] 0 18"},
	} {
		if test[0] != test[1] {
			t.Errorf("got %s, want %s", test[0], test[1])
		}
	}
}

func TestScanEndsAtItsTimeLimitOrWhenAbandoned(t *testing.T) {
	c := newCampus(t, func(config *directory.Config) { config.MaxScans = 1 })
	c.staff(crowd(1000)...)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	q := c.query(base, "(sn=*x)")
	if _, err := c.as("").Search(ctx, q, &found{}); !errors.Is(err, context.Canceled) {
		t.Errorf("an abandoned scan gives %v", err)
	}
	c.tick.Store(int64(time.Minute))
	if _, err := c.as("").Search(t.Context(), q, &found{}); codeOf(err) != directory.TimeLimitExceeded {
		t.Errorf("a slow scan gives %v", err)
	}
	c.tick.Store(0)
	if got := c.search(c.as(""), base, "(sn=*999)").names(); got != "n000999" {
		t.Errorf("after them, a scan finds %q", got)
	}
}

// Large rosters are shared between callers, and must not outlive a change or cross a rank.
func TestSharedRostersFollowCallerAndData(t *testing.T) {
	c := newCampus(t)
	ids := crowd(1200)
	c.staff(ids...)
	c.feed(store.ChangeSet{Groups: []store.GroupChange{{ID: "course_a", Create: &store.Creation{Kind: schema.CourseGroup}, Add: c.members(ids...)}}})
	for hidden := range 3 {
		got := map[string]int{}
		for _, caller := range []string{"n000000", "", "n000009", "n000000"} {
			got[caller] = len(c.search(c.as(caller), c.dn("group:course_a"), "(cn=*)", "member")[0].attrs["member"])
		}
		if want := map[string]int{"": 1200, "n000009": 1200 - hidden, "n000000": min(1200, 1201-hidden)}; !maps.Equal(got, want) {
			t.Errorf("with %d hidden: got %v, want %v", hidden, got, want)
		}
		c.feed(store.ChangeSet{People: []schema.Person{{NetID: schema.NetID(ids[hidden]), Suppression: 200}}})
	}
}

func TestTimestampsFollowWhatIsSeen(t *testing.T) {
	c := namedCampus(t)
	stamps := func() (all []string) {
		for _, ask := range [][2]string{{"paula", "group:u_paula_lab"}, {"app:web", "group:u_paula_lab"}, {"outsider", "group:u_paula_lab"}, {"outsider", "tam"}} {
			all = append(all, c.search(c.as(ask[0]), c.dn(ask[1]), "(cn=*)", "modifyTimestamp")[0].attrs["modifyTimestamp"][0])
		}
		return all
	}
	c.staff("outsider")
	for _, test := range []struct {
		change func()
		moved  []bool // for the admin, a member, an outsider; and tam's own entry
	}{
		{func() { c.edit("paula", "u_paula_lab", directory.Edit{Remove: c.members("tam")}) }, []bool{true, true, false, false}},
		{func() { c.edit("paula", "u_paula_lab", directory.Edit{Add: c.members("vance")}) }, []bool{false, false, false, false}},
		{func() { c.edit("paula", "u_paula_lab", directory.Edit{Description: new("x")}) }, []bool{true, true, true, false}},
		// The admin loses the member's name, and then does not learn of their leaving.
		{func() { c.feed(store.ChangeSet{People: []schema.Person{{NetID: "vance", Suppression: 200}}}) }, []bool{true, true, false, false}},
		{func() { c.feed(store.ChangeSet{Leave: []schema.NetID{"vance"}}) }, []bool{false, false, false, false}},
		{func() { c.staff("tam") }, []bool{false, false, false, true}},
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
