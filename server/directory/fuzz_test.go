package directory_test

import (
	"bytes"
	"testing"

	"github.com/go-ldap/ldap/v3"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
)

// An index must find exactly what a scan does. A double negation forces the scan.
func FuzzFilter(f *testing.F) {
	c := namedCampus(f)
	view := c.as("tam")
	for _, seed := range []string{"(sn=van *)", "(|(uid=tam)(cn=u_paula_l*))", "(&(mail=u_p*@*)(!(gidNumber>=1)))", "(cn:dn:2.5.13.5:=Tam)", "(cn=urn:*)",
		"(:2.5.13.4:=*a*)", "(memberOf=cn=u_paula_lab," + groupsDN + ")", "(eduPersonPrincipalName=t*@*)", "(sAMAccountName=u_*~*)", "(displayName~=paulas lab)"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		packet, err := ldap.CompileFilter(text)
		if err != nil {
			return
		}
		not := func(f schema.Filter) schema.Filter {
			return schema.Filter{Op: schema.Not, Operands: []schema.Filter{f}}
		}
		var results [2]found
		for i, filter := range []schema.Filter{filterOf(packet), not(not(filterOf(packet)))} {
			if _, err := view.Search(t.Context(), &directory.Query{Base: base, Scope: directory.WholeSubtree, Filter: filter, Attributes: []string{"1.1"}}, &results[i]); err != nil {
				t.Fatal(err)
			}
		}
		if results[0].names() != results[1].names() {
			t.Errorf("%s finds %q, and a scan %q", text, results[0].names(), results[1].names())
		}
	})
}

// A cookie with any change is refused.
func FuzzCookie(f *testing.F) {
	c := namedCampus(f)
	view := c.as("tam")
	page := func(t testing.TB, cookie []byte) (directory.Outcome, error) {
		return view.Search(t.Context(), &directory.Query{Base: base, Scope: directory.WholeSubtree, Page: &directory.Page{Size: 1, Cookie: cookie}}, &found{})
	}
	first, err := page(f, nil)
	c.must(err)
	f.Add([]byte{}, uint8(0))
	f.Add([]byte{0, 1}, uint8(0))
	f.Add([]byte{}, uint8(80))
	f.Fuzz(func(t *testing.T, flips []byte, cut uint8) {
		cookie := bytes.Clone(first.Cookie[:max(1, len(first.Cookie)-int(cut))])
		for i, flip := range flips {
			if i == len(cookie) {
				cookie = append(cookie, 0)
			}
			cookie[i] ^= flip
		}
		if _, err := page(t, cookie); (err == nil) != bytes.Equal(cookie, first.Cookie) || err != nil && codeOf(err) != directory.Unwilling {
			t.Errorf("%x gives %v", cookie, err)
		}
	})
}
