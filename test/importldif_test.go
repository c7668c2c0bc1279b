package test

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/go-ldap/ldap/v3"

	"github.com/groupsd/groupsd/internal/need"
	"github.com/groupsd/groupsd/test/internal/harness"
)

// wantMembers checks the effective members of groups under a stem, given in pairs.
func wantMembers(t *testing.T, site *harness.Site, stem string, pairs ...string) {
	t.Helper()
	for i := 0; i < len(pairs); i += 2 {
		id := stem + "_" + pairs[i]
		wantWords(t, id, strings.Fields(site.Run("group", "show", id, "--members")), pairs[i+1])
	}
}

const nothingImported = "groups: 0 created, 0 changed, 0 renamed, 0 deleted; memberships: 0 added, 0 changed, 0 removed; roles: 0 given, 0 taken"

const oldSlapd = `include /etc/ldap/schema/core.schema
include /etc/ldap/schema/cosine.schema
include /etc/ldap/schema/nis.schema
modulepath /usr/lib/ldap
moduleload back_mdb
database mdb
suffix "dc=old"
rootdn "cn=root,dc=old"
rootpw secret
directory "%s"
`

const oldEntries = `dn: dc=old
objectClass: domain

dn: cn=Everyone in R&D,dc=old
objectClass: groupOfNames
description: Núñez's people, in a description so long that an export has to fold it over two lines
owner: uid=prof,dc=old
member: cn=Lab,dc=old
member: UID=Staff, DC=old

dn: cn=Lab,dc=old
objectClass: groupOfUniqueNames
uniqueMember: uid=stud,dc=old#'01'B
uniqueMember: cn=Kim\, Tam,dc=old

dn: cn=wheel,dc=old
objectClass: posixGroup
gidNumber: 10
memberUid: prof
memberUid: ferpa

dn: cn=Unused,dc=old
objectClass: groupOfNames
member:

dn: uid=prof,dc=old
objectClass: account

dn: uid=staff,dc=old
objectClass: account

dn: uid=stud,dc=old
objectClass: account

dn: cn=Kim\, Tam,dc=old
objectClass: person
objectClass: uidObject
sn: Kim
uid: tutor
`

func TestImportFromOpenLDAP(t *testing.T) {
	t.Parallel()
	site, slapd, addr := harness.SampleSite(t), need.Program(t, "slapd", "slapd"), harness.FreeAddr(t)
	config := harness.WriteFile(t, filepath.Join(t.TempDir(), "slapd.conf"), fmt.Sprintf(oldSlapd, t.TempDir()))
	harness.Start(t, harness.Command(slapd, "-d", "0", "-f", config, "-h", "ldap://"+addr)).AwaitPort(addr)
	tool := func(name, stdin string, args ...string) harness.Result {
		cmd := harness.Command(need.Program(t, name, "ldap-utils"), append([]string{"-x", "-H", "ldap://" + addr, "-D", "cn=root,dc=old", "-w", "secret"}, args...)...)
		cmd.Stdin = strings.NewReader(stdin)
		return harness.Run(t, cmd)
	}
	slapcat := func() string { return harness.Run(t, harness.Command(slapd, "-T", "cat", "-f", config)).Want(0).Stdout }
	from := func(export string, flags ...string) harness.Result {
		harness.WriteFile(t, filepath.Join(site.WorkDir, "old.ldif"), export)
		return site.Try(append([]string{"import", "ldif", "old.ldif", "--stem", "old"}, flags...)...)
	}
	tool("ldapadd", oldEntries).Want(0)

	from(slapcat(), "--dry-run").Want(0).Says("groups: 4 created").Says("its gidnumber, 10, is not carried over")
	from(slapcat(), "--verify").Want(1).Says("cn=Lab,dc=old: it is not here")
	from(slapcat(), "--csv").Want(0).Says(`"cn=Lab,dc=old",old_lab,"` + harness.GroupDN("old_lab") + `"`)
	wantMembers(t, site, "old", "everyone-in-r-and-d", "staff stud tutor", "wheel", "prof ferpa", "unused", "")
	site.Try("group", "show", "old_everyone-in-r-and-d", "--as", "prof").Want(0).Says("Núñez's people, in a description so long that an export has to fold it over two lines")
	site.Try("group", "show", "old_lab", "--members", "--as", "stud").Want(1)

	site.Serve()
	paged := tool("ldapsearch", "", "-b", "dc=old", "-E", "pr=3/noprompt", "*", "entryUUID").Want(0).Stdout
	from(paged).Want(0).Says(nothingImported)
	from(paged, "--verify").Want(0).Says("4 groups compared, 0 differences")
	for cut := range strings.SplitAfterSeq(paged, "\n\n") {
		if end := strings.LastIndex(paged, cut) + len(cut); strings.Contains(cut, "dn: ") {
			from(paged[:end], "--force").Want(1).Says("cut off")
		}
	}
	from(tool("ldapsearch", "", "-b", "dc=old", "-z", "3").Stdout, "--force").Want(1).Says("Size limit exceeded")
	from("", "--force").Want(1).Says("the source has no groups")
	whole := slapcat()
	from(whole[:strings.Index(whole, "dn: cn=Lab")]).Want(1).Says("it would delete 3 of 4 groups")
	from(whole, "--verify").Want(0)

	tool("ldapmodify", "dn: cn=wheel,dc=old\ndelete: memberUid\nmemberUid: ferpa\n-\nadd: memberUid\nmemberUid: stranger\n").Want(0)
	tool("ldapmodrdn", "", "-r", "cn=wheel,dc=old", "cn=sudoers").Want(0)
	from(slapcat(), "--verify").Want(1).Says("old_wheel also has ferpa")
	from(slapcat()).Want(0).Says("1 renamed, 0 deleted; memberships: 0 added, 0 changed, 1 removed").Says("stranger is not in the people feed")
	wantMembers(t, site, "old", "sudoers", "prof")
	from(slapcat(), "--verify", "--json").Want(1).Says("old_sudoers lacks those who are unknown here: stranger")
	site.Run("check")
}

