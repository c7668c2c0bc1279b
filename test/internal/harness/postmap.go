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
	main := WriteFile(t, filepath.Join(dir, "main.cf"), "compatibility_level = 3.6\nmyhostname = mail."+Domain+"\n")
	// Postfix waits for a file that has just been written to settle.
	old := time.Now().Add(-time.Hour)
	if err := os.Chtimes(main, old, old); err != nil {
		t.Fatal(err)
	}
	types := Run(t, Command(need.Program(t, "postconf", "postfix"), "-c", dir, "-m")).Want(0).Stdout
	if !slices.Contains(strings.Fields(types), "ldap") {
		need.Skip(t, "Postfix has no LDAP tables (Debian package postfix-ldap)")
	}

	r := Run(t, Command(program, "-c", dir, "-q", key, "ldap:"+WriteFile(t, filepath.Join(dir, "table.cf"), table)))
	if r.Status == 1 && r.Stderr == "" {
		return nil
	}
	results := strings.Split(strings.TrimSpace(r.Want(0).Stdout), ",")
	slices.Sort(results)
	return results
}
