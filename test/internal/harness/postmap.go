package harness

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/groupsd/groupsd/internal/need"
)

// Postmap looks key up with postmap -q in an ldap: table of the given text, and
// returns the results, sorted. A lookup that fails, rather than finds nothing,
// ends the test.
func Postmap(t testing.TB, table, key string) []string {
	t.Helper()
	program, dir := need.Program(t, "postmap", "postfix"), t.TempDir()
	WritePostfixFile(t, filepath.Join(dir, "main.cf"), "compatibility_level = 3.6\nmyhostname = mail."+Domain+"\n")
	types := Run(t, Command(need.Program(t, "postconf", "postfix"), "-c", dir, "-m")).Want(0).Stdout
	if !slices.Contains(strings.Fields(types), "ldap") {
		need.Skip(t, "Postfix has no LDAP tables (Debian package postfix-ldap)")
	}

	r := Run(t, Command(program, "-c", dir, "-q", key, "ldap:"+WritePostfixFile(t, filepath.Join(dir, "table.cf"), table)))
	if r.Status == 1 && r.Stderr == "" {
		return nil
	}
	results := strings.Split(strings.TrimSpace(r.Want(0).Stdout), ",")
	slices.Sort(results)
	return results
}

// WritePostfixFile is like [WritePublicFile], but backdates the file: Postfix
// waits two seconds for one that has just been written.
func WritePostfixFile(t testing.TB, path, text string) string {
	t.Helper()
	old := time.Now().Add(-time.Hour)
	if err := os.Chtimes(WritePublicFile(t, path, text), old, old); err != nil {
		t.Fatal(err)
	}
	return path
}
