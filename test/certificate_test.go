package test

import (
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/go-ldap/ldap/v3"

	"github.com/groupsd/groupsd/internal/need"
	"github.com/groupsd/groupsd/test/internal/harness"
)

// external runs ldapsearch -Y EXTERNAL for uw_faculty over LDAPS and over
// StartTLS, with the certificate and key at pair.crt and pair.key.
func external(t *testing.T, site *harness.Site, pair string) (results []harness.Result) {
	t.Helper()
	for _, transport := range [][]string{{"-H", "ldaps://" + site.LDAPS}, {"-ZZ", "-H", "ldap://" + site.LDAP}} {
		cmd := site.Command(need.Program(t, "ldapsearch", "ldap-utils"),
			append(transport, "-Q", "-Y", "EXTERNAL", "-LLL", "-b", harness.GroupDN("uw_faculty"), "member")...)
		cmd.Env = append(cmd.Env, "LDAPTLS_CERT="+pair+".crt", "LDAPTLS_KEY="+pair+".key")
		results = append(results, harness.Run(t, cmd))
	}
	return results
}

func wantAdmitted(t *testing.T, site *harness.Site, pair string) {
	t.Helper()
	for _, r := range external(t, site, pair) {
		wantWords(t, "uw_faculty", harness.Names(r.Want(0).Values("member")), "emer prof")
	}
}

func wantRefused(t *testing.T, site *harness.Site, pair, why string) {
	t.Helper()
	for _, r := range external(t, site, pair) {
		if r.Status == 0 || r.Stdout != "" {
			t.Errorf("%s: exit status %d\n%s", why, r.Status, r.Stdout)
		}
	}
}

func TestCertificateRecipeAndRevocation(t *testing.T) {
	t.Parallel()
	need.Program(t, "ldapsearch", "ldap-utils")
	const app = "portal.example.edu"
	site := harness.SampleSite(t)
	server := site.Serve()
	out := site.Shell(site.Recipe(recipes, "Client certificates", "sh")).Want(0).Says("dn:" + harness.AppDN(app))
	wantWords(t, "uw_faculty", harness.Names(out.Values("member")), "emer prof")
	wantAdmitted(t, site, app)

	site.Run("cert", "revoke", app)
	for _, r := range external(t, site, app) {
		r.Want(ldap.LDAPResultInvalidCredentials)
	}
	site.Run("cert", "issue", app, "--out", "new")
	server.Stop()
	site.Serve()
	wantAdmitted(t, site, filepath.Join("new", app))
	wantRefused(t, site, app, "a revoked certificate after a restart")
}

// rsaPair is a certificate that some other authority than groupsd's issued.
type rsaPair struct {
	path        string // without .crt or .key
	certificate *x509.Certificate
	key         *rsa.PrivateKey
}

// issueRSA makes a client certificate that ends after lifetime, or with a nil issuer a CA.
func issueRSA(t *testing.T, issuer *rsaPair, name string, lifetime time.Duration) *rsaPair {
	t.Helper()
	return issueRSASince(t, issuer, name, time.Now().Add(-24*time.Hour), lifetime)
}

func issueRSASince(t *testing.T, issuer *rsaPair, name string, since time.Time, lifetime time.Duration) *rsaPair {
	t.Helper()
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	if err != nil {
		t.Fatal(err)
	}
	template := &x509.Certificate{
		Subject:   pkix.Name{Organization: []string{"Example University"}, CommonName: name},
		NotBefore: since, NotAfter: time.Now().Add(lifetime),
		KeyUsage: x509.KeyUsageDigitalSignature, ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageClientAuth},
		BasicConstraintsValid: true,
	}
	pair := &rsaPair{filepath.Join(t.TempDir(), name), template, key}
	if issuer == nil {
		issuer, template.IsCA, template.KeyUsage = pair, true, x509.KeyUsageCertSign
	}
	der, err := x509.CreateCertificate(rand.Reader, template, issuer.certificate, key.Public(), issuer.key)
	if err == nil {
		pair.certificate, err = x509.ParseCertificate(der)
	}
	if err != nil {
		t.Fatal(err)
	}
	harness.WriteFile(t, pair.path+".crt", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der})))
	harness.WriteFile(t, pair.path+".key", string(pem.EncodeToMemory(&pem.Block{Type: "RSA PRIVATE KEY", Bytes: x509.MarshalPKCS1PrivateKey(key)})))
	return pair
}

// GnuTLS, which Debian's tools use, is particular about when it sends an RSA certificate.
func TestRSACertificateFromTheCampusCA(t *testing.T) {
	t.Parallel()
	site := harness.SampleSite(t)
	server := site.Serve()
	site.App("portal", "u_groups_affiliation-read")
	site.Run("cert", "issue", "portal", "--out", ".")
	campusCA, otherCA := issueRSA(t, nil, "campus-ca", time.Hour), issueRSA(t, nil, "campus-ca", time.Hour)
	client := issueRSA(t, campusCA, "portal", time.Hour).path
	wantRefused(t, site, client, "a CA that is not configured yet")

	site.Configure("certs.client_cas", []string{campusCA.path + ".crt"})
	server.Signal(syscall.SIGHUP)
	server.Await("the campus CA", func() bool { return external(t, site, client)[0].Status == 0 })
	wantAdmitted(t, site, client)
	wantAdmitted(t, site, "portal")

	wantRefused(t, site, issueRSA(t, otherCA, "portal", time.Hour).path, "another CA of the same name")
	wantRefused(t, site, issueRSA(t, campusCA, "portal", -time.Hour).path, "an expired certificate")
	wantRefused(t, site, issueRSA(t, campusCA, "stranger", time.Hour).path, "a name that is not registered")
	site.Run("cert", "revoke", "portal")
	wantRefused(t, site, client, "a revoked certificate")
}
