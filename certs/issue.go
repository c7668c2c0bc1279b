package certs

import (
	"crypto"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/groupsd/groupsd/schema"
)

const (
	caYears = 20
	// clockSkew backdates certificates, for peers whose clocks run behind.
	clockSkew = 5 * time.Minute
)

// Init makes the local authority and a server certificate in the data folder
// dir, except where cfg names the site's own. It never replaces an authority.
func Init(dir, domain string, cfg Config) error {
	if err := cfg.Validate(); err != nil {
		return err
	}
	if cfg.CACertificate == "" {
		if err := createCA(cfg.caFiles(dir), domain); err != nil {
			return err
		}
	}
	if cfg.ServerCertificate != "" {
		return nil
	}
	return RenewServer(dir, cfg)
}

func createCA(files pairFiles, domain string) error {
	for _, path := range []string{files.certificate, files.key} {
		if _, err := os.Lstat(path); err == nil {
			return fmt.Errorf("%s already exists", path)
		}
	}
	key, keyPEM, err := newKey()
	if err != nil {
		return err
	}
	now := time.Now()
	template := &x509.Certificate{
		Subject:   pkix.Name{CommonName: "groupsd local CA", Organization: []string{domain}},
		NotBefore: now.Add(-clockSkew), NotAfter: now.AddDate(caYears, 0, 0),
		KeyUsage: x509.KeyUsageCertSign | x509.KeyUsageCRLSign,
		IsCA:     true, BasicConstraintsValid: true, MaxPathLenZero: true,
	}
	der, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	if err != nil {
		return err
	}
	if err := replaceFile(files.key, keyPEM, 0o600); err != nil {
		return err
	}
	return replaceFile(files.certificate, encodeChain(der), 0o644)
}

// RenewServer issues the local server certificate afresh, for the names in cfg.
// It keeps a sound key, so that the pair on disk matches at every moment.
func RenewServer(dir string, cfg Config) error {
	if cfg.ServerCertificate != "" {
		return errors.New("server_certificate names the site's own certificate: renew it with its issuer and replace the file")
	}
	ca, err := cfg.caFiles(dir).load()
	if err != nil {
		return err
	}
	files := cfg.serverFiles(dir)
	key, err := serverKey(files)
	if err != nil {
		return err
	}
	template := &x509.Certificate{
		Subject:     pkix.Name{CommonName: "groupsd server"},
		ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth},
	}
	for _, host := range cfg.hosts() {
		if ip := net.ParseIP(host); ip != nil {
			template.IPAddresses = append(template.IPAddresses, ip)
		} else {
			template.DNSNames = append(template.DNSNames, host)
		}
	}
	_, chain, err := sign(ca, template, key.Public(), cfg.ServerDays)
	if err != nil {
		return err
	}
	return replaceFile(files.certificate, chain, 0o644)
}

func serverKey(files pairFiles) (crypto.Signer, error) {
	if old, err := files.load(); err == nil {
		if key, ok := old.PrivateKey.(crypto.Signer); ok {
			return key, nil
		}
	}
	key, keyPEM, err := newKey()
	if err != nil {
		return nil, err
	}
	return key, replaceFile(files.key, keyPEM, 0o600)
}

// Issued is a new client certificate with its private key, of which groupsd
// keeps no copy.
type Issued struct {
	Certificate    schema.Certificate
	CertificatePEM []byte
	KeyPEM         []byte
}

// Save writes NAME.crt and NAME.key in dir, which it makes if need be, and returns
// their paths. Only the owner can read the key.
func (i *Issued) Save(dir string) (certificate, key string, err error) {
	base := filepath.Join(dir, string(i.Certificate.Name))
	certificate, key = base+".crt", base+".key"
	// An application named ca or server must not cost the site its own keys.
	if old, err := readCertificates(certificate); err == nil && old[0].Subject.CommonName != string(i.Certificate.Name) {
		return "", "", fmt.Errorf("%s holds the certificate of %q and was left as it is; choose another folder", certificate, old[0].Subject.CommonName)
	}
	if err = replaceFile(key, i.KeyPEM, 0o600); err == nil {
		err = replaceFile(certificate, i.CertificatePEM, 0o644)
	}
	return certificate, key, err
}

// IssueClient makes a client certificate whose common name is name.
func IssueClient(dir string, cfg Config, name schema.AppName) (*Issued, error) {
	ca, err := cfg.caFiles(dir).load()
	if err != nil {
		return nil, err
	}
	key, keyPEM, err := newKey()
	if err != nil {
		return nil, err
	}
	leaf, chain, err := sign(ca, &x509.Certificate{
		Subject:     pkix.Name{CommonName: string(name)},
		ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageClientAuth},
	}, key.Public(), cfg.ClientDays)
	if err != nil {
		return nil, err
	}
	described, err := describe(leaf)
	if err != nil {
		return nil, err
	}
	return &Issued{Certificate: described, CertificatePEM: chain, KeyPEM: keyPEM}, nil
}

// sign returns a leaf that does not outlive ca, and its PEM. The PEM includes
// the authority's own chain when that is an intermediate.
func sign(ca *tls.Certificate, template *x509.Certificate, public crypto.PublicKey, days int) (*x509.Certificate, []byte, error) {
	now := time.Now()
	switch {
	case !ca.Leaf.IsCA:
		return nil, nil, fmt.Errorf("%q is not a CA certificate", ca.Leaf.Subject)
	case now.After(ca.Leaf.NotAfter):
		return nil, nil, fmt.Errorf("the CA %q expired on %s", ca.Leaf.Subject, ca.Leaf.NotAfter.Format(time.DateOnly))
	}
	template.NotBefore = now.Add(-clockSkew)
	template.NotAfter = slices.MinFunc([]time.Time{now.AddDate(0, 0, days), ca.Leaf.NotAfter}, time.Time.Compare)
	template.KeyUsage = x509.KeyUsageDigitalSignature
	template.BasicConstraintsValid = true
	der, err := x509.CreateCertificate(rand.Reader, template, ca.Leaf, public, ca.PrivateKey)
	if err != nil {
		return nil, nil, err
	}
	chain := encodeChain(der)
	if ca.Leaf.CheckSignatureFrom(ca.Leaf) != nil {
		chain = append(chain, encodeChain(ca.Certificate...)...)
	}
	leaf, err := x509.ParseCertificate(der)
	return leaf, chain, err
}
