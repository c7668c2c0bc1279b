// Package harness runs the built groupsd binary and real clients for tests.
//
// Everything lives in temporary folders and listens on loopback ports that the
// kernel picked. A test's cleanup stops what it started. A package that uses
// the harness needs
//
//	func TestMain(m *testing.M) { harness.Main(m) }
package harness

import (
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"testing"
)

var binaryDir string

// Main runs a package's tests, and then removes the binary that they shared.
func Main(m *testing.M) {
	dir, err := os.MkdirTemp("", "groupsd-bin-")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(dir)
	binaryDir = dir
	m.Run()
}

// Binary returns the path of groupsd, built once for the run. It has the race
// detector if the test does. GROUPSD_TEST_BINARY is the path of another groupsd, such as
// an earlier release.
func Binary(t testing.TB) string {
	t.Helper()
	if path := os.Getenv("GROUPSD_TEST_BINARY"); path != "" {
		return path
	}
	if binaryDir == "" {
		t.Fatal("TestMain must call harness.Main")
	}
	path, err := build()
	if err != nil {
		t.Fatal(err)
	}
	return path
}

var build = sync.OnceValues(func() (string, error) {
	root, err := moduleRoot()
	if err != nil {
		return "", err
	}
	if err := statSources(root); err != nil {
		return "", err
	}
	path := filepath.Join(binaryDir, "groupsd")
	args := []string{"build", "-buildvcs=false", "-ldflags=-w", "-o", path}
	if info, ok := debug.ReadBuildInfo(); ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		args = append(args, "-race")
	}
	cmd := exec.Command("go", append(args, "./cmd/groupsd")...)
	cmd.Dir = root
	if out, err := cmd.CombinedOutput(); err != nil {
		return "", fmt.Errorf("building groupsd: %w\n%s", err, out)
	}
	return path, nil
})

var moduleRoot = sync.OnceValues(func() (string, error) {
	out, err := exec.Command("go", "env", "GOMOD").Output()
	if err != nil {
		return "", fmt.Errorf("finding go.mod: %w", err)
	}
	return filepath.Dir(strings.TrimSpace(string(out))), nil
})

// statSources opens every source folder. go test drops a cached result when a
// folder that the test opened has changed, and cannot see what go build read.
func statSources(root string) error {
	return filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.IsDir() || path == root {
			return err
		}
		if name := entry.Name(); name[0] == '.' || name == "bin" || name == "dist" || strings.HasPrefix(name, "groupsd-demo") {
			return fs.SkipDir
		}
		return nil
	})
}
