package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/groupsd/groupsd/internal/sample"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"groupsd": main}) }

// scriptCommands are what testdata/*.txtar can use beside testscript's own. In a
// script GROUPSD_DIR is $WORK/data.
var scriptCommands = map[string]func(ts *testscript.TestScript, negated bool, args []string){
	"site":     scriptSite,
	"feeds":    scriptFeeds,
	"status":   scriptStatus,
	"capture":  scriptCapture,
	"mode":     scriptMode,
	"serve":    scriptServe,
	"signal":   scriptSignal,
	"awaitlog": scriptAwaitLog,
	"get":      scriptGet,
	"whoami":   scriptWhoAmI,
}

// TestScripts runs a script that uses the site command twice: with no server, and
// with one running.
func TestScripts(t *testing.T) {
	all, err := filepath.Glob("testdata/*.txtar")
	if err != nil {
		t.Fatal(err)
	}
	var both []string
	for _, path := range all {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		if regexp.MustCompile(`(?m)^site\b`).Match(text) {
			both = append(both, path)
		}
	}
	for name, files := range map[string][]string{"alone": all, "served": both} {
		t.Run(name, func(t *testing.T) {
			testscript.Run(t, testscript.Params{
				Files: files,
				Cmds:  scriptCommands,
				Setup: func(env *testscript.Env) error {
					env.Setenv("GROUPSD_DIR", filepath.Join(env.WorkDir, "data"))
					env.Setenv("GORACE", "atexit_sleep_ms=0")
					env.Setenv("TZ", "UTC")
					env.Setenv("SCRIPT_MODE", name)
					for _, listener := range []string{"LDAP", "LDAPS", "HTTPS", "METRICS"} {
						env.Setenv("GROUPSD_"+listener, "127.0.0.1:0")
					}
					env.Values[stateKey{}] = &scriptState{t: t}
					return nil
				},
			})
		})
	}
}

type stateKey struct{}

type scriptState struct {
	t      *testing.T
	server *scriptServer
}

func stateOf(ts *testscript.TestScript) *scriptState { return ts.Value(stateKey{}).(*scriptState) }

func expectArgs(ts *testscript.TestScript, ok bool, usage string) {
	if !ok {
		ts.Fatalf("usage: %s", usage)
	}
}

// site [INIT-FLAG...] makes a data folder for washington.edu with the sample
// feeds, not yet synced. In the served run it also starts the server.
func scriptSite(ts *testscript.TestScript, negated bool, args []string) {
	expectArgs(ts, !negated, "site [INIT-FLAG...]")
	ts.Check(ts.Exec("groupsd", append([]string{"init", "--domain", "washington.edu"}, args...)...))
	scriptFeeds(ts, false, nil)
	if ts.Getenv("SCRIPT_MODE") == "served" {
		scriptServe(ts, false, nil)
	}
}

// feeds copies the sample feeds, which are current on 2016-02-01, into the data folder.
func scriptFeeds(ts *testscript.TestScript, negated bool, args []string) {
	expectArgs(ts, !negated && len(args) == 0, "feeds")
	sample.Write(stateOf(ts).t, filepath.Join(ts.Getenv("GROUPSD_DIR"), "feeds"))
}

// status N PROGRAM [ARG...] runs a program, which must exit with N.
func scriptStatus(ts *testscript.TestScript, negated bool, args []string) {
	expectArgs(ts, !negated && len(args) >= 2, "status N PROGRAM [ARG...]")
	got := 0
	err := ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		got = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if strconv.Itoa(got) != args[0] {
		ts.Fatalf("exit status %d, want %s", got, args[0])
	}
}

// capture NAME sets a variable to the last standard output, trimmed.
func scriptCapture(ts *testscript.TestScript, negated bool, args []string) {
	expectArgs(ts, !negated && len(args) == 1, "capture NAME")
	ts.Setenv(args[0], strings.TrimSpace(ts.ReadFile("stdout")))
}

// mode OCTAL PATH... checks permissions.
func scriptMode(ts *testscript.TestScript, negated bool, args []string) {
	expectArgs(ts, !negated && len(args) >= 2, "mode OCTAL PATH...")
	for _, path := range args[1:] {
		info, err := os.Stat(ts.MkAbs(path))
		ts.Check(err)
		if got := strconv.FormatUint(uint64(info.Mode().Perm()), 8); got != args[0] {
			ts.Fatalf("%s has mode %s, want %s", path, got, args[0])
		}
	}
}
