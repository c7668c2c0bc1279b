package harness

import (
	"crypto/tls"
	"crypto/x509"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/groupsd/groupsd/internal/sample"
)

// The names of every test site.
const (
	Domain    = "example.edu"
	Base      = "dc=example,dc=edu"
	People    = "ou=people," + Base
	Groups    = "ou=groups," + Base
	URNPrefix = "urn:mace:example.edu:groups:"
)

// PersonDN returns a person's DN.
func PersonDN(netid string) string { return "uid=" + netid + "," + People }

// AppDN returns an application's DN.
func AppDN(name string) string { return "cn=" + name + ",ou=apps," + Base }

// GroupDN returns a group's DN, in the URN form that replies carry.
func GroupDN(id string) string { return "cn=" + URNPrefix + id + "," + Groups }

// Login is a name and password to bind with. The zero Login is anonymous.
type Login struct{ DN, Password string }

// Site is a data folder, and the addresses that serving it listens on.
type Site struct {
	Dir string
	// WorkDir is where commands run.
	WorkDir string
	// LDAP, LDAPS, HTTPS and Metrics are host:port.
	LDAP, LDAPS, HTTPS, Metrics string
	// Env is added to the environment of every command.
	Env []string

	t testing.TB
}

// EmptySite returns a site whose data folder does not exist yet.
func EmptySite(t testing.TB) *Site {
	t.Helper()
	// t.TempDir's paths can be too long for the Unix socket in the data folder.
	work, err := os.MkdirTemp("", "groupsd-")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = os.RemoveAll(work) })
	return &Site{
		Dir: filepath.Join(work, "data"), WorkDir: work, t: t,
		LDAP: FreeAddr(t), LDAPS: FreeAddr(t), HTTPS: FreeAddr(t), Metrics: FreeAddr(t),
	}
}

// NewSite returns a site after groupsd init.
func NewSite(t testing.TB) *Site {
	t.Helper()
	s := EmptySite(t)
	s.Run("init", "--domain", Domain)
	return s
}

// SampleSite returns a site that has synced the ten-person sample as of [sample.Day].
func SampleSite(t testing.TB) *Site {
	t.Helper()
	s := NewSite(t)
	sample.Write(t, s.Path("feeds"))
	s.Run("sync", "--as-of", sample.Day.Format(time.DateOnly))
	return s
}

// For returns the same site, reporting to a subtest.
func (s *Site) For(t testing.TB) *Site {
	sub := *s
	sub.t = t
	return &sub
}

// Path returns the path of a file in the data folder.
func (s *Site) Path(name string) string { return filepath.Join(s.Dir, name) }

// CA returns the path of the certificate that init's authority signs with.
func (s *Site) CA() string { return s.Path("certs/ca.crt") }

// TLS returns the settings of a client that trusts the site's CA.
func (s *Site) TLS() *tls.Config {
	s.t.Helper()
	roots := x509.NewCertPool()
	roots.AppendCertsFromPEM([]byte(ReadFile(s.t, s.CA())))
	return &tls.Config{RootCAs: roots, ServerName: "127.0.0.1"}
}

// Command prepares any program to run in WorkDir. Its environment has groupsd
// on the path, names the site's folder and addresses, and trusts the site's CA.
func (s *Site) Command(program string, args ...string) *exec.Cmd {
	s.t.Helper()
	cmd := Command(program, args...)
	cmd.Dir = s.WorkDir
	cmd.Env = append(cmd.Env,
		"PATH="+filepath.Dir(Binary(s.t))+":/usr/bin:/usr/sbin:"+os.Getenv("PATH"), "HOME="+s.WorkDir,
		"GROUPSD_DIR="+s.Dir, "GROUPSD_LDAP="+s.LDAP, "GROUPSD_LDAPS="+s.LDAPS,
		"GROUPSD_HTTPS="+s.HTTPS, "GROUPSD_METRICS="+s.Metrics,
		"LDAPTLS_CACERT="+s.CA(), "LDAPSASL_NOCANON=on")
	cmd.Env = append(cmd.Env, s.Env...)
	return cmd
}

// Try runs groupsd, whatever its exit status.
func (s *Site) Try(args ...string) Result {
	s.t.Helper()
	return Run(s.t, s.Command(Binary(s.t), args...))
}

// Run runs groupsd, which must succeed, and returns its standard output.
func (s *Site) Run(args ...string) string {
	s.t.Helper()
	return s.Try(args...).Want(0).Stdout
}

// Shell runs a script, which stops at its first failure, whatever its exit status.
func (s *Site) Shell(script string) Result {
	s.t.Helper()
	return Run(s.t, s.Command("/bin/sh", "-ec", script))
}

// App registers an application and adds it to groups.
func (s *Site) App(name string, groups ...string) Login {
	s.t.Helper()
	secret := strings.TrimSpace(s.Run("app", "add", name))
	for _, id := range groups {
		s.Run("group", "add", id, "app:"+name)
	}
	return Login{AppDN(name), secret}
}

// Person gives a person a password.
func (s *Site) Person(netid string) Login {
	s.t.Helper()
	login := Login{PersonDN(netid), "the password of " + netid}
	cmd := s.Command(Binary(s.t), "passwd", netid)
	cmd.Stdin = strings.NewReader(login.Password + "\n")
	Run(s.t, cmd).Want(0)
	return login
}

// Serve runs groupsd serve until the test ends, and waits for it to answer. A
// later call, after Stop or Kill, listens on the same addresses.
func (s *Site) Serve(args ...string) *Process {
	s.t.Helper()
	p := Start(s.t, s.Command(Binary(s.t), append([]string{"serve"}, args...)...))
	p.Await("the root DSE", s.answers)
	p.Await("every listener", func() bool {
		_, err := os.Stat(s.Path("run/addresses.json"))
		return err == nil
	})
	return p
}
