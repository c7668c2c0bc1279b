// Package need finds the outside programs that tests drive.
package need

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Skip skips the test for a missing part. With GROUPSD_TEST_NO_SKIP=1 it fails
// the test instead, so that CI cannot pass by skipping.
func Skip(t testing.TB, reason string) {
	t.Helper()
	if os.Getenv("GROUPSD_TEST_NO_SKIP") == "1" {
		t.Fatalf("GROUPSD_TEST_NO_SKIP forbids skipping: %s", reason)
	}
	t.Skip(reason)
}

// Program returns the path of a program, looking in /usr/sbin too. If it is
// missing, the test is skipped with the name of its Debian package.
func Program(t testing.TB, name, debianPackage string) string {
	t.Helper()
	for _, candidate := range []string{name, filepath.Join("/usr/sbin", name)} {
		if path, err := exec.LookPath(candidate); err == nil {
			return path
		}
	}
	Skip(t, name+" is not installed (Debian package "+debianPackage+")")
	return ""
}

// File skips the test unless a file of a Debian package is installed.
func File(t testing.TB, path, debianPackage string) {
	t.Helper()
	if _, err := os.Stat(path); err != nil {
		Skip(t, path+" is not installed (Debian package "+debianPackage+")")
	}
}
