package harness

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	mathrand "math/rand/v2"
	"net"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/go-ldap/ldap/v3"

	"github.com/groupsd/groupsd/internal/need"
)

// The names of the test domain.
const (
	ADDomain   = "ad.example.edu"
	ADBase     = "DC=ad,DC=example,DC=edu"
	ADAdmin    = "Administrator@" + ADDomain
	ADPassword = "Only-for-tests-1"
)

// Samba is an Active Directory domain controller that serves only LDAP.
type Samba struct {
	// LDAP and LDAPS are host:port.
	LDAP, LDAPS string
	// CA is the path of its certificate, which covers 127.0.0.1 as well.
	CA string
	// Config is the path of its smb.conf, for samba-tool.
	Config string

	tls *tls.Config
}

// StartSamba provisions a domain, which takes ten seconds of processor time, and
// serves it until the test ends. Its ports are fixed, so it takes a loopback
// address of its own.
func StartSamba(t testing.TB) *Samba {
	t.Helper()
	tool, server := need.Program(t, "samba-tool", "samba-ad-dc"), need.Program(t, "samba", "samba-ad-dc")
	if os.Geteuid() != 0 {
		need.Skip(t, "a Samba domain controller must run as root")
	}
	dir := PublicDir(t)
	ip := net.IPv4(127, byte(1+mathrand.N(250)), byte(mathrand.N(256)), byte(1+mathrand.N(250)))
	s := &Samba{LDAP: ip.String() + ":389", LDAPS: ip.String() + ":636", CA: filepath.Join(dir, "dc.crt"), Config: filepath.Join(dir, "etc", "smb.conf")}
	s.tls = selfSign(t, ip, s.CA, filepath.Join(dir, "dc.key"))

	args := []string{"domain", "provision", "--configfile=/dev/null", "--targetdir=" + dir, "--realm=" + ADDomain, "--domain=AD",
		"--host-name=dc", "--host-ip=" + ip.String(), "--server-role=dc", "--dns-backend=NONE", "--adminpass=" + ADPassword}
	for _, option := range []string{
		"interfaces=" + ip.String() + "/8", "bind interfaces only=yes", "server services=ldap",
		"pid directory=" + dir, "ncalrpc dir=" + dir + "/ncalrpc", "log file=" + dir + "/log",
		"tls certfile=" + s.CA, "tls cafile=" + s.CA, "tls keyfile=" + dir + "/dc.key",
	} {
		args = append(args, "--option="+option)
	}
	provision, serve := Command(tool, args...), Command(server, "-i", "--model=single", "--configfile="+s.Config)
	provision.Env = append(provision.Env, "TDB_NO_FSYNC=1")
	serve.Env = provision.Env
	Run(t, provision).Want(0)
	p := Start(t, serve)
	// The port is open before the database is.
	p.Await("Samba's LDAPS", func() bool {
		conn, err := s.dial()
		return err == nil && conn.Close() == nil
	})
	handedOut.Store(s.LDAP, true)
	handedOut.Store(s.LDAPS, true)
	return s
}

func (s *Samba) dial() (*ldap.Conn, error) {
	conn, err := ldap.DialURL("ldaps://"+s.LDAPS, ldap.DialWithTLSConfig(s.tls))
	if err != nil {
		return nil, err
	}
	conn.SetTimeout(Patience)
	if err := conn.Bind(ADAdmin, ADPassword); err != nil {
		return nil, fmt.Errorf("%w (closing: %w)", err, conn.Close())
	}
	return conn, nil
}

// Dial returns the domain administrator's connection, which is closed when the test ends.
func (s *Samba) Dial(t testing.TB) *ldap.Conn {
	t.Helper()
	conn, err := s.dial()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = conn.Close() })
	return conn
}

// selfSign writes a certificate and its key, and returns what a client needs to trust it.
func selfSign(t testing.TB, ip net.IP, certPath, keyPath string) *tls.Config {
	t.Helper()
	must := func(der []byte, err error) []byte {
		if err != nil {
			t.Fatal(err)
		}
		return der
	}
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	must(nil, err)
	template := &x509.Certificate{
		NotBefore: time.Now().Add(-time.Hour), NotAfter: time.Now().Add(24 * time.Hour),
		IPAddresses: []net.IP{ip, net.IPv4(127, 0, 0, 1)}, IsCA: true, BasicConstraintsValid: true,
	}
	template.Subject.CommonName = "dc." + ADDomain
	cert := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: must(x509.CreateCertificate(rand.Reader, template, template, key.Public(), key))})
	WriteFile(t, certPath, string(cert))
	WriteFile(t, keyPath, string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: must(x509.MarshalPKCS8PrivateKey(key))})))
	config := &tls.Config{RootCAs: x509.NewCertPool()}
	config.RootCAs.AppendCertsFromPEM(cert)
	return config
}
