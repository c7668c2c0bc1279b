// Package certs is the certificate authority of groupsd. It issues server and
// client certificates, verifies clients' chains, and keeps a running server's
// certificates current. Revocations are in the store, not here.
package certs

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"
)

// Keeper holds the certificates that a server uses. It is safe for concurrent use.
type Keeper struct {
	dir     string
	log     zerolog.Logger
	current atomic.Pointer[material]

	mu  sync.Mutex // orders reloads
	cfg Config
}

// material is one consistent reading of the files.
type material struct {
	server      *tls.Certificate
	authorities []*x509.Certificate
	clientRoots *x509.CertPool
}

// Open reads the certificates of the data folder dir. It first renews a local
// server certificate that is missing, near its end or lacks a configured name.
func Open(dir string, cfg Config, log zerolog.Logger) (*Keeper, error) {
	k := &Keeper{dir: dir, log: log}
	if err := k.Reload(cfg); err != nil {
		return nil, err
	}
	return k, nil
}

// Reload does as [Open] with cfg. On an error, what is in use stays in use.
func (k *Keeper) Reload(cfg Config) error {
	k.mu.Lock()
	defer k.mu.Unlock()
	return k.reload(cfg)
}

// Watch reloads at each interval until ctx ends. It logs a failure when it
// first occurs.
func (k *Keeper) Watch(ctx context.Context, interval time.Duration) {
	ticker := time.NewTicker(interval)
	defer ticker.Stop()
	for last := ""; ; {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		k.mu.Lock()
		err := k.reload(k.cfg)
		k.mu.Unlock()
		if err == nil {
			last = ""
		} else if err.Error() != last {
			last = err.Error()
			k.log.Error().Err(err).Msg("cannot reload certificates; the old ones stay in use")
		}
	}
}

func (k *Keeper) reload(cfg Config) error {
	if err := cfg.Validate(); err != nil {
		return err
	}
	if renewalDue(k.dir, cfg) {
		// The present certificate may serve a while yet, so this is not fatal.
		if err := RenewServer(k.dir, cfg); err != nil {
			k.log.Error().Err(err).Msg("cannot renew the server certificate")
		}
	}
	next, err := readMaterial(k.dir, cfg)
	if err != nil {
		return err
	}
	old, leaf := k.current.Load(), next.server.Leaf
	changed := old != nil && !old.server.Leaf.Equal(leaf)
	if err := checkDates(leaf); err != nil {
		if changed {
			return err
		}
		k.log.Error().Err(err).Msg("clients will refuse TLS")
	}
	if changed || old != nil && !old.clientRoots.Equal(next.clientRoots) {
		k.log.Info().Time("server_expires", leaf.NotAfter).Msg("certificates reloaded")
	}
	k.cfg = cfg
	k.current.Store(next)
	return nil
}

func checkDates(server *x509.Certificate) error {
	if now := time.Now(); now.Before(server.NotBefore) || now.After(server.NotAfter) {
		return fmt.Errorf("the server certificate is valid only from %s to %s",
			server.NotBefore.Format(time.RFC3339), server.NotAfter.Format(time.RFC3339))
	}
	return nil
}

// renewalDue is false for a certificate that the authority did not sign, which
// someone put there on purpose.
func renewalDue(dir string, cfg Config) bool {
	if cfg.ServerCertificate != "" {
		return false
	}
	chain, err := readCertificates(cfg.serverFiles(dir).certificate)
	if err != nil {
		return errors.Is(err, fs.ErrNotExist)
	}
	leaf := chain[0]
	cas, err := readCertificates(cfg.caFiles(dir).certificate)
	if err != nil || leaf.CheckSignatureFrom(cas[0]) != nil {
		return false
	}
	lastThird := time.Until(leaf.NotAfter) < leaf.NotAfter.Sub(leaf.NotBefore)/3
	return lastThird && leaf.NotAfter.Before(cas[0].NotAfter) || slices.ContainsFunc(cfg.hosts(), func(host string) bool {
		return leaf.VerifyHostname(strings.Replace(host, "*", "any", 1)) != nil
	})
}

func readMaterial(dir string, cfg Config) (*material, error) {
	server, err := cfg.serverFiles(dir).load()
	if err != nil {
		return nil, err
	}
	issuer, err := readCertificates(cfg.caFiles(dir).certificate)
	if err != nil {
		return nil, err
	}
	// The rest of an issuer's file is its chain. Trusting that would admit
	// whatever its parents sign.
	m := &material{server: server, authorities: issuer[:1], clientRoots: x509.NewCertPool()}
	for _, path := range cfg.ClientCAs {
		more, err := readCertificates(resolve(dir, path))
		if err != nil {
			return nil, err
		}
		m.authorities = append(m.authorities, more...)
	}
	for _, ca := range m.authorities {
		m.clientRoots.AddCert(ca)
	}
	return m, nil
}

// TLSConfig returns a server configuration that follows reloads. It asks for a
// client certificate but leaves it unchecked: pass it to [Keeper.VerifyClient].
// ClientCAs stays unset because GnuTLS clients then withhold RSA certificates.
func (k *Keeper) TLSConfig() *tls.Config {
	return &tls.Config{
		MinVersion: tls.VersionTLS12,
		ClientAuth: tls.RequestClientCert,
		GetCertificate: func(*tls.ClientHelloInfo) (*tls.Certificate, error) {
			return k.current.Load().server, nil
		},
	}
}

// Expiry tells when the certificates in use end.
type Expiry struct {
	Server   time.Time
	CA       time.Time
	ClientCA time.Time // the first of client_cas to end; zero without any
}

// Expiry returns the ends of the certificates now in use.
func (k *Keeper) Expiry() Expiry {
	m := k.current.Load()
	e := Expiry{Server: m.server.Leaf.NotAfter, CA: m.authorities[0].NotAfter}
	for _, ca := range m.authorities[1:] {
		if e.ClientCA.IsZero() || ca.NotAfter.Before(e.ClientCA) {
			e.ClientCA = ca.NotAfter
		}
	}
	return e
}
