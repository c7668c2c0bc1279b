package certs

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/rs/zerolog"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func newSite(t *testing.T) (string, *Keeper) {
	t.Helper()
	dir := t.TempDir()
	if err := Init(dir, "example.edu", DefaultConfig()); err != nil {
		t.Fatal(err)
	}
	return dir, must(Open(dir, DefaultConfig(), zerolog.Nop()))
}

func clientOf(dir string) tls.Certificate {
	issued := must(IssueClient(dir, DefaultConfig(), "app.example.edu"))
	return must(tls.X509KeyPair(issued.CertificatePEM, issued.KeyPEM))
}

// handshake connects to host, trusting the authority in caDir, and returns the
// chain that the server was shown.
func handshake(server *tls.Config, caDir, host string, client ...tls.Certificate) ([]*x509.Certificate, error) {
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	defer listener.Close()
	shown := make(chan []*x509.Certificate, 1)
	go func() {
		conn := tls.Server(must(listener.Accept()), server)
		defer conn.Close()
		_ = conn.Handshake() // the client reports a failure
		shown <- conn.ConnectionState().PeerCertificates
	}()
	roots := x509.NewCertPool()
	roots.AppendCertsFromPEM(must(os.ReadFile(filepath.Join(caDir, localCACertificate))))
	conn, err := tls.Dial("tcp", listener.Addr().String(), &tls.Config{RootCAs: roots, ServerName: host, Certificates: client})
	if err != nil {
		return nil, err
	}
	defer conn.Close()
	return <-shown, nil
}

func TestIssuedClientIsRecognised(t *testing.T) {
	dir, k := newSite(t)
	issued := must(IssueClient(dir, DefaultConfig(), "app.example.edu"))
	for _, host := range append(namesIn("", must(os.Hostname())), "localhost", "127.0.0.1", "::1") {
		chain := must(handshake(k.TLSConfig(), dir, host, must(tls.X509KeyPair(issued.CertificatePEM, issued.KeyPEM))))
		if got, err := k.VerifyClient(chain); err != nil || got != issued.Certificate || got.Name != "app.example.edu" {
			t.Errorf("%s: got %+v, %v; want %+v", host, got, err, issued.Certificate)
		}
	}
}

func TestInitKeepsKeysPrivateAndNeverOverwrites(t *testing.T) {
	dir, _ := newSite(t)
	for _, key := range []string{localCAKey, localServerKey} {
		if mode := must(os.Stat(filepath.Join(dir, key))).Mode(); mode != 0o600 {
			t.Errorf("%s has mode %v", key, mode)
		}
	}
	if err := Init(dir, "example.edu", DefaultConfig()); err == nil {
		t.Error("a second Init succeeded")
	}
}

func TestVerifyClientRefuses(t *testing.T) {
	dir, k := newSite(t)
	other, _ := newSite(t)
	ca := must(DefaultConfig().caFiles(dir).load())
	leaf := func(name string, use x509.ExtKeyUsage, days int) []*x509.Certificate {
		cert, _, err := sign(ca, &x509.Certificate{Subject: pkix.Name{CommonName: name}, ExtKeyUsage: []x509.ExtKeyUsage{use}}, ca.Leaf.PublicKey, days)
		return []*x509.Certificate{must(cert, err)}
	}
	for want, chain := range map[string][]*x509.Certificate{
		"no client certificate":   nil,
		"a CA certificate":        {ca.Leaf},
		"unknown authority":       {clientOf(other).Leaf, must(DefaultConfig().caFiles(other).load()).Leaf},
		"incompatible key usage":  leaf("app", x509.ExtKeyUsageServerAuth, 1),
		"expired":                 leaf("app", x509.ExtKeyUsageClientAuth, 0),
		"not an application name": leaf("app,ou=people", x509.ExtKeyUsageClientAuth, 1),
	} {
		if _, err := k.VerifyClient(chain); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestSiteCertificatesReloadAndBadOnesAreIgnored(t *testing.T) {
	_, k := newSite(t)
	site, _ := newSite(t)
	server := k.TLSConfig()
	cfg := DefaultConfig()
	cfg.ServerCertificate, cfg.ServerKey = filepath.Join(site, localServerCertificate), filepath.Join(site, localServerKey)
	cfg.ClientCAs = []string{filepath.Join(site, "bundle.crt")}
	bundle := must(os.ReadFile(filepath.Join(site, localCACertificate)))
	for _, step := range []struct {
		bundle string
		sound  bool
	}{{string(bundle), true}, {string(bundle) + string(bundle[:200]), false}, {"", false}} {
		if err := os.WriteFile(cfg.ClientCAs[0], []byte(step.bundle), 0o600); err != nil {
			t.Fatal(err)
		}
		if err := k.Reload(cfg); (err == nil) != step.sound {
			t.Fatalf("reloading %d bytes: %v", len(step.bundle), err)
		}
		if _, err := k.VerifyClient(must(handshake(server, site, "localhost", clientOf(site)))); err != nil {
			t.Error(err)
		}
	}
	if k.Expiry().ClientCA.IsZero() {
		t.Error("the site's CA has no expiry")
	}
}

func TestNewNameRenewsTheServerCertificate(t *testing.T) {
	dir, k := newSite(t)
	if _, err := handshake(k.TLSConfig(), dir, "groups.example.edu"); err == nil {
		t.Fatal("the name was covered before it was configured")
	}
	cfg := DefaultConfig()
	cfg.Names = []string{"groups.example.edu", "*.groups.example.edu"}
	if err := k.Reload(cfg); err != nil {
		t.Fatal(err)
	}
	if _, err := handshake(k.TLSConfig(), dir, "groups.example.edu"); err != nil {
		t.Error(err)
	}
	if renewalDue(dir, cfg) {
		t.Error("a fresh certificate is due for renewal")
	}
}

func TestWatchRenewsBeforeExpiry(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		_, k := newSite(t)
		ctx, cancel := context.WithTimeout(t.Context(), 400*24*time.Hour)
		defer cancel()
		k.Watch(ctx, 10*24*time.Hour)
		if left := time.Until(k.Expiry().Server); left < 100*24*time.Hour {
			t.Errorf("after 400 days the server certificate has %v left", left)
		}
	})
}

func TestMachineNames(t *testing.T) {
	const hosts = "127.0.0.1 localhost\n# 192.0.2.9 old.example.edu ldap1\n192.0.2.1\tldap1.example.edu ldap1\n"
	for name, want := range map[string][]string{"ldap1": {"ldap1", "ldap1.example.edu"}, "other": {"other"}, "Zoë's laptop": {}, "": {}} {
		if got := namesIn(hosts, name); !slices.Equal(got, want) {
			t.Errorf("%q: got %q, want %q", name, got, want)
		}
	}
}
