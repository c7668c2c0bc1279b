package test

import (
	"encoding/pem"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/groupsd/groupsd/internal/need"
	"github.com/groupsd/groupsd/test/internal/harness"
)

func TestReadmeStepsSurviveTheirNights(t *testing.T) {
	t.Parallel()
	need.Program(t, "ldapsearch", "ldap-utils")
	site := harness.EmptySite(t)
	samples, err := filepath.Abs("../internal/sample")
	if err != nil {
		t.Fatal(err)
	}
	steps, search, _ := strings.Cut(site.Recipe("../README.md", "Run it on your own data", "sh",
		"make build && export PATH=$PWD/bin:$PATH GROUPSD_DIR=$HOME/groupsd-data", "",
		"internal/sample", samples, "127.0.0.1:1389", site.LDAP,
		"app add wiki", "app add wiki > secret", " -W ", ` -w "$(cat secret)" `), "groupsd serve\n")
	site.Shell(steps).Want(0)
	site.Serve()

	groups := site.Run("group", "list")
	for _, days := range []int{1, 4000} {
		site.Run("sync", "--as-of", time.Now().AddDate(0, 0, days).Format(time.DateOnly))
		wantWords(t, "the groups", strings.Fields(site.Run("group", "list")), groups)
		wantWords(t, "the answer", harness.Names(site.Shell(search).Want(0).Values("member")), "prof staff tutor")
	}
}

func TestNewCampusSteps(t *testing.T) {
	t.Parallel()
	site := newCampus(t, "Banner")
	site.deliver("banner")
	site.Shell(site.Recipe(guide, "2. Feeds", "sh")).Want(0)
	site.Serve()

	admin := harness.Login{DN: harness.PersonDN("prof"), Password: "the first password"}
	site.Shell(site.Recipe(guide, "3. The first service administrator", "sh",
		"groupsd passwd NETID", "echo "+admin.Password+" | groupsd passwd prof", "NETID", "prof")).Want(0)
	wantWords(t, "students for the administrator", site.Members(admin, "ex_students"), "stud dropped private")

	ca := harness.WritePublicFile(t, filepath.Join(harness.PublicDir(t), "ca.crt"), harness.ReadFile(t, site.CA()))
	www := apacheSite{Site: site.Site, secret: register(site.Site, "Apache"), ca: ca}
	site.Shell(site.Recipe(guide, "5. The first client", "sh")).Want(0)
	apache := harness.StartApache(t, www.recipe("Require ldap-group cn="+cse142+","+harness.Groups, site.Recipe(guide, "5. The first client", "apache")))
	for netid, want := range map[string]int{"prof": http.StatusOK, "stud": http.StatusUnauthorized} {
		if got := apache.Get("/cse142", netid, site.Person(netid).Password); got != want {
			t.Errorf("Apache gives %s %d, want %d", netid, got, want)
		}
	}
}

// In each system's rows, private asked for privacy, odd and blank have a flag
// that no map lists, and stranger is in no people feed.
func TestCourseRecipes(t *testing.T) {
	t.Parallel()
	for system, sections := range map[string]map[string]string{
		"Banner":     {"2026fall-chem101l-01": "prof stud private", "2027spring-chem102-01": "stud"},
		"PeopleSoft": {"2026fall-cs6v71-001": "prof stud private", "2027spring-cs1337-001": "stud private"},
		"Canvas":     {"2026fall-chem101l-01": "prof stud private stranger", "2027spring-b-e200-a": "stud"},
		"OneRoster":  {"2026fall-chem101l-01": "prof stud private stranger", "2027spring-b-e200-a": "stud"},
	} {
		t.Run(system, func(t *testing.T) {
			t.Parallel()
			site := newCampus(t, system)
			site.deliver(strings.ToLower(system))
			site.sync().Want(0)
			ids := "course"
			for section, want := range sections {
				site.wantMembers("course_"+section, want)
				ids += " course_" + section
			}
			wantWords(t, "the groups", strings.Fields(site.Run("group", "list", "course")), ids)
			site.wantShown("prof stud dropped")
		})
	}
}