func testImportFromSamba(t *testing.T, dc *domain) {
	site, conn := harness.SampleSite(t), dc.Dial(t)
	const unit = "OU=Imported," + harness.ADBase
	adAdd(t, conn, unit, "organizationalUnit")
	add := func(name string, members ...string) {
		request := ldap.NewAddRequest("CN="+name+","+unit, nil)
		request.Attribute("objectClass", []string{"group"})
		request.Attribute("description", []string{"to import"})
		request.Attribute("managedBy", []string{adUserDN("prof")})
		request.Attribute("member", members)
		mustDo(t, conn.Add(request))
	}
	add("Lab Crew", adUserDN("stud"), adUserDN("Staff"), adUserDN("outsider"))
	add("Printing", "CN=Lab Crew,"+unit, adUserDN("quiet"))
	from := func(attributes ...string) harness.Result {
		search := harness.Command(need.Program(t, "ldapsearch", "ldap-utils"), append([]string{"-x", "-H", "ldaps://" + dc.LDAPS, "-D", harness.ADAdmin, "-w", harness.ADPassword,
			"-b", harness.ADBase, "-E", "pr=20/noprompt", "(|(objectClass=user)(cn=Domain Users)(description=to import))"}, attributes...)...)
		search.Env = append(search.Env, "LDAPTLS_CACERT="+dc.CA)
		cmd := site.Command(harness.Binary(t), "import", "ldif", "-", "--stem", "uw_ad", "--all")
		cmd.Stdin = strings.NewReader(harness.Run(t, search).Want(0).Stdout)
		return harness.Run(t, cmd)
	}
	from().Want(0).Says("outsider is not in the people feed")
	wantMembers(t, site, "uw_ad", "printing", "stud staff quiet", "domain-users", "prof stud ferpa mailonly emer staff quiet gone")
	site.Run("group", "show", "uw_ad_printing", "--members", "--as", "prof")

	others := strings.Fields("objectClass objectGUID objectSid primaryGroupID sAMAccountName description managedBy")
	from(append(others, "member;range=0-*")...).Want(0).Says(nothingImported)
	from(append(others, "member;range=0-1")...).Want(1).Says("it lacks member;range=2-*")
	mustDo(t, conn.ModifyDN(ldap.NewModifyDNRequest("CN=Lab Crew,"+unit, "CN=Crew", true, "")))
	from().Want(0).Says("1 renamed, 0 deleted")
	wantMembers(t, site, "uw_ad", "crew", "stud staff")
}
