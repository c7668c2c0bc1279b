package harness

import (
	"errors"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"
)

// Process is a program running in the background.
type Process struct {
	t              testing.TB
	cmd            *exec.Cmd
	stdout, stderr string // paths
	exited         chan struct{}
}

// Start starts cmd. The test's cleanup stops it, and shows its output if the
// test has failed.
func Start(t testing.TB, cmd *exec.Cmd) *Process {
	t.Helper()
	dir := t.TempDir()
	p := &Process{t, cmd, filepath.Join(dir, "stdout"), filepath.Join(dir, "stderr"), make(chan struct{})}
	stdout, errOut := os.Create(p.stdout)
	stderr, errErr := os.Create(p.stderr)
	defer stdout.Close()
	defer stderr.Close()
	if err := errors.Join(errOut, errErr); err != nil {
		t.Fatal(err)
	}
	cmd.Stdout, cmd.Stderr = stdout, stderr
	// Some servers signal their whole process group when they stop.
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	go func() {
		_ = cmd.Wait()
		close(p.exited)
	}()
	t.Cleanup(func() {
		p.Stop()
		output := p.Stdout() + p.Stderr()
		if strings.Contains(output, raceReport) {
			t.Errorf("%s has a data race", cmd)
		}
		if t.Failed() {
			t.Logf("%s:\n%s", cmd, output[max(0, len(output)-12000):])
		}
	})
	return p
}

// Stdout returns what the process has written to standard output so far.
func (p *Process) Stdout() string { return ReadFile(p.t, p.stdout) }

// Stderr returns what the process has written to standard error so far.
func (p *Process) Stderr() string { return ReadFile(p.t, p.stderr) }

// Signal sends a signal, unless the process has ended.
func (p *Process) Signal(s os.Signal) { _ = p.cmd.Process.Signal(s) }

// Stop sends SIGTERM, waits for the process, and returns its exit status.
func (p *Process) Stop() int {
	p.t.Helper()
	p.Signal(syscall.SIGTERM)
	return p.Wait()
}

// Wait waits for a process that has been told to end, and returns its exit status.
func (p *Process) Wait() int {
	p.t.Helper()
	select {
	case <-p.exited:
	case <-time.After(Patience):
		p.t.Errorf("%s ignores SIGTERM", p.cmd)
		p.Kill()
	}
	return p.cmd.ProcessState.ExitCode()
}

// Kill sends SIGKILL and waits for the process.
func (p *Process) Kill() {
	p.Signal(os.Kill)
	<-p.exited
}

// Await is like [Eventually], but gives up at once if the process ends.
func (p *Process) Await(what string, ready func() bool) {
	p.t.Helper()
	Eventually(p.t, what, func() bool {
		p.t.Helper()
		select {
		case <-p.exited:
			p.t.Fatalf("waiting for %s: %s ended with %s", what, p.cmd, p.cmd.ProcessState)
		default:
		}
		return ready()
	})
}

// AwaitPort waits until addr accepts a connection.
func (p *Process) AwaitPort(addr string) {
	p.t.Helper()
	p.Await("a listener on "+addr, func() bool {
		conn, err := net.DialTimeout("tcp", addr, Patience)
		return err == nil && conn.Close() == nil
	})
}

// Eventually polls until ready is true, and ends the test after [Patience].
func Eventually(t testing.TB, what string, ready func() bool) {
	t.Helper()
	deadline := time.Now().Add(Patience)
	for pause := 5 * time.Millisecond; !ready(); pause = min(2*pause, 200*time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
		time.Sleep(pause)
	}
}

var handedOut sync.Map

// FreeAddr returns a loopback address with a port that the kernel picked and
// that no earlier call returned.
func FreeAddr(t testing.TB) string {
	t.Helper()
	for {
		l, err := net.Listen("tcp", "127.0.0.1:0")
		if err == nil {
			err = l.Close()
		}
		if err != nil {
			t.Fatal(err)
		}
		if _, taken := handedOut.LoadOrStore(l.Addr().String(), true); !taken {
			return l.Addr().String()
		}
	}
}
