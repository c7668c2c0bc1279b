package web

import (
	"errors"
	"fmt"
	"net/netip"
	"net/url"
	"time"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/web/internal/signin"
)

// Config holds the settings of the pages and the API.
type Config struct {
	MaxConnections int `toml:"max_connections"`
	// MaxHeaderBytes includes the URL, which can hold a list of members.
	MaxHeaderBytes int `toml:"max_header_bytes"`
	// MaxBodyBytes bounds a request from a caller who has authenticated.
	MaxBodyBytes int `toml:"max_body_bytes"`

	// HeaderTimeout bounds the handshake, and then the headers; ReadTimeout the
	// whole request; WriteTimeout the work and the answer.
	HeaderTimeout schema.Duration `toml:"header_timeout"`
	ReadTimeout   schema.Duration `toml:"read_timeout"`
	WriteTimeout  schema.Duration `toml:"write_timeout"`
	IdleTimeout   schema.Duration `toml:"idle_timeout"`

	MaxSessions     int             `toml:"max_sessions"`
	SessionIdle     schema.Duration `toml:"session_idle"`
	SessionLifetime schema.Duration `toml:"session_lifetime"`

	// Passwords offers sign-in by password on the pages.
	Passwords bool `toml:"passwords"`
	OIDC      OIDC `toml:"oidc"`
}

// OIDC names an OpenID Connect provider. Without an Issuer there is none.
type OIDC struct {
	Issuer   string `toml:"issuer"`
	ClientID string `toml:"client_id"`
	// ClientSecretFile is relative to the data folder. A public client has none.
	ClientSecretFile string `toml:"client_secret_file"`
	// RedirectURL is needed behind a proxy that changes the host.
	RedirectURL string `toml:"redirect_url"`
	// Scopes are asked for beside openid.
	Scopes []string `toml:"scopes"`
	// NetIDClaim holds NETID or NETID@DOMAIN. People must not be able to choose its value.
	NetIDClaim string `toml:"netid_claim"`
}

// DefaultConfig returns the settings of a new site.
func DefaultConfig() Config {
	return Config{
		MaxConnections: 2000, MaxHeaderBytes: 64 << 10, MaxBodyBytes: 16 << 20,
		HeaderTimeout: schema.Duration(10 * time.Second), ReadTimeout: schema.Duration(time.Minute),
		WriteTimeout: schema.Duration(3 * time.Minute), IdleTimeout: schema.Duration(2 * time.Minute),
		MaxSessions: 50_000, SessionIdle: schema.Duration(time.Hour), SessionLifetime: schema.Duration(12 * time.Hour),
		Passwords: true,
		OIDC:      OIDC{Scopes: []string{"profile"}, NetIDClaim: "preferred_username"},
	}
}

// Validate names a setting that cannot be used.
func (c Config) Validate() error {
	for _, setting := range []struct {
		name     string
		positive bool
	}{
		{"max_connections", c.MaxConnections > 0}, {"max_header_bytes", c.MaxHeaderBytes > 0}, {"max_body_bytes", c.MaxBodyBytes > 0},
		{"header_timeout", c.HeaderTimeout > 0}, {"read_timeout", c.ReadTimeout > 0}, {"write_timeout", c.WriteTimeout > 0},
		{"idle_timeout", c.IdleTimeout > 0}, {"max_sessions", c.MaxSessions > 0}, {"session_idle", c.SessionIdle > 0},
		{"session_lifetime", c.SessionLifetime > 0},
	} {
		if !setting.positive {
			return fmt.Errorf("%s must be more than 0", setting.name)
		}
	}
	switch {
	case c.OIDC.Issuer != "":
		return c.OIDC.validate()
	case c.OIDC.ClientID != "":
		return errors.New("oidc.issuer is not set")
	case !c.Passwords:
		return errors.New("passwords is false and oidc.issuer is not set, so no one could sign in")
	}
	return nil
}

func (o OIDC) validate() error {
	issuer, err := url.Parse(o.Issuer)
	if err != nil || issuer.Host == "" || issuer.Scheme != "https" && (issuer.Scheme != "http" || !isLoopback(issuer.Hostname())) {
		return fmt.Errorf("oidc.issuer: %.200q is not an https URL", o.Issuer)
	}
	if back, err := url.Parse(o.RedirectURL); o.RedirectURL != "" && (err != nil || back.Scheme != "https" || back.Path != signin.CallbackPath) {
		return fmt.Errorf("oidc.redirect_url must be https://HOST%s", signin.CallbackPath)
	}
	if o.ClientID == "" || o.NetIDClaim == "" {
		return errors.New("oidc.client_id and oidc.netid_claim must be set")
	}
	return nil
}

func isLoopback(host string) bool {
	address, _ := netip.ParseAddr(host)
	return host == "localhost" || address.IsLoopback()
}
