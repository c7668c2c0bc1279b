package test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/groupsd/groupsd/internal/need"
	"github.com/groupsd/groupsd/test/internal/harness"
)

// sssdHost is SSSD with its own settings, cache and sockets, and a local account for stud.
type sssdHost struct {
	*harness.Process
	t      *testing.T
	mounts harness.Mounts
}

func startSSSD(t *testing.T, config string) sssdHost {
	t.Helper()
	sssd, dir := need.Program(t, "sssd", "sssd-ldap"), harness.PublicDir(t)
	for sub := range strings.FieldsSeq("etc/conf.d run log lib/db lib/mc lib/pipes/private lib/pubconf") {
		mustDo(t, os.MkdirAll(filepath.Join(dir, sub), 0o755))
	}
	harness.WriteFile(t, dir+"/etc/sssd.conf", config)
	mounts := harness.Mounts{
		"/etc/sssd": dir + "/etc", "/run": dir + "/run", "/var/log/sssd": dir + "/log", "/var/lib/sss": dir + "/lib",
		"/etc/passwd": harness.WritePublicFile(t, dir+"/passwd", harness.ReadFile(t, "/etc/passwd")+"stud:x:54321:54321::/:/bin/false\n"),
	}
	return sssdHost{harness.Start(t, mounts.Command(t, sssd, "--interactive", "--logger=stderr")), t, mounts}
}

func (h sssdHost) getent(database, key string) string {
	h.t.Helper()
	return strings.TrimSpace(harness.Run(h.t, h.mounts.Command(h.t, "getent", "--service=sss", database, key)).Stdout)
}

// awaitMembers waits until a group resolves with just these members, and returns its gid.
func (h sssdHost) awaitMembers(when, group string, want ...string) (gid string) {
	h.t.Helper()
	var last string
	h.Await(group+" to have the members ["+strings.Join(want, " ")+"] "+when, func() bool {
		entry := h.getent("group", group)
		if entry != last {
			h.t.Logf("%s: %s", when, entry)
		}
		last = entry
		fields := strings.Split(entry, ":")
		if len(fields) != 4 || fields[0] != group {
			return false
		}
		gid = fields[2]
		members := strings.Fields(strings.ReplaceAll(fields[3], ",", " "))
		return slices.Equal(slices.Sorted(slices.Values(members)), want)
	})
	return gid
}

// awaitNewSecond comes before a change to what SSSD has read, since LDAP's times are whole seconds.
func (h sssdHost) awaitNewSecond() {
	h.t.Helper()
	read := time.Now().Unix()
	h.Await("a new second", func() bool { return time.Now().Unix() > read })
}

// newSSSDSite follows the recipes, with caches that last a second, and with further replacements.
func newSSSDSite(t *testing.T, replacements ...string) (*harness.Site, sssdHost) {
	t.Helper()
	site := harness.SampleSite(t)
	site.Serve()
	site.Run("group", "create", "u_prof_lab", "--as", "prof")
	site.Run("group", "add", "u_prof_lab", "prof", "stud", "ferpa")
	return site, startSSSD(t, site.Recipe("unix.md", "SSSD", "ini", append(replacements, "SECRET", followRecipe(site, "unix.md", "Registering a host"),
		recipesCA, site.CA(), "entry_cache_timeout = 300", "entry_cache_timeout = 1\n[nss]\nmemcache_timeout = 0")...))
}

// trustingTimestamps gives SSSD its default again.
var trustingTimestamps = []string{"ldap_group_modify_timestamp = none\n", ""}

const sssdApp = "app:shell.example.edu"

func TestSSSDRecipe(t *testing.T) {
	t.Parallel()
	site, host := newSSSDSite(t)
	awaitGroups := func(want ...string) {
		t.Helper()
		host.Await(fmt.Sprint("a local account to have the groups ", want), func() bool {
			return slices.Equal(strings.Fields(host.getent("initgroups", "stud")), append([]string{"stud"}, want...))
		})
	}
	awaitGroups(host.awaitMembers("at first", "u_prof_lab", "prof", "stud"))
	site.Run("group", "remove", "u_prof_lab", "stud")
	host.awaitMembers("after a removal", "u_prof_lab", "prof")
	awaitGroups()

	// Two changes in one second, with a first read between them.
	site.Run("group", "create", "u_prof_quick", "--as", "prof")
	site.Run("group", "grant", "u_prof_quick", "viewer", sssdApp)
	host.awaitNewSecond()
	site.Run("group", "add", "u_prof_quick", "prof", "stud")
	host.awaitMembers("between the changes", "u_prof_quick", "prof", "stud")
	site.Run("group", "remove", "u_prof_quick", "stud")
	host.awaitMembers("after both", "u_prof_quick", "prof")
}

// When a group expires from its cache, SSSD keeps the members unless modifyTimestamp has moved.
func TestSSSDNoticesARightGained(t *testing.T) {
	t.Parallel()
	site, host := newSSSDSite(t, trustingTimestamps...)
	host.awaitMembers("at first", "uw_students")
	host.awaitNewSecond()
	site.Run("group", "add", "u_groups_affiliation-read", sssdApp)
	host.awaitMembers("with the right", "uw_students", "stud", "tutor")
}

func TestSSSDNoticesARightLost(t *testing.T) {
	t.Parallel()
	site, host := newSSSDSite(t, trustingTimestamps...)
	site.Run("group", "add", "u_groups_affiliation-read", sssdApp)
	host.awaitMembers("at first", "uw_students", "stud", "tutor")
	host.awaitMembers("at first", "u_prof_lab", "prof", "stud")
	host.awaitNewSecond()
	site.Run("group", "remove", "u_groups_affiliation-read", sssdApp)
	site.Run("group", "revoke", "u_prof_lab", "viewer", sssdApp)
	host.awaitMembers("without the right", "uw_students")
	host.awaitMembers("without the role", "u_prof_lab")
	host.awaitNewSecond()
	site.Run("group", "add", "u_groups_affiliation-read", sssdApp)
	host.awaitMembers("with the right again", "uw_students", "stud", "tutor")
}
