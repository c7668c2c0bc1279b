package test

import (
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/groupsd/groupsd/internal/need"
	"github.com/groupsd/groupsd/test/internal/harness"
)

var (
	pastedLine  = regexp.MustCompile(`(?m)^# (.*)\n(.*)$`)
	apacheBlock = regexp.MustCompile(`Their password is (\S+)\s+((?s:<Location.*</Location>))`)
)

// startDemo runs groupsd demo until the test ends, and waits for its screen.
func startDemo(t *testing.T, site *harness.Site, args ...string) *harness.Process {
	t.Helper()
	demo := harness.Start(t, site.Command(harness.Binary(t), append([]string{"demo"}, args...)...))
	demo.Await("the tour", func() bool { return strings.Contains(demo.Stdout(), "Ctrl-C") })
	return demo
}

// pasteTour runs every command of the tour, each of which must succeed. Its
// result gives the outcome of the command whose remark starts with some text.
func pasteTour(t *testing.T, site *harness.Site, tour string) func(remark string) harness.Result {
	t.Helper()
	need.Program(t, "ldapsearch", "ldap-utils")
	lines := pastedLine.FindAllStringSubmatch(tour, -1)
	var results []harness.Result
	for _, line := range lines {
		// Another terminal has none of the site's variables, and may be in another folder.
		cmd := harness.Command("/bin/sh", "-ec", line[2])
		cmd.Dir, cmd.Env = t.TempDir(), append(cmd.Env, "HOME="+site.WorkDir)
		results = append(results, harness.Run(t, cmd).Want(0))
	}
	return func(remark string) harness.Result {
		t.Helper()
		i := slices.IndexFunc(lines, func(line []string) bool { return strings.HasPrefix(line[1], remark) })
		if i < 0 {
			t.Fatalf("the tour has no remark %q", remark)
		}
		return results[i]
	}
}

// castAmong returns the names without a digit, which all the crowd's NetIDs have.
func castAmong(dns []string) []string {
	return slices.DeleteFunc(harness.Names(dns), func(netid string) bool { return strings.ContainsAny(netid, "0123456789") })
}

func TestDemoTourIsTrue(t *testing.T) {
	t.Parallel()
	site := harness.EmptySite(t)
	site.Dir = filepath.Join(site.WorkDir, "it's here")
	screen := startDemo(t, site, "--people", "400").Stdout()
	lines := strings.Split(screen, "\n")
	if len(lines) > 24 || !strings.Contains(lines[1], "Open https://") {
		t.Errorf("the logins do not head one screen:\n%s", screen)
	}
	tour := site.Shell(lines[slices.IndexFunc(lines, func(line string) bool { return strings.Contains(line, " demo --tour ") })]).Want(0).Stdout
	for _, featured := range pastedLine.FindAllString(screen, -1) {
		if !strings.Contains(tour, featured) {
			t.Errorf("the tour, whose commands are run, lacks %q", featured)
		}
	}
	pasted := pasteTour(t, site, tour)

	for _, c := range []struct{ remark, attribute, want string }{
		{"A student in the class", "member", "prof stud tutor"},
		{"An employee gets the group", "member", ""},
		{"An application, here", "member", "mailonly prof stud tutor"},
		{"A student is told nothing", "dn", ""},
		{"An employee is told", "dn", "rlbob"},
		{"The mail system is told", "dn", "quiet rlbob"},
		{"An event adds rlbob", "dn", "rlbob"},
		{"Another drops them", "dn", ""},
		{"Nested groups", "member", "prof rlbob staff tutor"},
	} {
		wantWords(t, c.remark, castAmong(pasted(c.remark).Values(c.attribute)), c.want)
	}
	pasted("An employee gets the group").Says("COMPUTER PRGRMNG I")
	pasted("People see their own groups").Says("uw_students")
	pasted("An application can bind").Says(harness.AppDN("mail.example.edu"))
	pasted("Why is emer").Says("uw_employee")
	pasted("What waits for rlbob").Says("1 request waits").Says("its review is due")
	pasted("Who asks").Says("front office")
	pasted("Whom is there to confirm").Says("prof")
	pasted("Who changed what").Says("rlbob")

	block := apacheBlock.FindStringSubmatch(tour)
	if block == nil {
		t.Fatal("the tour has no Apache block")
	}
	apache := harness.StartApache(t, block[2])
	for netid, want := range map[string]int{"stud": http.StatusOK, "ferpa": http.StatusOK, "rlbob": http.StatusUnauthorized} {
		if got := apache.Get("/cse142", netid, block[1]); got != want {
			t.Errorf("%s got %d, want %d", netid, got, want)
		}
	}
}

func TestDemoReusesItsOwnFolder(t *testing.T) {
	t.Parallel()
	site := harness.EmptySite(t)
	site.Dir = "" // so that GROUPSD_DIR names no folder
	dir := filepath.Join(site.WorkDir, "groupsd-demo-100")

	first := startDemo(t, site, "--people", "100")
	site.Run("group", "create", "u_rlbob_mine", "--as", "rlbob", "--dir", dir)
	if status := first.Stop(); status != 0 {
		t.Errorf("the demo exited with %d", status)
	}
	site.Try("demo", "--people", "200", "--dir", dir).Want(1).Says("100 people")

	second := startDemo(t, site, "--people", "100")
	site.Run("group", "show", "u_rlbob_mine", "--dir", dir)
	secrets := regexp.MustCompile(` -w \S+`)
	before, after := secrets.FindAllString(first.Stdout(), -1), secrets.FindAllString(second.Stdout(), -1)
	if len(before) == 0 || !slices.Equal(before, after) {
		t.Errorf("the secrets were %q and are now %q", before, after)
	}
}

func TestDemoLeavesOtherFoldersAlone(t *testing.T) {
	t.Parallel()
	site := harness.NewSite(t)
	site.Try("demo").Want(1).Says("did not make")
	mustDo(t, filepath.WalkDir(site.Path("feeds"), func(path string, entry os.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			t.Errorf("the demo wrote %s", path)
		}
		return err
	}))
	site.Try("demo", "--dir", site.WorkDir).Want(1).Says("not empty")
	site.Try("demo", "--people", "5").Want(2).Says("--people")
}
