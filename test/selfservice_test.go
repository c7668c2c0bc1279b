package test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/go-ldap/ldap/v3"

	"github.com/groupsd/groupsd/internal/need"
	"github.com/groupsd/groupsd/test/internal/harness"
)

// editor runs OpenLDAP's writing tools as one person.
type editor struct {
	site *harness.Site
	harness.Login
}

func shortDN(id string) string { return "cn=" + id + "," + harness.Groups }

// memberLines takes NetIDs, and group IDs, which have an underscore.
func memberLines(members []string) (lines string) {
	for _, m := range members {
		dn := harness.PersonDN(m)
		if strings.Contains(m, "_") {
			dn = shortDN(m)
		}
		lines += "member: " + dn + "\n"
	}
	return lines
}

// change returns one part of an LDIF modify.
func change(op string, members ...string) string {
	return op + ": member\n" + memberLines(members) + "-\n"
}

func (e editor) add(id string, members ...string) harness.Result {
	return e.site.Tool("ldapadd", e.Login, fmt.Sprintf("dn: %s\nobjectClass: groupOfNames\ncn: %s\n%s", shortDN(id), id, memberLines(members)))
}

func (e editor) modify(id string, changes ...string) harness.Result {
	return e.site.Tool("ldapmodify", e.Login, "dn: "+shortDN(id)+"\nchangetype: modify\n"+strings.Join(changes, ""))
}

func (e editor) delete(id string) harness.Result {
	return e.site.Tool("ldapdelete", e.Login, "", shortDN(id))
}

func (e editor) rename(id, to string) harness.Result {
	return e.site.Tool("ldapmodrdn", e.Login, "", "-r", shortDN(id), "cn="+to)
}

func editors(t *testing.T) (site *harness.Site, prof, stud editor) {
	t.Helper()
	site = harness.SampleSite(t)
	site.Serve()
	return site, editor{site, site.Person("prof")}, editor{site, site.Person("stud")}
}

func TestChangingGroupsRecipe(t *testing.T) {
	t.Parallel()
	need.Program(t, "ldapmodify", "ldap-utils")
	site, prof, _ := editors(t)
	site.Shell(site.Recipe(recipes, "Changing groups", "sh", " -W ", " -w '"+prof.Password+"' ")).Want(0)
	wantWords(t, "members", site.Members(prof.Login, "u_prof_lab"), "stud tutor")
	site.Search(prof.Login, shortDN("u_prof_lab")).Want(0).Says("description: The pavement lab")
	site.Try("history", "u_prof_lab").Want(0).Says("prof").Says("tutor")
}

func TestLdapaddFollowsTheNamingPlan(t *testing.T) {
	t.Parallel()
	site, prof, stud := editors(t)
	prof.add("u_prof_lab", "stud").Want(0)
	prof.add("u_prof_lab_empty").Want(0)
	prof.add("u_deptxyz_all").Want(0)
	prof.add("u_prof_lab").Want(ldap.LDAPResultEntryAlreadyExists)
	for id, status := range map[string]int{
		"u_prof_mine":             ldap.LDAPResultInsufficientAccessRights,
		"u_deptxyz_mine":          ldap.LDAPResultInsufficientAccessRights,
		"uw_mine":                 ldap.LDAPResultInsufficientAccessRights,
		"course_2016win-mine100a": ldap.LDAPResultUnwillingToPerform,
		"xyz-team":                ldap.LDAPResultNamingViolation,
	} {
		stud.add(id).Want(status)
		site.Search(stud.Login, shortDN(id)).Want(ldap.LDAPResultNoSuchObject)
	}
	prof.add("u_prof_a_b").Want(ldap.LDAPResultNoSuchObject).Says("u_prof_a")
	editor{site: site}.add("u_prof_anonymous").Want(ldap.LDAPResultInsufficientAccessRights)
	wantWords(t, "for a member", site.Members(stud.Login, "u_prof_lab"), "stud")
}

