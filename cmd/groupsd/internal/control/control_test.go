package control

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"go.uber.org/goleak"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// start serves in a folder whose path is too long for a socket address.
func start(t *testing.T, grace time.Duration, handle Handler) (conn *Conn, stop func()) {
	t.Helper()
	dir := filepath.Join(t.TempDir(), strings.Repeat("long", 40))
	l, err := Listen(dir)
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	done := make(chan struct{})
	go func() { Serve(ctx, l, grace, handle); close(done) }()
	if conn, err = Dial(dir); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		conn.Close()
		<-done
		if left, _ := os.ReadDir(dir); len(left) > 0 {
			t.Errorf("left behind: %v", left)
		}
	})
	return conn, cancel
}

func echo(_ context.Context, req Request, s Streams) Result {
	fmt.Fprint(s.Stderr, req.Args, req.WorkDir)
	if _, err := io.Copy(s.Stdout, s.Stdin); err != nil {
		return Result{1, err.Error()}
	}
	return Result{3, "held"}
}

func TestStreamsAndResultCross(t *testing.T) {
	conn, _ := start(t, time.Minute, echo)
	input := strings.Repeat("\x00\xffdata", 100_000)
	var stdout, stderr bytes.Buffer
	got, err := conn.Run(t.Context(), Request{Args: []string{"a", "\xff"}, WorkDir: "/w"}, Streams{strings.NewReader(input), &stdout, &stderr})
	if err != nil || got != (Result{3, "held"}) || stdout.String() != input || stderr.String() != "[a \xff]/w" {
		t.Errorf("got %v, %v, %d bytes, stderr %q", got, err, stdout.Len(), stderr.String())
	}
}

func TestFailedInputIsNotItsEnd(t *testing.T) {
	conn, _ := start(t, time.Minute, echo)
	got, err := conn.Run(t.Context(), Request{}, Streams{iotest.ErrReader(errors.New("bad disk")), io.Discard, io.Discard})
	if err != nil || got != (Result{1, "bad disk"}) {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestCommandIsCancelled(t *testing.T) {
	for _, by := range []string{"client", "server"} {
		t.Run(by, func(t *testing.T) {
			started := make(chan struct{})
			conn, stop := start(t, 0, func(ctx context.Context, _ Request, _ Streams) Result {
				close(started)
				<-ctx.Done()
				return Result{1, "cancelled"}
			})
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			go func() { <-started; map[string]func(){"client": cancel, "server": stop}[by]() }()
			unread := strings.NewReader("for the next command")
			if got, err := conn.Run(ctx, Request{}, Streams{Stdin: unread}); err != nil || got.Message != "cancelled" || unread.Len() == 0 {
				t.Errorf("got %v, %v, with %d bytes unread", got, err, unread.Len())
			}
		})
	}
}

func TestStaleSocket(t *testing.T) {
	dir := t.TempDir()
	if _, err := Dial(dir); !errors.Is(err, ErrNoServer) {
		t.Errorf("with no socket: %v", err)
	}
	var l net.Listener
	for range 2 {
		var err error
		if l, err = Listen(dir); err != nil {
			t.Fatal(err)
		}
		l.(listener).Listener.Close() // as a crash does, leaving the file
		if _, err := Dial(dir); !errors.Is(err, ErrNoServer) {
			t.Errorf("with a stale socket: %v", err)
		}
	}
	for _, path := range []string{dir, l.(listener).path} {
		if info, err := os.Stat(path); err != nil || info.Mode().Perm()&0o077 != 0 {
			t.Errorf("%s is open to others: %v, %v", path, info, err)
		}
	}
}
