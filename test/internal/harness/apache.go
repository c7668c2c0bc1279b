package harness

import (
	"crypto/sha1"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/groupsd/groupsd/internal/need"
)

const apacheModules = "/usr/lib/apache2/modules"

// Apache is Debian's Apache with a private configuration. It has one page,
// which it serves at every path.
type Apache struct {
	*Process
	url    string
	client *http.Client
}

// StartApache adds config to the least that Apache needs to run. In config,
// ${USERS} is a file for AuthUserFile in which each of users has their name as
// their password.
//
// Under root, Apache's children run as nobody. They can read a file that config
// names only if it is in a [PublicDir].
func StartApache(t testing.TB, config string, users ...string) *Apache {
	t.Helper()
	program := need.Program(t, "apache2", "apache2")
	dir, addr := PublicDir(t), FreeAddr(t)

	var conf, passwords strings.Builder
	for module := range strings.FieldsSeq("mpm_event alias auth_basic authn_core authn_file authz_core authz_user ldap authnz_ldap") {
		fmt.Fprintf(&conf, "LoadModule %s_module %s/mod_%s.so\n", module, apacheModules, module)
	}
	if os.Geteuid() == 0 {
		conf.WriteString("User #65534\nGroup #65534\n")
	}
	// One child process, so that all requests share one pool of LDAP connections.
	fmt.Fprintf(&conf, `ServerRoot %[1]s
ServerName 127.0.0.1
Listen %[2]s
PidFile httpd.pid
DefaultRuntimeDir %[1]s
ErrorLog "|/bin/cat"
StartServers 1
ServerLimit 1
MaxRequestWorkers 25
DocumentRoot %[1]s
AliasMatch . %[1]s/page
Define USERS %[1]s/users
%[3]s`, dir, addr, config)
	for _, user := range users {
		sum := sha1.Sum([]byte(user))
		fmt.Fprintf(&passwords, "%s:{SHA}%s\n", user, base64.StdEncoding.EncodeToString(sum[:]))
	}
	WritePublicFile(t, filepath.Join(dir, "page"), "welcome\n")
	WritePublicFile(t, filepath.Join(dir, "users"), passwords.String())

	p := Start(t, Command(program, "-DFOREGROUND", "-f", WriteFile(t, filepath.Join(dir, "httpd.conf"), conf.String())))
	p.AwaitPort(addr)
	client := &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: 16}, Timeout: Patience}
	t.Cleanup(client.CloseIdleConnections)
	return &Apache{p, "http://" + addr, client}
}

// Get returns the HTTP status of a request with basic authentication, or fails
// the test and returns 0. Several goroutines may call it at once.
func (a *Apache) Get(path, user, password string) int {
	a.t.Helper()
	request, err := http.NewRequest(http.MethodGet, a.url+path, nil)
	if err != nil {
		a.t.Error(err)
		return 0
	}
	request.SetBasicAuth(user, password)
	response, err := a.client.Do(request)
	if err != nil {
		a.t.Error(err)
		return 0
	}
	defer response.Body.Close()
	_, _ = io.Copy(io.Discard, response.Body)
	return response.StatusCode
}

// PublicDir returns a temporary folder that a server which drops root can read.
func PublicDir(t testing.TB) string {
	t.Helper()
	dir, err := os.MkdirTemp("", "groupsd-public-")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	if err := os.Chmod(dir, 0o755); err != nil {
		t.Fatal(err)
	}
	return dir
}

// WritePublicFile writes a file that anyone may read, whatever the umask, and
// returns its path.
func WritePublicFile(t testing.TB, path, text string) string {
	t.Helper()
	if err := errors.Join(os.WriteFile(path, []byte(text), 0o644), os.Chmod(path, 0o644)); err != nil {
		t.Fatal(err)
	}
	return path
}