func TestRecipesHideSomeoneWhoseFlagGoesBad(t *testing.T) {
	t.Parallel()
	for _, system := range []string{"Banner", "PeopleSoft"} {
		site := newCampus(t, system)
		site.deliver(strings.ToLower(system))
		people := site.Path("feeds/people.csv")
		rows := harness.ReadFile(t, people)
		harness.WriteFile(t, people, strings.NewReplacer(",y\n", ",N\n", ",\n", ",N\n").Replace(rows))
		site.sync().Want(0)
		site.wantShown("prof stud dropped odd blank")
		harness.WriteFile(t, people, rows)
		site.sync().Want(0).Says("suppression fails")
		site.wantShown("prof stud dropped")
	}
}

func TestOneRosterRecipeTakesNoDelta(t *testing.T) {
	t.Parallel()
	site := newCampus(t, "OneRoster")
	site.deliver("oneroster")
	site.sync().Want(0)
	for _, file := range []string{"academicSessions", "classes", "enrollments"} {
		site.deliver("oneroster")
		manifest, path := site.Path("feeds/roster/manifest.csv"), site.Path("feeds/roster/"+file+".csv")
		harness.WriteFile(t, manifest, strings.Replace(harness.ReadFile(t, manifest), file+",bulk", file+",delta", 1))
		lines := strings.SplitAfter(harness.ReadFile(t, path), "\n")
		harness.WriteFile(t, path, strings.Join(lines[:len(lines)-2], "")) // less its last row
		site.sync().Want(3)
		site.wantMembers("course_2026fall-chem101l-01", "prof stud private stranger")
		site.wantMembers("course_2027spring-b-e200-a", "stud")
	}
}

func TestWorkdayPeopleRecipe(t *testing.T) {
	t.Parallel()
	report := harness.ReadFile(t, "testdata/campuses/workday.json")
	workday := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if user, secret, _ := r.BasicAuth(); user != "isu" || secret != "only-for-tests" {
			w.WriteHeader(http.StatusUnauthorized)
			return
		}
		_, _ = io.WriteString(w, report)
	}))
	addr := harness.FreeAddr(t)
	listener, err := net.Listen("tcp", addr)
	if err != nil {
		t.Fatal(err)
	}
	_ = workday.Listener.Close()
	workday.Listener = listener
	workday.StartTLS()
	defer workday.Close()

	site := newCampus(t, "Workday", "hr.example.edu", addr)
	harness.WriteFile(t, site.Path("workday.secret"), "only-for-tests\n")
	harness.WriteFile(t, site.Path("workday.crt"), string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: workday.Certificate().Raw})))
	site.Configure("feeds.https.people.ca_file", "workday.crt")
	site.sync().Want(0)
	site.wantMembers("ex_employee", "prof private")
	site.wantMembers("ex_students", "stud")
	site.wantShown("prof stud")
}

const guide = "new-campus.md"

// guideSite is a site made as the guide says.
type guideSite struct {
	*harness.Site
	t *testing.T
}

func newCampus(t *testing.T, recipe string, replace ...string) guideSite {
	t.Helper()
	site := harness.EmptySite(t)
	site.Shell(site.Recipe(guide, "1. The data folder", "sh")).Want(0)
	path := site.Path("groupsd.toml")
	harness.WriteFile(t, path, harness.ReadFile(t, path)+"\n"+site.Recipe(guide, recipe, "toml", replace...))
	return guideSite{site, t}
}

// deliver unpacks an archive of testdata/campuses over the feeds.
func (s guideSite) deliver(name string) {
	s.t.Helper()
	for _, file := range txtar.Parse([]byte(harness.ReadFile(s.t, "testdata/campuses/"+name+".txtar"))).Files {
		path := s.Path("feeds/" + file.Name)
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			s.t.Fatal(err)
		}
		harness.WriteFile(s.t, path, string(file.Data))
	}
}

func (s guideSite) sync() harness.Result { return s.Try("sync", "--as-of", "2026-10-01") }

func (s guideSite) wantMembers(id, want string) {
	s.t.Helper()
	wantWords(s.t, id, strings.Fields(s.Run("group", "show", id, "--members")), want)
}

// wantShown checks whom a student can find.
func (s guideSite) wantShown(want string) {
	s.t.Helper()
	wantWords(s.t, "the people shown", s.Try("export", "--as", "stud").Want(0).Values("uid"), want)
}
