// Package remote connects to another LDAP directory, always over verified TLS. It also
// has the secrets, authorities and bounds that any fetch from another server needs.
package remote

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"net/url"
	"strings"
	"sync/atomic"
	"time"

	"github.com/go-ldap/ldap/v3"

	"github.com/groupsd/groupsd/schema"
)

// Config says where a directory is.
type Config struct {
	// URLs are its servers, tried in turn: ldaps://HOST, or ldap://HOST for StartTLS.
	URLs []string `toml:"urls"`
	// CAFile holds the authorities to trust. Empty: the system's.
	CAFile string `toml:"ca_file"`
	// Timeout bounds connecting to one server, and each request.
	Timeout schema.Duration `toml:"timeout"`
}

// Enabled reports whether any server is named.
func (c Config) Enabled() bool { return len(c.URLs) > 0 }

// Validate names a setting that cannot be used.
func (c Config) Validate() error {
	for i, text := range c.URLs {
		if _, ok := parseURL(text); !ok {
			// The text is not repeated, since it may hold a password.
			return fmt.Errorf("urls: number %d is not of the form ldaps://HOST[:PORT] or ldap://HOST[:PORT]", i+1)
		}
	}
	if c.Timeout <= 0 {
		return errors.New("timeout must be more than zero")
	}
	return nil
}

var defaultPorts = map[string]string{"ldap": "389", "ldaps": "636"}

func parseURL(text string) (*url.URL, bool) {
	u, err := url.Parse(text)
	return u, err == nil && defaultPorts[u.Scheme] != "" && u.Hostname() != "" &&
		u.User == nil && u.RawQuery == "" && strings.Trim(u.Path, "/") == ""
}

// Dialer opens connections. It is safe for concurrent use.
type Dialer struct {
	config   Config
	dir      string
	lastGood atomic.Int64
}

// NewDialer returns a dialer for a valid Config, whose relative paths are in dir.
func NewDialer(config Config, dir string) *Dialer { return &Dialer{config: config, dir: dir} }

// ReadFile reads a file that a setting names.
func (d *Dialer) ReadFile(path string) ([]byte, error) { return readFile(d.dir, path) }

// Dial returns a connection on which greet has succeeded, starting with the
// server that did so last. The connection is cut when ctx ends.
func (d *Dialer) Dial(ctx context.Context, greet func(*ldap.Conn) error) (*ldap.Conn, error) {
	roots, err := Roots(d.dir, d.config.CAFile) // each time, so that a new authority needs no restart
	if err != nil {
		return nil, fmt.Errorf("ca_file: %w", err)
	}
	if !d.config.Enabled() {
		return nil, errors.New("urls is not set")
	}
	var failures []error
	first := int(d.lastGood.Load())
	for i := range d.config.URLs {
		at := (first + i) % len(d.config.URLs)
		conn, err := d.dial(ctx, d.config.URLs[at], roots)
		if err == nil {
			if err = greet(conn); err == nil {
				d.lastGood.Store(int64(at))
				return conn, nil
			}
			conn.Close()
		}
		failures = append(failures, fmt.Errorf("%s: %w", d.config.URLs[at], err))
	}
	return nil, cmp.Or(ctx.Err(), errors.Join(failures...))
}

func (d *Dialer) dial(ctx context.Context, server string, roots *x509.CertPool) (*ldap.Conn, error) {
	u, ok := parseURL(server)
	if !ok {
		return nil, errors.New("the URL is not valid")
	}
	timeout := time.Duration(d.config.Timeout)
	dialer := net.Dialer{Deadline: time.Now().Add(timeout)}
	raw, err := dialer.DialContext(ctx, "tcp", net.JoinHostPort(u.Hostname(), cmp.Or(u.Port(), defaultPorts[u.Scheme])))
	if err != nil {
		return nil, err
	}
	socket := &socket{raw, timeout, context.AfterFunc(ctx, func() { raw.Close() })}
	// go-ldap's own time-out does not cover a handshake.
	late := time.AfterFunc(time.Until(dialer.Deadline), func() { raw.Close() })
	conn, err := secure(socket, u.Scheme == "ldaps", &tls.Config{ServerName: u.Hostname(), RootCAs: roots, MinVersion: tls.VersionTLS12})
	if !late.Stop() {
		err = fmt.Errorf("no TLS handshake within %v", timeout)
	}
	if err != nil {
		socket.Close()
		if conn != nil {
			conn.Close()
		}
		return nil, err
	}
	return conn, nil
}

// secure may return a connection to be closed beside an error.
func secure(s *socket, atOnce bool, config *tls.Config) (*ldap.Conn, error) {
	var transport net.Conn = s
	if atOnce {
		client := tls.Client(s, config)
		if err := client.Handshake(); err != nil {
			return nil, err
		}
		transport = client
	}
	conn := ldap.NewConn(transport, atOnce)
	conn.SetTimeout(s.timeout)
	conn.Start()
	if atOnce {
		return conn, nil
	}
	return conn, conn.StartTLS(config)
}

// socket bounds each write, which go-ldap does not, and lets go of its context when closed.
type socket struct {
	net.Conn
	timeout time.Duration
	release func() bool
}

func (s *socket) Write(data []byte) (int, error) {
	if err := s.SetWriteDeadline(time.Now().Add(s.timeout)); err != nil {
		return 0, err
	}
	return s.Conn.Write(data)
}

func (s *socket) Close() error {
	s.release()
	return s.Conn.Close()
}
