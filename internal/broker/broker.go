// Package broker connects to NATS, with the TLS and credentials that a section
// of the configuration gives.
package broker

import (
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/groupsd/groupsd/schema"
)

// Config tells how to reach NATS. Embed it in a section. Files are relative to
// the data folder, and are read anew by each [Config.Connect].
type Config struct {
	// URL lists servers, separated by commas. It may hold a password, so show only [Config.Servers].
	URL string `toml:"url"`

	// CAFile replaces the system's authorities. It and CertFile each require TLS, as tls:// does.
	CAFile   string `toml:"ca_file"`
	CertFile string `toml:"cert_file"`
	KeyFile  string `toml:"key_file"`

	// CredentialsFile holds a user's JWT and seed, and NKeyFile a seed alone.
	CredentialsFile string `toml:"credentials_file"`
	NKeyFile        string `toml:"nkey_file"`
	TokenFile       string `toml:"token_file"`
	User            string `toml:"user"`
	PasswordFile    string `toml:"password_file"`

	// Timeout bounds connecting, and each request.
	Timeout schema.Duration `toml:"timeout"`
}

// DefaultConfig names no server.
func DefaultConfig() Config { return Config{Timeout: schema.Duration(5 * time.Second)} }

// Validate names the first setting that is wrong. Its error never holds the URL.
func (c Config) Validate() error {
	switch {
	case (c.CertFile == "") != (c.KeyFile == ""):
		return errors.New("cert_file and key_file go together")
	case (c.User == "") != (c.PasswordFile == ""):
		return errors.New("user and password_file go together")
	case c.Timeout <= 0:
		return errors.New("timeout must be positive")
	}
	_, err := c.hosts()
	return err
}

func (c Config) hosts() (hosts []string, err error) {
	if c.URL == "" || strings.EqualFold(c.URL, "off") {
		return nil, nil
	}
	for server := range strings.SplitSeq(c.URL, ",") {
		if server = strings.TrimSpace(server); !strings.Contains(server, "://") {
			server = "nats://" + server
		}
		u, err := url.Parse(server)
		if err != nil || u.Hostname() == "" || !strings.Contains(" nats tls ws wss ", " "+u.Scheme+" ") ||
			strings.Contains(u.Path+u.RawQuery+u.Fragment, "@") {
			return nil, errors.New("the URL is not of the form nats://HOST:PORT or tls://HOST:PORT")
		}
		hosts = append(hosts, u.Scheme+"://"+u.Host)
	}
	return hosts, nil
}

// Servers returns the URL without its secrets.
func (c Config) Servers() string {
	hosts, _ := c.hosts() // a wrong URL shows as none
	return strings.Join(hosts, ",")
}

// Connect opens a connection. dir is the data folder. further options come last,
// and so overrule the configuration's.
func (c Config) Connect(dir string, further ...nats.Option) (*nats.Conn, error) {
	if err := c.Validate(); err != nil {
		return nil, err
	}
	if c.Servers() == "" {
		return nil, errors.New("no NATS server is configured")
	}
	options, err := c.options(dir)
	if err != nil {
		return nil, err
	}
	return nats.Connect(c.URL, append(options, further...)...)
}

func (c Config) options(dir string) (options []nats.Option, err error) {
	path := func(name string) string {
		if filepath.IsAbs(name) {
			return name
		}
		return filepath.Join(dir, name)
	}
	secret := func(setting, name string) string {
		text, readErr := os.ReadFile(path(name))
		if readErr != nil {
			err = errors.Join(err, fmt.Errorf("%s: %w", setting, readErr))
		}
		return strings.TrimRight(string(text), "\r\n")
	}
	options = []nats.Option{nats.Name("groupsd"), nats.Timeout(time.Duration(c.Timeout))}
	if c.CAFile != "" {
		options = append(options, nats.RootCAs(path(c.CAFile)))
	}
	if c.CertFile != "" {
		options = append(options, nats.ClientCert(path(c.CertFile), path(c.KeyFile)))
	}
	if c.CredentialsFile != "" {
		options = append(options, nats.UserCredentials(path(c.CredentialsFile)))
	}
	if c.NKeyFile != "" {
		option, err := nats.NkeyOptionFromSeed(path(c.NKeyFile))
		if err != nil {
			return nil, fmt.Errorf("nkey_file: %w", err)
		}
		options = append(options, option)
	}
	if c.TokenFile != "" {
		options = append(options, nats.Token(secret("token_file", c.TokenFile)))
	}
	if c.User != "" {
		options = append(options, nats.UserInfo(c.User, secret("password_file", c.PasswordFile)))
	}
	return options, err
}

// Replicas returns how many copies a new stream should have: 3, or 1 on a lone server.
func Replicas(conn *nats.Conn) int {
	if conn.ConnectedClusterName() == "" {
		return 1
	}
	return 3
}