func TestLdapmodifyChangesMembers(t *testing.T) {
	t.Parallel()
	site, prof, stud := editors(t)
	members := func(id, want string) {
		t.Helper()
		wantWords(t, id, site.Members(prof.Login, id), want)
	}
	prof.add("u_prof_inner", "tutor").Want(0)
	prof.add("u_prof_outer", "stud").Want(0)
	prof.modify("u_prof_outer", change("add", "u_prof_inner")).Want(0)
	members("u_prof_outer", "stud tutor")

	prof.modify("u_prof_outer", change("add", "stud")).Want(ldap.LDAPResultAttributeOrValueExists)
	prof.modify("u_prof_outer", change("add", "staff"), change("delete", "emer")).Want(ldap.LDAPResultNoSuchAttribute)
	prof.modify("u_prof_outer", change("delete", "tutor")).Want(ldap.LDAPResultUnwillingToPerform).Says("u_prof_inner")
	prof.modify("u_prof_inner", change("add", "u_prof_outer")).Want(ldap.LDAPResultConstraintViolation).Says("u_prof_outer")
	prof.modify(cse142, change("add", "staff")).Want(ldap.LDAPResultUnwillingToPerform)
	stud.modify("u_prof_outer", change("add", "staff")).Want(ldap.LDAPResultInsufficientAccessRights)
	members("u_prof_outer", "stud tutor")
	members("u_prof_inner", "tutor")
	members(cse142, "prof stud tutor")

	site.Run("group", "grant", "u_prof_inner", "updater", "stud", "--as", "prof")
	stud.modify("u_prof_inner", change("replace", "staff", "emer")).Want(0)
	members("u_prof_outer", "stud staff emer")

	// Nesting a roster takes the right to view it, and does not republish it.
	stud.add("u_stud_staff", healthStaff).Want(ldap.LDAPResultInsufficientAccessRights)
	prof.add("u_prof_class", cse142, "staff").Want(0)
	members("u_prof_class", "prof staff stud tutor")
	wantWords(t, "for a member outside the course", site.Members(site.Person("staff"), "u_prof_class"), "")
}

func TestLdapmodrdnAndLdapdelete(t *testing.T) {
	t.Parallel()
	site, prof, stud := editors(t)
	uuid := func(id string) []string {
		return site.Search(prof.Login, shortDN(id), "entryUUID").Want(0).Values("entryUUID")
	}
	prof.add("u_prof_lab", "stud").Want(0)
	prof.add("u_prof_lab_guests", "tutor").Want(0)
	before := uuid("u_prof_lab")[0]

	stud.rename("u_prof_lab", "u_stud_lab").Want(ldap.LDAPResultInsufficientAccessRights)
	prof.rename("u_prof_lab", "u_stud_lab").Want(ldap.LDAPResultInsufficientAccessRights)
	prof.rename("u_prof_lab", "u_deptxyz_lab").Want(0)
	wantWords(t, "the UUID", uuid("u_deptxyz_lab"), before)
	wantWords(t, "the group under it", site.Members(prof.Login, "u_deptxyz_lab_guests"), "tutor")
	site.Search(prof.Login, shortDN("u_prof_lab")).Want(ldap.LDAPResultNoSuchObject)

	stud.delete("u_deptxyz_lab_guests").Want(ldap.LDAPResultInsufficientAccessRights)
	prof.delete("u_deptxyz_lab").Want(ldap.LDAPResultNotAllowedOnNonLeaf).Says("u_deptxyz_lab_guests")
	prof.delete("u_deptxyz_lab_guests").Want(0)
	prof.delete("u_deptxyz_lab").Want(0)
	prof.delete("u_deptxyz_lab").Want(ldap.LDAPResultNoSuchObject)
	wantWords(t, "stud's own groups", site.Search(stud.Login, harness.Groups, "(&(groupId=u_*)(member="+stud.DN+"))").Want(0).Values("dn"), "")
}
