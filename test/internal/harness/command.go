package harness

import (
	"errors"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"
)

// Patience bounds every wait. It is far above what a loaded machine needs, so
// that only a hang reaches it.
const Patience = 3 * time.Minute

// Result is what a finished command gave.
type Result struct {
	Stdout, Stderr string
	// Status is the exit status. OpenLDAP's tools exit with the LDAP result code.
	Status int

	t       testing.TB
	command string
}

// Command prepares a program with the test's environment, less the variables
// that could point groupsd or an LDAP client elsewhere.
func Command(program string, args ...string) *exec.Cmd {
	cmd := exec.Command(program, args...)
	cmd.Env = slices.DeleteFunc(os.Environ(), func(v string) bool {
		return strings.HasPrefix(v, "GROUPSD_") || strings.HasPrefix(v, "LDAP")
	})
	// By default the race detector waits a second at each exit.
	cmd.Env = append(cmd.Env, "GORACE=atexit_sleep_ms=0")
	return cmd
}

// Run runs cmd to its end, whatever its exit status.
func Run(t testing.TB, cmd *exec.Cmd) Result {
	t.Helper()
	var stdout, stderr strings.Builder
	cmd.Stdout, cmd.Stderr, cmd.WaitDelay = &stdout, &stderr, Patience
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	watchdog := time.AfterFunc(Patience, func() { _ = cmd.Process.Kill() })
	err := cmd.Wait()
	var exit *exec.ExitError
	if inTime := watchdog.Stop(); !inTime || err != nil && !errors.As(err, &exit) {
		t.Fatalf("%s did not finish: %v\n%s%s", cmd, err, &stdout, &stderr)
	}
	if strings.Contains(stderr.String(), raceReport) {
		t.Errorf("%s:\n%s", cmd, &stderr)
	}
	return Result{stdout.String(), stderr.String(), cmd.ProcessState.ExitCode(), t, cmd.String()}
}

const raceReport = "WARNING: DATA RACE"

// Want ends the test unless the command exited with status.
func (r Result) Want(status int) Result {
	r.t.Helper()
	if r.Status != status {
		r.t.Fatalf("%s: exit status %d, want %d\n%s%s", r.command, r.Status, status, r.Stdout, r.Stderr)
	}
	return r
}

// Says fails the test unless either output holds text.
func (r Result) Says(text string) Result {
	r.t.Helper()
	if !strings.Contains(r.Stdout+r.Stderr, text) {
		r.t.Errorf("%s does not say %q:\n%s%s", r.command, text, r.Stdout, r.Stderr)
	}
	return r
}

// WriteFile writes a file that its owner alone may read, and returns its path.
func WriteFile(t testing.TB, path, text string) string {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// ReadFile returns a file's text.
func ReadFile(t testing.TB, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// Text returns a result whose standard output is text, to read with [Result.Values].
func Text(t testing.TB, text string) Result { return Result{Stdout: text, t: t} }
