package test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/go-ldap/ldap/v3"

	"github.com/groupsd/groupsd/internal/campus"
	"github.com/groupsd/groupsd/test/internal/harness"
)

func writeNight(t *testing.T, s *harness.Site, people int, changed bool) {
	t.Helper()
	if err := campus.Write(s.Path("feeds"), campus.Options{People: people, Seed: 1, Today: time.Now(), Changed: changed}); err != nil {
		t.Fatal(err)
	}
}

func TestKilledSyncAppliesAllOrNothing(t *testing.T) {
	t.Parallel()
	const people = 800
	s := harness.NewSite(t)
	// After both nights have been seen once, each gives the same export every time.
	exports := map[bool]string{}
	var took time.Duration
	for _, changed := range []bool{false, true, false, true} {
		writeNight(t, s, people, changed)
		began := time.Now()
		s.Run("sync", "people")
		took, exports[changed] = time.Since(began), s.Run("export")
	}
	if exports[true] == exports[false] {
		t.Fatal("the two nights do not differ")
	}
	random, stored := rand.New(rand.NewPCG(1, 1)), true
	for round := range 12 {
		writeNight(t, s, people, !stored)
		run := harness.Start(t, s.Command(harness.Binary(t), "sync", "people"))
		<-time.After(took/2 + time.Duration(random.Int64N(int64(took))))
		run.Kill()
		s.Try("check").Want(0)
		switch s.Run("export") {
		case exports[!stored]:
			stored = !stored
		case exports[stored]:
			if strings.Contains(run.Stdout(), "applied") {
				t.Fatalf("round %d: an acknowledged sync is lost", round)
			}
		default:
			t.Fatalf("round %d: the store holds part of a sync", round)
		}
	}
}

func TestKilledServerKeepsEveryAcknowledgedChange(t *testing.T) {
	t.Parallel()
	const group, course = "u_prof_lab", "course_2016win-cse142a"
	s := harness.SampleSite(t)
	admin := s.App("admin", "u_groups_admins")
	s.Run("group", "create", group)
	members := [][]string{{"prof", "staff"}, {"stud", "tutor"}}
	var edits, events atomic.Int64 // the last of each that was acknowledged

	random := rand.New(rand.NewPCG(2, 2))
	for round := range 6 {
		server := s.Serve()
		conn := s.Dial(admin)
		edited, enrolled := edits.Load(), events.Load()
		var killed atomic.Bool
		var writers sync.WaitGroup
		writers.Go(func() {
			for {
				n := edits.Load() + 1
				change := ldap.NewModifyRequest(harness.GroupDN(group), nil)
				change.Replace("description", []string{fmt.Sprint(n)})
				change.Replace("member", []string{harness.PersonDN(members[n%2][0]), harness.PersonDN(members[n%2][1])})
				if conn.Modify(change) != nil {
					return
				}
				edits.Store(n)
			}
		})
		binary := harness.Binary(t)
		writers.Go(func() {
			for !killed.Load() {
				n := events.Load() + 1
				cmd := s.Command(binary, "events", "-")
				cmd.Stdin = strings.NewReader(fmt.Sprintf(`{"id":"e%d","time":"2016-02-02T09:30:00Z","action":"add","year":2016,"quarter":"win",`+
					`"curriculum":"CSE","course_number":142,"section":"A","netid":"new%[1]d"}`+"\n", n))
				if cmd.Run() == nil {
					events.Store(n)
				}
			}
		})
		func() {
			defer writers.Wait()
			defer server.Kill()
			defer killed.Store(true)
			server.Await("a change of each kind", func() bool { return edits.Load() > edited && events.Load() > enrolled })
			<-time.After(time.Duration(random.IntN(100_000)) * time.Microsecond)
		}()

		s.Try("check").Want(0)
		export := s.Run("export")
		entry := recordOf(t, export, harness.GroupDN(group))
		n, _ := strconv.ParseInt(entry.Values("description")[0], 10, 64)
		if got := harness.Names(entry.Values("member")); n < edits.Load() || n > edits.Load()+1 || !slices.Equal(got, members[n%2]) {
			t.Fatalf("round %d: edit %d was acknowledged; the store has edit %d with %v", round, edits.Load(), n, got)
		}
		roster := harness.Names(recordOf(t, export, harness.GroupDN(course)).Values("member"))
		for n := range events.Load() {
			if !slices.Contains(roster, fmt.Sprint("new", n+1)) {
				t.Fatalf("round %d: acknowledged event %d is lost", round, n+1)
			}
		}
	}
}

