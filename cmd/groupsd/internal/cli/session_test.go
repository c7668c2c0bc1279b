package cli

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/config"
	"github.com/groupsd/groupsd/cmd/groupsd/internal/control"
	"github.com/groupsd/groupsd/cmd/groupsd/internal/site"
)

// runHere runs a command line in the test's process.
func runHere(t *testing.T, dir string, args ...string) (control.Result, string) {
	var stdout strings.Builder
	inv := &invocation{
		program: Program{Commands: []Command{Init, App, Group, History}},
		Request: control.Request{Args: append([]string{"--dir", dir}, args...)},
		Streams: control.Streams{Stdin: strings.NewReader(""), Stdout: &stdout, Stderr: t.Output()},
	}
	return inv.execute(t.Context()), stdout.String()
}

func mustRunHere(t *testing.T, dir string, args ...string) string {
	t.Helper()
	result, stdout := runHere(t, dir, args...)
	if result.Status != 0 {
		t.Fatalf("%v: %+v", args, result)
	}
	return stdout
}

func TestWaitForTheStoreIsBounded(t *testing.T) {
	dir := t.TempDir()
	mustRunHere(t, dir, "init", "--domain", "example.edu")
	if err := os.WriteFile(filepath.Join(dir, config.FileName), []byte("domain = 'example.edu'\nlock_wait = '50ms'"), 0o600); err != nil {
		t.Fatal(err)
	}
	other, _, err := site.Reach(t.Context(), dir, new(invocation).siteOptions())
	if err != nil {
		t.Fatal(err)
	}
	defer other.Close()
	if result, _ := runHere(t, dir, "app", "list"); result.Status != exitFailed || !strings.Contains(result.Message, "lock_wait") {
		t.Errorf("got %+v", result)
	}
}

// Each command opens the store anew, so this also crosses restarts.
func TestMembershipEndsOnTimeAndStaysInHistory(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir := t.TempDir()
		mustRunHere(t, dir, "init", "--domain", "example.edu", "--time-zone", "UTC")
		mustRunHere(t, dir, "app", "add", "wiki")
		mustRunHere(t, dir, "group", "create", "uw_lab")
		lastDay := time.Now().UTC().AddDate(0, 0, 1).Format(time.DateOnly)
		mustRunHere(t, dir, "group", "add", "uw_lab", "app:wiki", "--until", lastDay)
		expect := func(want string, args ...string) {
			t.Helper()
			if got := mustRunHere(t, dir, args...); got != want {
				t.Errorf("at %v, %v gave %q, want %q", time.Now().UTC(), args, got, want)
			}
		}
		time.Sleep(48*time.Hour - time.Second) // the bubble's clock starts at midnight
		expect("app:wiki\n", "group", "show", "uw_lab", "--members")
		time.Sleep(time.Second)
		expect("", "group", "show", "uw_lab", "--members")
		time.Sleep(time.Hour)
		expect("app:wiki\n", "history", "uw_lab", "--at", lastDay)
		expect("", "history", "uw_lab", "--at", time.Now().Add(-time.Minute).Format(time.RFC3339))
	})
}
