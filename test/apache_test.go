package test

import (
	"net/http"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/groupsd/groupsd/test/internal/harness"
)

// Edits of the Apache recipe, as pairs of old and new text.
var (
	apacheDefaults = []string{"AuthLDAPGroupAttribute member", "", "AuthLDAPMaxSubGroupDepth 0", ""}
	loginByFile    = []string{"AuthBasicProvider ldap", "AuthBasicProvider file\nAuthUserFile ${USERS}"}
)

const noApacheCache = "LDAPCacheEntries 0\nLDAPOpCacheEntries 0\n"

type apacheSite struct {
	*harness.Site
	server     *harness.Process
	secret, ca string
}

func newApacheSite(t *testing.T) apacheSite {
	t.Helper()
	site := harness.SampleSite(t)
	ca := harness.WritePublicFile(t, filepath.Join(harness.PublicDir(t), "ca.crt"), harness.ReadFile(t, site.CA()))
	return apacheSite{site, site.Serve(), register(site, "Apache"), ca}
}

func (s apacheSite) recipe(edits ...string) string {
	return s.Recipe(recipes, "Apache", "apache", append(edits, "SECRET", s.secret, recipesCA, s.ca)...)
}

// The sample's people at the door of CSE 142. ferpa has code 200, mailonly 201.
var apacheVisitors = []struct {
	netid  string
	status int
}{
	{"stud", http.StatusOK},
	{"ferpa", http.StatusOK},
	{"staff", http.StatusUnauthorized},
	{"mailonly", http.StatusOK},
	{"gone", http.StatusUnauthorized},
}

// visit makes n requests from four clients at once, going round the visitors.
func visit(t *testing.T, apache *harness.Apache, n int, password func(netid string) string) {
	t.Helper()
	const clients = 4
	var wg sync.WaitGroup
	for client := range clients {
		wg.Go(func() {
			for i := client; i < n; i += clients {
				v := apacheVisitors[i%len(apacheVisitors)]
				if got := apache.Get("/cse142", v.netid, password(v.netid)); got != v.status {
					t.Errorf("request %d: %s got %d, want %d", i, v.netid, got, v.status)
					return
				}
			}
		})
	}
	wg.Wait()
}

func ownName(netid string) string { return netid }

func TestApacheWithDirectoryPasswords(t *testing.T) {
	t.Parallel()
	site := newApacheSite(t)
	passwords := map[string]string{}
	for _, v := range apacheVisitors {
		passwords[v.netid] = site.Person(v.netid).Password
	}
	for name, config := range map[string]string{"recipe": site.recipe(), "default settings": site.recipe(apacheDefaults...)} {
		t.Run(name, func(t *testing.T) {
			apache := harness.StartApache(t, config)
			visit(t, apache, 1000, func(netid string) string { return passwords[netid] })
			for _, netid := range []string{"stud", "ferpa", "nobody"} {
				for _, password := range []string{"wrong", ""} {
					if got := apache.Get("/cse142", netid, password); got != http.StatusUnauthorized {
						t.Errorf("%s with the password %q got %d", netid, password, got)
					}
				}
			}
		})
	}
}

// With its caches off Apache asks for every request, which takes each pooled
// connection's message IDs far past one byte.
func TestApacheAskingEveryTime(t *testing.T) {
	t.Parallel()
	site := newApacheSite(t)
	users := strings.Fields("stud ferpa staff mailonly gone")
	start := func(t *testing.T, edits ...string) *harness.Apache {
		return harness.StartApache(t, noApacheCache+site.recipe(append(edits, loginByFile...)...), users...)
	}

	t.Run("default settings", func(t *testing.T) { visit(t, start(t, apacheDefaults...), 1000, ownName) })
	t.Run("DN as typed", func(t *testing.T) {
		typed := "CN=URN:mace:example.edu:groups:Course_2016WIN-cse142a, OU=Groups, DC=Example, DC=edu"
		visit(t, start(t, "cn="+cse142+","+harness.Groups, typed), 10, ownName)
	})
	t.Run("memberOf", func(t *testing.T) {
		visit(t, start(t, "ldap-group ", "ldap-attribute memberOf="), 10, ownName)
	})

	apache := start(t)
	visit(t, apache, 10, ownName)
	site.Run("group", "remove", "u_groups_authorizers", "app:www.example.edu")
	if member, hidden := apache.Get("/cse142", "stud", "stud"), apache.Get("/cse142", "ferpa", "ferpa"); member != http.StatusOK || hidden != http.StatusUnauthorized {
		t.Errorf("for a mere reader, a member got %d and a code 200 member %d", member, hidden)
	}
	site.Run("group", "add", "u_groups_authorizers", "app:www.example.edu")
	site.server.Stop()
	if got := apache.Get("/cse142", "stud", "stud"); got == http.StatusOK {
		t.Error("Apache admits with the directory down")
	}
	site.Serve()
	visit(t, apache, 10, ownName)
}

// The docs warn of this, and offer a group with --exclude in its place.
func TestApacheRequireNotFailsOpen(t *testing.T) {
	t.Parallel()
	site := newApacheSite(t)
	site.Run("group", "create", "uw_not-cse142")
	site.Run("group", "add", "uw_not-cse142", "stud", "staff")
	site.Run("group", "set", "uw_not-cse142", "--exclude", cse142)
	site.Run("group", "grant", "uw_not-cse142", "viewer", "app:www.example.edu")
	rule := "Require ldap-group cn=" + cse142 + "," + harness.Groups
	start := func(instead string) *harness.Apache {
		return harness.StartApache(t, noApacheCache+site.recipe(append([]string{rule, instead}, loginByFile...)...), "stud", "staff")
	}
	negated := start("<RequireAll>\nRequire valid-user\nRequire not ldap-group " + harness.GroupDN(cse142) + "\n</RequireAll>")
	excluded := start("Require ldap-group " + harness.GroupDN("uw_not-cse142"))
	admits := func(apache *harness.Apache) (netids []string) {
		for _, netid := range []string{"stud", "staff"} {
			if apache.Get("/cse142", netid, netid) == http.StatusOK {
				netids = append(netids, netid)
			}
		}
		return netids
	}

	wantWords(t, "Require not", admits(negated), "staff")
	wantWords(t, "--exclude", admits(excluded), "staff")
	site.Run("group", "remove", "u_groups_course-read", "app:www.example.edu")
	wantWords(t, "Require not, without the right to view", admits(negated), "staff stud")
	wantWords(t, "--exclude, without the right to view", admits(excluded), "")
}

func TestAuthorizerIsSentNoRosterToWalk(t *testing.T) {
	t.Parallel()
	site := newApacheSite(t)
	www := harness.Login{DN: harness.AppDN("www.example.edu"), Password: site.secret}
	wantWords(t, "members", site.Members(www, cse142), "")
	named := site.Search(www, harness.People, "(&(objectclass=*)(uid=ferpa))").Want(0)
	wantWords(t, "a named hidden person", named.Values("uid"), "ferpa")
	wantWords(t, "their name and address", append(named.Values("cn"), named.Values("mail")...), "")
	wantWords(t, "a hidden person by prefix", site.Search(www, harness.People, "(uid=fer*)").Want(0).Values("dn"), "")
}
