package query_test

import (
	"bytes"
	"testing"

	"github.com/go-ldap/ldap/v3"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/directory/internal/campustest"
)

// An index must find exactly what a scan does. A double negation forces the scan.
func FuzzFilter(f *testing.F) {
	c := campustest.Named(f)
	view := c.As("tam")
	for _, seed := range []string{"(sn=van *)", "(|(uid=tam)(cn=u_paula_l*))", "(&(mail=u_p*@*)(!(gidNumber>=1)))", "(cn:dn:2.5.13.5:=Tam)", "(cn=urn:*)",
		"(:2.5.13.4:=*a*)", "(memberOf=cn=u_paula_lab," + campustest.GroupsDN + ")", "(eduPersonPrincipalName=t*@*)", "(sAMAccountName=u_*~*)", "(displayName~=paulas lab)"} {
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
		var results [2]campustest.Found
		for i, filter := range []schema.Filter{campustest.FilterOf(packet), not(not(campustest.FilterOf(packet)))} {
			if _, err := view.Search(t.Context(), &directory.Query{Base: campustest.Base, Scope: directory.WholeSubtree, Filter: filter, Attributes: []string{"1.1"}}, &results[i]); err != nil {
				t.Fatal(err)
			}
		}
		if results[0].Names() != results[1].Names() {
			t.Errorf("%s finds %q, and a scan %q", text, results[0].Names(), results[1].Names())
		}
	})
}

// A cookie with any change is refused.
func FuzzCookie(f *testing.F) {
	c := campustest.Named(f)
	view := c.As("tam")
	page := func(t testing.TB, cookie []byte) (directory.Outcome, error) {
		return view.Search(t.Context(), &directory.Query{Base: campustest.Base, Scope: directory.WholeSubtree, Page: &directory.Page{Size: 1, Cookie: cookie}}, &campustest.Found{})
	}
	first, err := page(f, nil)
	c.Must(err)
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
		if _, err := page(t, cookie); (err == nil) != bytes.Equal(cookie, first.Cookie) || err != nil && campustest.CodeOf(err) != directory.Unwilling {
			t.Errorf("%x gives %v", cookie, err)
		}
	})
}
