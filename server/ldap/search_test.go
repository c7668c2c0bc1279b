package ldap

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	asn1 "github.com/go-asn1-ber/asn1-ber"
	goldap "github.com/go-ldap/ldap/v3"

	"github.com/groupsd/groupsd/internal/need"
	"github.com/groupsd/groupsd/server/directory"
)

func query(base string, scope int, filter string, attributes ...string) *goldap.SearchRequest {
	return &goldap.SearchRequest{BaseDN: base, Scope: scope, Filter: filter, Attributes: attributes}
}

func uids(found *goldap.SearchResult) (all []string) {
	for _, e := range found.Entries {
		all = append(all, e.GetAttributeValue("uid"))
	}
	return all
}

func TestSearchFieldsReachTheDirectory(t *testing.T) {
	c := start(t, nil).client(t)
	for scope, want := range []int{1, crowd, crowd + 1, crowd} {
		found, err := c.Search(query(peopleDN, scope, "(objectClass=*)", "1.1"))
		if err != nil || len(found.Entries) != want {
			t.Errorf("scope %d: %d entries, %v", scope, len(found.Entries), err)
		}
	}

	q := query(baseDN, 2, "(|(uid=p1)(uid:caseIgnoreMatch:=P2))", "uid")
	q.TypesOnly, q.SizeLimit = true, 2
	found, err := c.Search(q)
	check(t, err)
	if a := found.Entries[1].Attributes; len(a) != 1 || a[0].Name != "uid" || len(a[0].Values) != 0 {
		t.Errorf("typesOnly gave %+v", a[0])
	}
	q.SizeLimit = 1
	if found, err := c.Search(q); !goldap.IsErrorWithCode(err, 4) || len(found.Entries) != 1 {
		t.Errorf("over the size limit: %v", err)
	}
	_, err = c.Search(query("uid=nobody,"+peopleDN, 0, "(objectClass=*)"))
	if !goldap.IsErrorWithCode(err, 32) || err.(*goldap.Error).MatchedDN != peopleDN { //nolint:errorlint // go-ldap does not wrap
		t.Errorf("a missing base: %#v", err)
	}
}

func TestPagingAcrossConnections(t *testing.T) {
	f := start(t, nil)
	paging := goldap.NewControlPaging(crowd/3 + 1)
	var all []string
	for page := 1; page <= 3; page++ {
		q := query(peopleDN, 1, "(objectClass=*)", "uid")
		q.Controls = []goldap.Control{paging, goldap.NewControlManageDsaIT(true)}
		found, err := f.client(t).Search(q)
		check(t, err)
		all = append(all, uids(found)...)
		paging.Cookie = goldap.FindControl(found.Controls, goldap.ControlTypePaging).(*goldap.ControlPaging).Cookie
		if (len(paging.Cookie) == 0) != (page == 3) {
			t.Fatalf("page %d ends with the cookie %q", page, paging.Cookie)
		}
	}
	if slices.Sort(all); len(all) != crowd || len(slices.Compact(all)) != crowd {
		t.Errorf("got %d people, some perhaps twice", len(all))
	}
}

func TestLargeRoster(t *testing.T) {
	c := start(t, nil).client(t)
	for range 2 { // the second may come from the memo
		found, err := c.Search(query("cn=uw_member,"+groupsDN, 0, "(objectClass=*)", "member", "groupId"))
		check(t, err)
		members := found.Entries[0].GetAttributeValues("member")
		if len(members) != crowd || !slices.Contains(members, "uid=p7,"+peopleDN) || found.Entries[0].GetAttributeValue("groupId") != "uw_member" {
			t.Errorf("got %d members", len(members))
		}
	}
}

// Sizes cross each length form, the buffer and the piece, with and without a memo.
func TestEntryEncoding(t *testing.T) {
	for _, count := range []int{0, 1, 9, 20, 4000, 5500, 80_000} {
		for _, memo := range []*directory.Memo{nil, {}} {
			a := directory.Attribute{Name: "member", Head: "uid=", Tail: ",dc=x", Memo: memo,
				More: &directory.Attribute{Head: "cn=", Values: []string{strings.Repeat("y", count)}}}
			for i := range count {
				a.Values = append(a.Values, fmt.Sprint(i))
			}
			var sent bytes.Buffer
			c := newConn(NewServer(nil, Options{}), nil, 1)
			c.stream = &sent
			check(t, c.WriteEntry(&directory.Entry{Name: [3]string{"cn=", "g", ",dc=x"}, Attributes: []directory.Attribute{a, {Name: "last"}}}))
			check(t, c.flush())

			packet, err := asn1.ReadPacket(&sent)
			check(t, err)
			entry := packet.Children[1].Children
			var got []string
			for _, v := range entry[1].Children[0].Children[1].Children {
				got = append(got, v.Value.(string))
			}
			if entry[0].Value != "cn=g,dc=x" || !slices.Equal(got, a.Strings()) || entry[1].Children[1].Children[0].Value != "last" || sent.Len() > 0 {
				t.Errorf("%d values, memo %t: the entry differs", count, memo != nil)
			}
		}
	}
}

