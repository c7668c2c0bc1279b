package cli

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/control"
	"github.com/groupsd/groupsd/cmd/groupsd/internal/site"
	"github.com/groupsd/groupsd/internal/need"
)

func TestRootIsToldOfFilesThatTheOwnerCannotRead(t *testing.T) {
	if os.Geteuid() != 0 {
		need.Skip(t, "only root can give a folder to another user")
	}
	dir, backup := t.TempDir(), filepath.Join(t.TempDir(), "backup")
	giveAway := func() {
		if err := filepath.WalkDir(dir, func(path string, _ fs.DirEntry, _ error) error { return os.Lchown(path, 65534, 65534) }); err != nil {
			t.Fatal(err)
		}
	}
	want := func(closed string, args ...string) {
		t.Helper()
		var stderr strings.Builder
		inv := &invocation{
			program: Program{Commands: []Command{Init, Status, Backup, Restore}},
			Request: control.Request{Args: append([]string{"--dir", dir}, args...)},
			Streams: control.Streams{Stdin: strings.NewReader(""), Stdout: t.Output(), Stderr: &stderr},
		}
		result := inv.execute(t.Context())
		_, warning, _ := strings.Cut(stderr.String(), "only root can read ")
		if named, _, _ := strings.Cut(warning, ", so "); result.Status != 0 || named != closed {
			t.Errorf("%v gives %+v and %q; want it to name %q", args, result, stderr.String(), closed)
		}
	}

	giveAway()
	want("certs, feeds, groupsd.db, groupsd.toml, certs/ca.key, certs/server.key", "init", "--domain", "example.edu")
	want("", "status")
	giveAway()
	want("", "backup", backup)
	if err := os.Remove(filepath.Join(dir, site.DatabaseFile)); err != nil {
		t.Fatal(err)
	}
	want(site.DatabaseFile, "restore", backup)

	dir = t.TempDir()
	want("", "restore", backup)
}
