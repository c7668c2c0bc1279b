package test

import (
	"encoding/binary"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"testing"
	"time"

	"github.com/groupsd/groupsd/internal/need"
	"github.com/groupsd/groupsd/test/internal/harness"
)

// The numbers of nslcd's protocol (nslcd.h).
const (
	nslcdVersion        = 2
	nslcdResult         = 1
	nslcdGroupByName    = 0x40001
	nslcdGroupByGID     = 0x40002
	nslcdGroupsByMember = 0x40006
)

type unixGroup struct {
	name    string
	gid     uint32
	members []string
}

// startNslcd runs nslcd and returns its socket.
func startNslcd(t *testing.T, config string) string {
	t.Helper()
	nslcd, dir := need.Program(t, "nslcd", "nslcd"), harness.PublicDir(t)
	mustDo(t, os.Mkdir(filepath.Join(dir, "nslcd"), 0o755))
	mounts := harness.Mounts{"/etc/nslcd.conf": harness.WriteFile(t, filepath.Join(dir, "conf"), config), "/run": dir}
	p := harness.Start(t, mounts.Command(t, nslcd, "--debug"))
	socket := filepath.Join(dir, "nslcd", "socket")
	p.Await("nslcd's socket", func() bool {
		conn, err := net.Dial("unix", socket)
		return err == nil && conn.Close() == nil
	})
	return socket
}

// askNslcd makes one request, whose argument is a number followed by text.
func askNslcd(t *testing.T, socket string, action, number uint32, text string) (groups []unixGroup) {
	t.Helper()
	conn, err := net.Dial("unix", socket)
	mustDo(t, err)
	defer conn.Close()
	mustDo(t, conn.SetDeadline(time.Now().Add(harness.Patience)))
	request, err := binary.Append(nil, binary.BigEndian, []uint32{nslcdVersion, action, number})
	mustDo(t, err)
	_, err = conn.Write(append(request, text...))
	mustDo(t, err)
	readNumber := func() (n uint32) {
		mustDo(t, binary.Read(conn, binary.BigEndian, &n))
		return n
	}
	readText := func() string {
		buf := make([]byte, readNumber())
		mustDo(t, binary.Read(conn, binary.BigEndian, buf))
		return string(buf)
	}
	if readNumber() != nslcdVersion || readNumber() != action {
		t.Fatal("nslcd answers another request")
	}
	for readNumber() == nslcdResult {
		g := unixGroup{name: readText()}
		readText() // the password
		g.gid = readNumber()
		for range readNumber() {
			g.members = append(g.members, readText())
		}
		groups = append(groups, g)
	}
	return groups
}

func TestNslcdRecipe(t *testing.T) {
	t.Parallel()
	site := harness.SampleSite(t)
	site.Serve()
	site.Run("group", "create", "u_prof_lab", "--as", "prof")
	site.Run("group", "add", "u_prof_lab", "prof", "stud", "ferpa")
	site.App("robot", "u_prof_lab")
	socket := startNslcd(t, site.Recipe("unix.md", "nslcd", "text", "SECRET", followRecipe(site, "unix.md", "Registering a host"), recipesCA, site.CA()))
	only := func(groups []unixGroup, name, members string) unixGroup {
		t.Helper()
		if len(groups) != 1 || groups[0].name != name {
			t.Fatalf("got %v, want only %s", groups, name)
		}
		wantWords(t, name+" of gid "+strconv.Itoa(int(groups[0].gid)), groups[0].members, members)
		return groups[0]
	}
	ask := func(action uint32, name string) []unixGroup {
		return askNslcd(t, socket, action, uint32(len(name)), name)
	}

	gid := only(ask(nslcdGroupByName, "u_prof_lab"), "u_prof_lab", "prof stud").gid
	only(ask(nslcdGroupByName, cse142), cse142, "")
	only(ask(nslcdGroupsByMember, "stud"), "u_prof_lab", "")
	if got := ask(nslcdGroupsByMember, "ferpa"); got != nil {
		t.Errorf("a hidden person is in %v", got)
	}
	site.Run("group", "rename", "u_prof_lab", "u_prof_team")
	only(askNslcd(t, socket, nslcdGroupByGID, gid, ""), "u_prof_team", "prof stud")

	site.Run("group", "add", "u_groups_authorizers", "app:shell.example.edu")
	only(ask(nslcdGroupsByMember, "ferpa"), "u_prof_team", "")
	only(ask(nslcdGroupByName, "u_prof_team"), "u_prof_team", "")

	site.Run("group", "delete", "u_prof_team")
	site.Run("group", "create", "u_prof_team")
	if got := askNslcd(t, socket, nslcdGroupByGID, gid, ""); got != nil {
		t.Errorf("a deleted group's gid went to %v", got)
	}
}
