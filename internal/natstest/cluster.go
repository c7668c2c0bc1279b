// Package natstest runs clusters of real NATS servers on loopback for tests.
// Each server is a process, so that it can be killed or frozen. A package that
// uses it must call [Main] first in its TestMain.
package natstest

import (
	"context"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const configVariable = "NATSTEST_CONFIG"

// Main becomes a NATS server if this process was started as one, and otherwise returns.
func Main() {
	path := os.Getenv(configVariable)
	if path == "" {
		return
	}
	opts, err := server.ProcessConfigFile(path)
	if err != nil {
		panic(err)
	}
	s, err := server.NewServer(opts)
	if err != nil {
		panic(err)
	}
	s.ConfigureLogger()
	s.Start()
	_, _ = io.Copy(io.Discard, os.Stdin) // ends with the test's process
	os.Exit(0)
}

// Patience bounds every wait. Only a hang reaches it.
const Patience = 3 * time.Minute

// Eventually polls until check returns nil, and ends the test after [Patience].
func Eventually(t testing.TB, what string, check func() error) {
	t.Helper()
	deadline := time.Now().Add(Patience)
	for pause := 5 * time.Millisecond; ; pause = min(2*pause, 100*time.Millisecond) {
		err := check()
		if err == nil {
			return
		}
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s: %v", what, err)
		}
		time.Sleep(pause)
	}
}

// Server is one NATS server.
type Server struct {
	Name string
	Addr string

	t   testing.TB
	dir string
	cmd *exec.Cmd // nil while it is down
}

// Cluster is some servers. One alone is not clustered.
type Cluster []*Server

// Start starts size servers, with settings added to the configuration of each,
// and waits until they listen. The test's cleanup kills them.
func Start(t testing.TB, size int, settings string) Cluster {
	t.Helper()
	addrs := freeAddrs(t, 2*size)
	var routes []string
	for _, addr := range addrs[size:] {
		routes = append(routes, fmt.Sprintf("%q", "nats://"+addr))
	}
	var c Cluster
	for i := range size {
		s := &Server{Name: fmt.Sprint("nats", i), Addr: addrs[i], t: t, dir: t.TempDir()}
		config := fmt.Sprintf("server_name: %s\nlisten: %q\njetstream { store_dir: %q, sync_interval: always }\n%s\n", s.Name, s.Addr, s.dir, settings)
		if size > 1 {
			// Clients that learnt the servers' own addresses would get round a cut link.
			config += fmt.Sprintf("cluster { name: test, listen: %q, no_advertise: true, routes: [%s] }\n", addrs[size+i], strings.Join(routes, ", "))
		}
		if err := os.WriteFile(filepath.Join(s.dir, "nats.conf"), []byte(config), 0o600); err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() {
			s.Kill()
			if log, _ := os.ReadFile(filepath.Join(s.dir, "log")); t.Failed() {
				t.Logf("%s:\n%s", s.Name, log[max(0, len(log)-2000):])
			}
		})
		s.Start()
		c = append(c, s)
	}
	return c
}

func freeAddrs(t testing.TB, count int) (addrs []string) {
	for range count {
		l, err := net.Listen("tcp", "127.0.0.1:0")
		if err != nil {
			t.Fatal(err)
		}
		defer l.Close()
		addrs = append(addrs, l.Addr().String())
	}
	return addrs
}

// Start starts a server that is down, with the data that it had.
func (s *Server) Start() {
	s.t.Helper()
	self, err := os.Executable()
	if err != nil {
		s.t.Fatal(err)
	}
	log, err := os.OpenFile(filepath.Join(s.dir, "log"), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	if err != nil {
		s.t.Fatal(err)
	}
	defer log.Close()
	cmd := exec.Command(self)
	cmd.Env, cmd.Stdout, cmd.Stderr = append(os.Environ(), configVariable+"="+filepath.Join(s.dir, "nats.conf")), log, log
	if _, err = cmd.StdinPipe(); err == nil {
		err = cmd.Start()
	}
	if err != nil {
		s.t.Fatal(err)
	}
	s.cmd = cmd
	Eventually(s.t, s.Name, func() error {
		conn, err := net.Dial("tcp", s.Addr)
		if err != nil {
			return err
		}
		return conn.Close()
	})
}

// Kill ends a server with SIGKILL, if it is up.
func (s *Server) Kill() {
	if s.cmd != nil {
		_ = s.cmd.Process.Kill()
		_ = s.cmd.Wait()
		s.cmd = nil
	}
}

// Freeze stops a server, so that all of its links fall silent without closing.
func (s *Server) Freeze() { _ = s.cmd.Process.Signal(syscall.SIGSTOP) }

// Thaw undoes Freeze.
func (s *Server) Thaw() { _ = s.cmd.Process.Signal(syscall.SIGCONT) }

// URL lists the servers for a client.
func (c Cluster) URL() string {
	var urls []string
	for _, s := range c {
		urls = append(urls, "nats://"+s.Addr)
	}
	return strings.Join(urls, ",")
}

// JetStream returns a client, which is closed when the test ends.
func (c Cluster) JetStream(t testing.TB) jetstream.JetStream {
	t.Helper()
	var conn *nats.Conn
	Eventually(t, "a connection to NATS", func() (err error) {
		conn, err = nats.Connect(c.URL(), nats.MaxReconnects(-1))
		return err
	})
	t.Cleanup(conn.Close)
	js, err := jetstream.New(conn)
	if err != nil {
		t.Fatal(err)
	}
	return js
}

// Leader waits for a stream to have a leader that is up, and returns it.
func (c Cluster) Leader(t testing.TB, stream string) (leader *Server) {
	t.Helper()
	js := c.JetStream(t)
	defer js.Conn().Close()
	Eventually(t, "a leader of "+stream, func() error {
		ctx, cancel := context.WithTimeout(t.Context(), 2*time.Second)
		defer cancel()
		found, err := js.Stream(ctx, stream)
		if err != nil {
			return err
		}
		for _, leader = range c {
			if leader.cmd != nil && leader.Name == found.CachedInfo().Cluster.Leader {
				return nil
			}
		}
		return fmt.Errorf("it is %q", found.CachedInfo().Cluster.Leader)
	})
	return leader
}
