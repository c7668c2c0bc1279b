package test

import (
	"slices"
	"strings"
	"testing"

	"github.com/go-ldap/ldap/v3"

	"github.com/groupsd/groupsd/internal/need"
	"github.com/groupsd/groupsd/internal/sample"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/test/internal/harness"
)

var readerGroups = []string{
	"u_groups_course-read", "u_groups_affiliation-read",
	"u_groups_org_faculty-read", "u_groups_org_staff-read", "u_groups_org_studemp-read",
}

func TestSampleHasExactlyItsGroups(t *testing.T) {
	t.Parallel()
	site := harness.SampleSite(t)
	site.Serve()
	all := site.App("provisioning", append(readerGroups, "u_groups_unsuppressed")...)

	for id, want := range sample.Groups {
		wantWords(t, id, site.Members(all, id), want)
		byMemberOf := site.Search(all, harness.People, "(memberOf="+harness.GroupDN(id)+")", "1.1").Want(0)
		wantWords(t, "memberOf "+id, harness.Names(byMemberOf.Values("dn")), want)
	}
	for _, id := range site.Search(all, harness.Groups, "-s", "one", "groupId").Want(0).Values("groupId") {
		expected := id == "u" || schema.GroupID(id).Within(schema.ServiceStem)
		for listed := range sample.Groups {
			expected = expected || schema.GroupID(listed).Within(schema.GroupID(id))
		}
		if !expected {
			t.Errorf("%s is neither a listed group, a stem nor a service group", id)
		}
	}
}

func TestSampleAnswersDependOnTheCaller(t *testing.T) {
	t.Parallel()
	site := harness.SampleSite(t)
	stud, staff, prof, app := site.Person("stud"), site.Person("staff"), site.Person("prof"), site.App("ordinary")
	site.Serve()

	wantWords(t, "CSE 142 for stud", site.Members(stud, cse142), "prof stud tutor")
	wantWords(t, "CSE 142 for staff", site.Members(staff, cse142), "")
	wantWords(t, "Public Health for prof", site.Members(prof, healthStaff), "staff")
	wantWords(t, "Public Health for stud", site.Members(stud, healthStaff), "")
	wantWords(t, "people for an application",
		site.Search(app, harness.People, "-s", "one", "uid").Want(0).Values("uid"), "prof emer staff quiet tutor stud deptxyz")

	compare := func(as harness.Login, netid string) harness.Result {
		return site.Tool("ldapcompare", as, "", harness.GroupDN(cse142), "member:"+harness.PersonDN(netid))
	}
	compare(stud, "tutor").Want(ldap.LDAPResultCompareTrue)
	compare(stud, "ferpa").Want(ldap.LDAPResultCompareFalse)
	compare(staff, "tutor").Want(ldap.LDAPResultInsufficientAccessRights)
	if groups := harness.Names(site.Search(staff, harness.PersonDN("stud"), "memberOf").Want(0).Values("memberOf")); slices.Contains(groups, cse142) {
		t.Errorf("staff sees that stud is in %q", groups)
	}

	hidden, missing := site.Search(app, harness.PersonDN("ferpa")), site.Search(app, harness.PersonDN("nobody"))
	if hidden.Want(ldap.LDAPResultNoSuchObject).Stderr != strings.ReplaceAll(missing.Stderr, "nobody", "ferpa") {
		t.Errorf("a hidden person gives %q, and a missing one %q", hidden.Stderr, missing.Stderr)
	}
	wantWords(t, "the phone of code 1", site.Search(app, harness.PersonDN("staff")).Want(0).Values("telephoneNumber"), "")
	wantWords(t, "the title of code 1", site.Search(app, harness.PersonDN("staff")).Want(0).Values("title"), "Analyst")
	wantWords(t, "the title of code 2", site.Search(app, harness.PersonDN("quiet")).Want(0).Values("title"), "")
	site.Search(harness.Login{}, harness.People).Want(ldap.LDAPResultInsufficientAccessRights)
}

func TestLdapsearchRecipe(t *testing.T) {
	t.Parallel()
	need.Program(t, "ldapsearch", "ldap-utils")
	site := harness.SampleSite(t)
	site.Serve()
	found := site.Shell(site.Recipe(recipes, "ldapsearch", "sh")).Want(0)
	wantWords(t, "DN", found.Values("dn"), harness.GroupDN(cse142))
	wantWords(t, "members", harness.Names(found.Values("member")), "prof stud tutor")
}

// This needs no installed program.
func TestOpenConnectionFollowsCommands(t *testing.T) {
	t.Parallel()
	site := harness.SampleSite(t)
	server := site.Serve()
	login := site.App("reader")
	conn := site.Dial(login)
	check := func(when string, allowed bool) {
		t.Helper()
		member, err := conn.Compare(harness.GroupDN(cse142), "member", harness.PersonDN("stud"))
		if member != allowed || allowed != (err == nil) || !allowed && !ldap.IsErrorWithCode(err, ldap.LDAPResultInsufficientAccessRights) {
			t.Errorf("%s: got %v, %v", when, member, err)
		}
	}
	check("before the right is given", false)
	site.Run("group", "add", "u_groups_course-read", "app:reader")
	check("after it is given", true)
	site.Run("group", "remove", "u_groups_course-read", "app:reader")
	check("after it is taken", false)

	if status := server.Stop(); status != 0 {
		t.Errorf("serve exited with %d", status)
	}
	site.Run("group", "add", "u_groups_course-read", "app:reader")
	site.Serve()
	conn = site.Dial(login)
	check("after it is given with the server stopped", true)
}