func TestUpdates(t *testing.T) {
	c := start(t, nil).client(t)
	dn, renamed, p1, p2 := "cn=uw_team,"+groupsDN, "cn=uw_crew,"+groupsDN, "uid=p1,"+peopleDN, "uid=p2,"+peopleDN
	add := goldap.NewAddRequest(dn, nil)
	add.Attribute("objectClass", []string{"groupOfNames"})
	add.Attribute("member", []string{p1})
	check(t, c.Add(add))
	if err := c.Add(add); !goldap.IsErrorWithCode(err, 68) {
		t.Errorf("a second add: %v", err)
	}
	modify := goldap.NewModifyRequest(dn, nil)
	modify.Add("member", []string{p2})
	modify.Delete("member", []string{p1})
	modify.Replace("description", []string{"A team"})
	check(t, c.Modify(modify))
	check(t, c.ModifyDN(goldap.NewModifyDNRequest(dn, "cn=uw_crew", true, groupsDN)))
	for _, ask := range []struct {
		attribute, value string
		want             bool
	}{{"member", p1, false}, {"member", p2, true}, {"description", "a team", true}} {
		if got, err := c.Compare(renamed, ask.attribute, ask.value); err != nil || got != ask.want {
			t.Errorf("%+v: got %t, %v", ask, got, err)
		}
	}
	check(t, c.Del(goldap.NewDelRequest(renamed, nil)))
	if _, err := c.Compare(renamed, "member", p2); !goldap.IsErrorWithCode(err, 32) {
		t.Errorf("after the delete: %v", err)
	}
}

func TestLdapsearch(t *testing.T) {
	program := need.Program(t, "ldapsearch", "ldap-utils")
	f := start(t, nil)
	f.issue(t)
	simple := []string{"-x", "-H", "ldap://" + f.plain, "-D", adminDN, "-w", f.secret}
	const three = "(|(uid=p1)(uid=p3)(uid=p2))"
	for _, c := range []struct {
		args []string
		want []string // in this order
	}{
		{[]string{"-Y", "EXTERNAL", "-H", "ldaps://" + f.secure, "(uid=p1)"}, []string{"uid: p1", "result: 0"}},
		{[]string{"-Y", "EXTERNAL", "-ZZ", "-H", "ldap://" + f.plain, "(uid=p1)"}, []string{"uid: p1", "result: 0"}},
		{slices.Concat(simple, []string{"(&(&)(!(|))(uid=p1))"}), []string{"uid: p1", "numEntries: 1\n"}},
		{slices.Concat(simple, []string{"-E", "!sss=-uid", "-E", "pr=2/noprompt", three}),
			[]string{"uid: p3", "uid: p2", "sortResult: (0)", "uid: p1", "pagedresults: cookie=\n"}},
		{slices.Concat(simple, []string{"-E", "sss=nonesuch", three}), []string{"result: 0", "sortResult: (16)", "numEntries: 3\n"}},
		{slices.Concat(simple, []string{"-E", "!sss=nonesuch", three}), []string{"result: 12", "sortResult: (16)"}},
	} {
		cmd := exec.CommandContext(t.Context(), program, slices.Concat([]string{"-b", baseDN}, c.args, []string{"uid"})...)
		cmd.Env = append(os.Environ(), "LDAPTLS_CACERT="+filepath.Join(f.folder, "certs/ca.crt"),
			"LDAPTLS_CERT="+filepath.Join(f.folder, "client.pem"), "LDAPTLS_KEY="+filepath.Join(f.folder, "client.pem"))
		out, err := cmd.CombinedOutput()
		rest := string(out)
		for _, want := range c.want {
			var found bool
			if _, rest, found = strings.Cut(rest, want); !found {
				t.Errorf("%v: %v; lacks %q in:\n%s", c.args, err, want, out)
				break
			}
		}
	}
}
