package certs

import (
	"errors"
	"fmt"
	"net"
	"path/filepath"
	"regexp"
	"slices"
)

// The files of the local authority, relative to the data folder.
const (
	localCACertificate     = "certs/ca.crt"
	localCAKey             = "certs/ca.key"
	localServerCertificate = "certs/server.crt"
	localServerKey         = "certs/server.key"
)

const maxDays = 36500

// Config is the [certs] section. Relative paths start at the data folder.
type Config struct {
	// Names are the DNS names and addresses that the local server certificate
	// covers, beside localhost, 127.0.0.1, ::1 and the machine's own name.
	Names []string `toml:"names"`
	// ServerCertificate and ServerKey replace the local server certificate.
	ServerCertificate string `toml:"server_certificate"`
	ServerKey         string `toml:"server_key"`
	// CACertificate and CAKey replace the local authority.
	CACertificate string `toml:"ca_certificate"`
	CAKey         string `toml:"ca_key"`
	// ClientCAs are files of further authorities trusted for client certificates.
	ClientCAs  []string `toml:"client_cas"`
	ServerDays int      `toml:"server_days"`
	ClientDays int      `toml:"client_days"`
}

// DefaultConfig uses the local authority for everything.
func DefaultConfig() Config { return Config{ServerDays: 365, ClientDays: 730} }

var hostPattern = regexp.MustCompile(`^(\*\.)?[A-Za-z0-9_-]{1,63}(\.[A-Za-z0-9_-]{1,63})*$`)

// Validate names the first setting that is wrong.
func (c Config) Validate() error {
	for _, name := range c.Names {
		if net.ParseIP(name) == nil && !hostPattern.MatchString(name) {
			return fmt.Errorf("names: %.80q is neither a DNS name nor an IP address", name)
		}
	}
	switch {
	case (c.ServerCertificate == "") != (c.ServerKey == ""):
		return errors.New("server_certificate and server_key must be set together")
	case (c.CACertificate == "") != (c.CAKey == ""):
		return errors.New("ca_certificate and ca_key must be set together")
	case c.ServerDays < 1 || c.ServerDays > maxDays:
		return fmt.Errorf("server_days must be from 1 to %d", maxDays)
	case c.ClientDays < 1 || c.ClientDays > maxDays:
		return fmt.Errorf("client_days must be from 1 to %d", maxDays)
	}
	return nil
}

func (c Config) hosts() []string {
	return slices.Concat([]string{"localhost", "127.0.0.1", "::1"}, machineNames(), c.Names)
}

// pairFiles are the paths of a certificate and its key.
type pairFiles struct{ certificate, key string }

func (c Config) caFiles(dir string) pairFiles {
	if c.CACertificate == "" {
		return pairFiles{resolve(dir, localCACertificate), resolve(dir, localCAKey)}
	}
	return pairFiles{resolve(dir, c.CACertificate), resolve(dir, c.CAKey)}
}

func (c Config) serverFiles(dir string) pairFiles {
	if c.ServerCertificate == "" {
		return pairFiles{resolve(dir, localServerCertificate), resolve(dir, localServerKey)}
	}
	return pairFiles{resolve(dir, c.ServerCertificate), resolve(dir, c.ServerKey)}
}

func resolve(dir, path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(dir, path)
}
