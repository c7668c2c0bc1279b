package sqlfeed

import (
	"net"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strconv"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/groupsd/groupsd/internal/need"
)

const password = "s3cret/@ #x"

// startPostgres runs a server until the test ends. It returns a URL without the password, and a connection.
func startPostgres(t *testing.T) (string, *pgx.Conn) {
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
	t.Cleanup(func() { os.RemoveAll(dir) })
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
		cmd.Dir, cmd.SysProcAttr = dir, attributes
		return cmd
	}
	check(os.WriteFile(filepath.Join(dir, "password"), []byte(password), 0o644))
	if out, err := command("initdb", "-D", "data", "-U", "feeds", "--pwfile", "password", "-A", "scram-sha-256", "-E", "UTF8", "--no-locale", "-N").CombinedOutput(); err != nil {
		t.Fatalf("initdb: %v: %s", err, out)
	}
	l, err := net.Listen("tcp", "127.0.0.1:0")
	check(err)
	check(l.Close())
	server := command("postgres", "-D", "data", "-F", "-k", "", "-h", "127.0.0.1", "-p", strconv.Itoa(l.Addr().(*net.TCPAddr).Port))
	check(server.Start())
	t.Cleanup(func() {
		check(server.Process.Signal(os.Interrupt))
		check(server.Wait())
	})
	url := "postgres://feeds@" + l.Addr().String() + "/postgres"
	config, err := pgx.ParseConfig(url)
	check(err)
	config.Password = password
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(20 * time.Millisecond) {
		conn, err := pgx.ConnectConfig(t.Context(), config)
		if err == nil {
			return url, conn
		}
		if time.Now().After(deadline) {
			t.Fatal(err)
		}
	}
}
