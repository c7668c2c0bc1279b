package main

import (
	"encoding/json"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/daemon"
)

// patience bounds every wait. Only a hang reaches it.
const patience = 2 * time.Minute

type scriptServer struct {
	process *exec.Cmd
	exited  chan struct{}
	log     string
}

// await polls until done reports true.
func (s *scriptServer) await(ts *testscript.TestScript, what string, done func() bool) {
	deadline := time.After(patience)
	for !done() {
		select {
		case <-time.After(5 * time.Millisecond):
			continue
		case <-s.exited:
		case <-deadline:
		}
		ts.Fatalf("waited in vain for %s; the server's log:\n%s", what, ts.ReadFile(s.log))
	}
}

func (s *scriptServer) end(signal os.Signal) {
	_ = s.process.Process.Signal(signal) // it may have ended already
	defer time.AfterFunc(patience, func() { _ = s.process.Process.Kill() }).Stop()
	<-s.exited
}

// serve [FLAG...] starts a server and waits until it is ready. It sets $LDAP,
// $LDAPS, $METRICS and so on to the listeners' addresses. The log is server.log.
func scriptServe(ts *testscript.TestScript, negated bool, args []string) {
	state := stateOf(ts)
	expectArgs(ts, !negated && state.server == nil, "serve [FLAG...], with no server running")
	s := &scriptServer{
		process: exec.Command("groupsd", append([]string{"serve"}, args...)...),
		exited:  make(chan struct{}),
		log:     filepath.Join(ts.Getenv("WORK"), "server.log"),
	}
	log, err := os.Create(s.log)
	ts.Check(err)
	defer log.Close()
	// testscript cannot list a script's variables, but its programs can.
	ts.Check(ts.Exec("env"))
	s.process.Env = strings.Split(strings.TrimSpace(ts.ReadFile("stdout")), "\n")
	s.process.Dir, s.process.Stderr = "/", log
	published := daemon.AddressesPath(ts.Getenv("GROUPSD_DIR"))
	os.Remove(published)
	ts.Check(s.process.Start())
	go func() { _ = s.process.Wait(); close(s.exited) }() // ProcessState has the outcome
	state.server = s
	ts.Defer(func() {
		if state.server != s {
			return
		}
		if s.end(syscall.SIGTERM); !s.process.ProcessState.Success() {
			text, _ := os.ReadFile(s.log)
			state.t.Errorf("%s: the server ended with %v:\n%s", ts.Name(), s.process.ProcessState, text)
		}
	})

	var addresses map[string]string
	s.await(ts, "readiness", func() bool {
		text, err := os.ReadFile(published)
		return err == nil && json.Unmarshal(text, &addresses) == nil
	})
	for name, address := range addresses {
		ts.Setenv(strings.ToUpper(name), address)
	}
}

// signal HUP|INT|TERM|KILL signals the server. All but HUP wait for its end, which
// must be a clean one except after KILL.
func scriptSignal(ts *testscript.TestScript, negated bool, args []string) {
	state := stateOf(ts)
	s := state.server
	signal, ok := map[string]os.Signal{
		"HUP": syscall.SIGHUP, "INT": syscall.SIGINT, "TERM": syscall.SIGTERM, "KILL": syscall.SIGKILL,
	}[strings.Join(args, " ")]
	expectArgs(ts, !negated && ok && s != nil, "signal HUP|INT|TERM|KILL, after serve")
	if signal == syscall.SIGHUP {
		ts.Check(s.process.Process.Signal(signal))
		return
	}
	s.end(signal)
	state.server = nil
	if signal != syscall.SIGKILL && !s.process.ProcessState.Success() {
		ts.Fatalf("the server ended with %v:\n%s", s.process.ProcessState, ts.ReadFile(s.log))
	}
}

// awaitlog REGEXP waits until the server's log matches.
func scriptAwaitLog(ts *testscript.TestScript, negated bool, args []string) {
	s := stateOf(ts).server
	expectArgs(ts, !negated && len(args) == 1 && s != nil, "awaitlog REGEXP, after serve")
	pattern, err := regexp.Compile(args[0])
	ts.Check(err)
	s.await(ts, args[0], func() bool { return pattern.MatchString(ts.ReadFile(s.log)) })
}

// get URL prints the body of a reply, whose status must be 200, or with ! must not.
func scriptGet(ts *testscript.TestScript, negated bool, args []string) {
	expectArgs(ts, len(args) == 1, "get URL")
	client := http.Client{Timeout: patience, Transport: &http.Transport{DisableKeepAlives: true}}
	reply, err := client.Get(args[0])
	ts.Check(err)
	defer reply.Body.Close()
	_, err = io.Copy(ts.Stdout(), reply.Body)
	ts.Check(err)
	if (reply.StatusCode == http.StatusOK) == negated {
		ts.Fatalf("status %s", reply.Status)
	}
}
