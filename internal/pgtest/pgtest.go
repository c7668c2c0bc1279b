// Package pgtest runs Debian's PostgreSQL for tests, in a temporary folder and on loopback.
package pgtest

import (
	"net"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/groupsd/groupsd/internal/need"
)

// Options describe a server.
type Options struct {
	// Owner is the superuser, who logs in with Password.
	Owner, Password string
	// HBA is the lines of pg_hba.conf for everyone else.
	HBA string
	// Env is the server's environment. Under root, it runs as the user postgres.
	Env []string
}

// Start runs a server until the test ends. It returns its host:port, and the
// owner's connection to the database postgres.
func Start(t testing.TB, opts Options) (string, *pgx.Conn) {
	t.Helper()
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	found, _ := filepath.Glob("/usr/lib/postgresql/*/bin/initdb")
	found = append(found, "initdb")
	bin := filepath.Dir(need.Program(t, found[0], "postgresql"))
	dir, err := os.MkdirTemp("", "postgres")
	check(err)
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	attributes := &syscall.SysProcAttr{}
	if os.Getuid() == 0 {
		account, err := user.Lookup("postgres")
		check(err)
		uid, _ := strconv.Atoi(account.Uid)
		gid, _ := strconv.Atoi(account.Gid)
		check(os.Chown(dir, uid, gid))
		attributes.Credential = &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}
	}
	command := func(name string, args ...string) *exec.Cmd {
		cmd := exec.Command(filepath.Join(bin, name), args...)
		cmd.Dir, cmd.SysProcAttr, cmd.Env = dir, attributes, append([]string{"PATH=/usr/bin:/bin"}, opts.Env...)
		return cmd
	}
	check(os.WriteFile(filepath.Join(dir, "password"), []byte(opts.Password), 0o644))
	if out, err := command("initdb", "-D", "data", "-U", opts.Owner, "--pwfile", "password", "-A", "scram-sha-256", "-E", "UTF8", "--no-locale", "-N").CombinedOutput(); err != nil {
		t.Fatalf("initdb: %v: %s", err, out)
	}
	check(os.WriteFile(filepath.Join(dir, "data", "pg_hba.conf"), []byte("host all "+opts.Owner+" 127.0.0.1/32 scram-sha-256\n"+opts.HBA), 0o600))

	l, err := net.Listen("tcp", "127.0.0.1:0")
	check(err)
	check(l.Close())
	var log strings.Builder
	server := command("postgres", "-D", "data", "-F", "-k", "", "-h", "127.0.0.1", "-p", strconv.Itoa(l.Addr().(*net.TCPAddr).Port))
	server.Stderr = &log
	check(server.Start())
	t.Cleanup(func() {
		_ = server.Process.Signal(os.Interrupt)
		if err := server.Wait(); err != nil {
			t.Errorf("postgres: %v", err)
		}
		if t.Failed() {
			t.Logf("postgres:\n%s", &log)
		}
	})
	config, err := pgx.ParseConfig("postgres://" + opts.Owner + "@" + l.Addr().String() + "/postgres")
	check(err)
	config.Password = opts.Password
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(20 * time.Millisecond) {
		conn, err := pgx.ConnectConfig(t.Context(), config)
		if err == nil {
			return l.Addr().String(), conn
		}
		if time.Now().After(deadline) {
			t.Fatal(err)
		}
	}
}
