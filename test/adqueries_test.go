package test

import (
	"slices"
	"strings"
	"testing"

	"github.com/groupsd/groupsd/internal/need"
	"github.com/groupsd/groupsd/test/internal/harness"
)

// ldap3 follows ranges by itself, and checks names against the subschema.
const ldap3AsForAD = `
import sys, ldap3
server = ldap3.Server(sys.argv[1], get_info=ldap3.ALL)
c = ldap3.Connection(server, "portal@example.edu", sys.argv[2], auto_bind=True, auto_range=True, raise_exceptions=True)
info = server.info
print("vendor:", info.vendor_name[0], bool(info.vendor_version))
print("context:", info.raw["defaultNamingContext"][0].decode())
for oid in info.supported_features + info.supported_controls: print("oid:", oid[0])
c.search(sys.argv[3], "(sAMAccountName=*)", ldap3.BASE, attributes=["member;range=0-1", "gidNumber"])
for dn in c.response[0]["attributes"]["member"]: print("member:", dn)
c.search("dc=example,dc=edu", "(memberOf:1.2.840.113556.1.4.1941:=%s)" % sys.argv[3], attributes=["sAMAccountName"])
for entry in c.response: print("chain:", entry["dn"])
`

func TestQueriesWrittenForActiveDirectory(t *testing.T) {
	t.Parallel()
	site := harness.SampleSite(t)
	site.Serve()
	long := "u_prof_" + strings.Repeat("x", 100)
	for _, id := range []string{"u_prof_inner", "u_prof_lab", long + "a", long + "b", "u_prof_etc."} {
		site.Run("group", "create", id, "--as", "prof")
	}
	site.Run("group", "add", "u_prof_inner", "stud", "ferpa", "tutor")
	site.Run("group", "add", "u_prof_lab", "prof", "emer", "group:u_prof_inner")
	app, lab := site.App("portal", "u_prof_lab"), harness.GroupDN("u_prof_lab")
	const members = "prof emer stud tutor portal"

	t.Run("ranges", func(t *testing.T) {
		site := site.For(t)
		var all []string
		for _, step := range [][2]string{{"0-1", "0-1"}, {"2-3", "2-3"}, {"4-5", "4-*"}} {
			all = append(all, site.Search(app, lab, "-s", "base", "(objectClass=*)", "member;range="+step[0]).Want(0).Values("member;range="+step[1])...)
		}
		wantWords(t, "in pieces", harness.Names(all), members)
		wantWords(t, "0-*", harness.Names(site.Search(app, lab, "-s", "base", "(objectClass=*)", "MEMBER;Range=0-*").Want(0).Values("member;range=0-*")), members)
		if out := site.Search(app, harness.GroupDN(cse142), "-s", "base", "(objectClass=*)", "member;range=0-*").Want(0).Stdout; !strings.Contains(out, cse142) || strings.Contains(out, "member") {
			t.Errorf("a range of a roster that may not be viewed:\n%s", out)
		}
	})
	t.Run("in chain", func(t *testing.T) {
		site := site.For(t)
		const rule = ":1.2.840.113556.1.4.1941:="
		wantWords(t, "memberOf", site.Search(app, harness.People, "(memberOf"+rule+lab+")", "uid").Want(0).Values("uid"), "prof emer stud tutor")
		wantWords(t, "member", groupsMatching(site, app, "(member"+rule+harness.PersonDN("stud")+")"), "u_prof_lab")
		wantWords(t, "hidden", groupsMatching(site, app, "(member"+rule+harness.PersonDN("ferpa")+")"), "")
	})
	t.Run("binds", func(t *testing.T) {
		site := site.For(t)
		prof := site.Person("prof")
		whoami(site, "Prof@EXAMPLE.edu", prof.Password).Want(0).Says(prof.DN)
		whoami(site, "prof@example.edu", "wrong").Want(49)
		whoami(site, "nobody@example.edu", "wrong").Want(49)
		whoami(site, "prof@example.org", prof.Password).Want(34)
	})
	t.Run("sort", func(t *testing.T) {
		site := site.For(t)
		want := strings.Fields("deptxyz quiet tutor prof stud staff emer") // XYZ, Okafor, O'Neil, Núñez, Kim, Ito, Berg
		for _, paging := range [][]string{nil, {"-E", "pr=2/noprompt"}} {
			got := site.Search(app, harness.People, append(paging, "-E", "!sss=-sn", "(uid=*)", "uid")...).Want(0).Values("uid")
			if !slices.Equal(got, want) {
				t.Errorf("%v: got %q, want %q", paging, got, want)
			}
		}
		site.Search(app, harness.People, "-E", "!sss=nothing").Want(12)
	})
	t.Run("sAMAccountName", func(t *testing.T) {
		site := site.For(t)
		for _, id := range []string{"u_prof_lab", long + "a", long + "b", "u_prof_etc."} {
			name := site.Search(app, harness.GroupDN(id), "-s", "base").Want(0).Values("sAMAccountName")[0]
			if len(name) > 64 || strings.HasSuffix(name, ".") {
				t.Errorf("Active Directory would refuse %q", name)
			}
			wantWords(t, name, groupsMatching(site, app, "(sAMAccountName="+strings.ToUpper(name)+")"), id)
		}
	})
	t.Run("ldap3", func(t *testing.T) {
		python := need.Program(t, "/usr/bin/python3", "python3")
		if harness.Run(t, harness.Command(python, "-c", "import ldap3")).Status != 0 {
			need.Skip(t, "ldap3 is not installed (Debian package python3-ldap3)")
		}
		r := harness.Run(t, harness.Command(python, "-c", ldap3AsForAD, "ldap://"+site.LDAP, app.Password, lab)).Want(0)
		r.Says("vendor: groupsd True").Says("context: " + harness.Base)
		for _, oid := range []string{"1.3.6.1.4.1.4203.1.5.1", "1.3.6.1.4.1.4203.1.5.3", "1.2.840.113556.1.4.319", "1.2.840.113556.1.4.473"} {
			r.Says("oid: " + oid + "\n")
		}
		wantWords(t, "by ranges", harness.Names(r.Values("member")), members)
		wantWords(t, "in chain", harness.Names(r.Values("chain")), members)
	})
}
