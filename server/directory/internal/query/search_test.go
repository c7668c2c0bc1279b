package query_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/directory/internal/campustest"
	"github.com/groupsd/groupsd/store"
)

// Each filter is asked as it is, which may use an index, and negated twice, which cannot.
func TestFilters(t *testing.T) {
	c := campustest.Named(t)
	lab := c.Search(c.As(""), campustest.GroupsDN, "(groupId=u_paula_lab)", "gidNumber", "entryUUID")[0].Attrs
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
		"(memberOf=cn=u_paula_lab," + campustest.GroupsDN + ")":      "app:web tam vance",
		"(isMemberOf=urn:mace:example.edu:groups:u_paula_lab)":       "app:web tam vance",
		"(member:1.2.840.113556.1.4.1941:=" + c.DN("app:web") + ")":  "u_paula_lab",
		"(&(owner=" + c.DN("paula") + ")(!(groupId=u_paula_long*)))": "u_paula u_paula_lab",
		"(entryDN=" + c.DN("tam") + ")":                              "tam",
		"(sAMAccountName=" + long.AccountName() + ")":                string(long),
		"(gidNumber=" + lab["gidNumber"][0] + ")":                    "u_paula_lab",
		"(entryUUID=" + strings.ToUpper(lab["entryUUID"][0]) + ")":   "u_paula_lab",
	} {
		for _, filter := range []string{filter, "(!(!" + filter + "))"} {
			if got := c.Search(c.As("paula"), campustest.Base, filter).Names(); got != want {
				t.Errorf("%s finds %q, want %q", filter, got, want)
			}
		}
	}
}

func TestAttributeLists(t *testing.T) {
	c := campustest.Named(t)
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
		for name, values := range c.Search(c.As("paula"), c.DN("group:u_paula_lab"), "(cn=*)", strings.Fields(list)...)[0].Attrs {
			got = append(got, fmt.Sprint(name, ":", len(values)))
		}
		if campustest.Sorted(got) != want {
			t.Errorf("%q gives %q, want %q", list, campustest.Sorted(got), want)
		}
	}
}

func TestPagingSortingAndLimits(t *testing.T) {
	c := campustest.New(t, func(config *directory.Config) { config.PersonSizeLimit = 6 })
	c.Staff(campustest.Crowd(7)...)
	c.Feed(store.ChangeSet{Apps: []schema.AppName{"web"}})
	pages := func(caller string, size, limit int, sort ...directory.SortKey) string {
		q := c.Query(campustest.Base, "(uid=n*)")
		q.Page, q.SizeLimit, q.Sort = &directory.Page{Size: size}, limit, sort
		var got []string
		for {
			var page campustest.Found
			outcome, err := c.As(caller).Search(t.Context(), q, &page)
			digits := ""
			for _, e := range page {
				digits += strings.TrimPrefix(campustest.ShortName(e.DN), "n00000")
			}
			if got, q.Page.Cookie = append(got, digits), outcome.Cookie; len(outcome.Cookie) == 0 {
				return fmt.Sprint(got, campustest.CodeOf(err), outcome.SortFault)
			}
			if _, err := c.As("").Search(t.Context(), q, &page); campustest.CodeOf(err) != directory.Unwilling {
				t.Fatalf("another caller's cookie gives %v", err)
			}
			c.Staff(fmt.Sprint("other", c.Store.Snapshot().Seq()))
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
	c := campustest.New(t, func(config *directory.Config) { config.MaxScans = 1 })
	c.Staff(campustest.Crowd(1000)...)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	q := c.Query(campustest.Base, "(sn=*x)")
	if _, err := c.As("").Search(ctx, q, &campustest.Found{}); !errors.Is(err, context.Canceled) {
		t.Errorf("an abandoned scan gives %v", err)
	}
	c.Tick.Store(int64(time.Minute))
	if _, err := c.As("").Search(t.Context(), q, &campustest.Found{}); campustest.CodeOf(err) != directory.TimeLimitExceeded {
		t.Errorf("a slow scan gives %v", err)
	}
	c.Tick.Store(0)
	if got := c.Search(c.As(""), campustest.Base, "(sn=*999)").Names(); got != "n000999" {
		t.Errorf("after them, a scan finds %q", got)
	}
}