func recordOf(t *testing.T, ldif, dn string) harness.Result {
	t.Helper()
	for record := range strings.SplitSeq(ldif, "\n\n") {
		if strings.HasPrefix(record, "dn: "+dn+"\n") {
			return harness.Text(t, record)
		}
	}
	t.Fatalf("the export lacks %s", dn)
	return harness.Result{}
}

func TestBackupWhileServingRestoresWhole(t *testing.T) {
	t.Parallel()
	s := harness.SampleSite(t)
	app := s.App("wiki", "u_groups_course-read")
	s.Run("group", "create", "u_prof_lab", "--as", "prof")
	s.Run("group", "add", "u_prof_lab", "stud", "group:uw_faculty", "--as", "prof")
	s.Serve()
	backup := filepath.Join(s.WorkDir, "backup.db")
	s.Try("backup", backup).Want(0).Says("10 people")
	s.Try("backup", backup).Want(1).Says("--force")
	s.Try("backup", "--force", s.Path("groupsd.db")).Want(1).Says("the database itself")
	if info, err := os.Stat(backup); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("the backup is %v, %v", info, err)
	}
	s.Try("restore", backup).Want(1).Says("groupsd.db exists")

	restored := harness.EmptySite(t)
	restored.Try("restore", s.Path("groupsd.toml")).Want(1).Says("damaged")
	restored.Run("restore", backup)
	for _, command := range [][]string{{"export", "--operational"}, {"history", "u_prof_lab"}, {"check"}} {
		if got, want := restored.Run(command...), s.Run(command...); got != want {
			t.Errorf("%v gives\n%s\nwant\n%s", command, got, want)
		}
	}
	restored.Serve()
	restored.Dial(app)
	if export := restored.Run("export", "--as", "app:wiki"); strings.Contains(export, "ferpa") || !strings.Contains(export, "member: uid=stud,") {
		t.Errorf("an application's export is\n%s", export)
	}
}

func TestFullDiskAndDamageGiveClearErrors(t *testing.T) {
	t.Parallel()
	s := harness.SampleSite(t)
	before, backup := s.Run("export"), filepath.Join(s.WorkDir, "backup.db")
	s.Run("backup", backup)

	// A limit on file size fails writes as a full disk does, and needs no privilege.
	writeNight(t, s, 10_000, false)
	s.Shell("printf '[guards]\\nmax_removed_percent = 100\\n' >> \"$GROUPSD_DIR/groupsd.toml\"; ulimit -f 1024; groupsd sync people").
		Want(1).Says("nothing was changed, since the database cannot be written")
	s.Try("check").Want(0)
	if s.Run("export") != before {
		t.Error("the failed sync changed something")
	}

	database := s.Path("groupsd.db")
	harness.WriteFile(t, database, strings.ReplaceAll(harness.ReadFile(t, database), "Okafor", "Okafur"))
	for _, command := range []string{"check", "serve", "export"} {
		s.Try(command).Want(1).Says("the database is damaged; restore it from a backup")
	}
	ca := harness.ReadFile(t, s.CA())
	if err := os.Rename(database, database+".damaged"); err != nil {
		t.Fatal(err)
	}
	s.Run("restore", backup)
	if s.Run("export") != before || harness.ReadFile(t, s.CA()) != ca {
		t.Error("restoring in place did not bring back the data and keep the CA")
	}
}
