// Package upstream checks people's passwords by binding to the campus's own directory.
package upstream

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/go-ldap/ldap/v3"
	"golang.org/x/sync/semaphore"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/internal/remote"
)

const placeholder = "{netid}"

// Config is the [upstream] section. With no URLs, passwords are local.
type Config struct {
	remote.Config
	// BindName is what a person binds as there, with {netid} for their NetID.
	BindName string `toml:"bind_name"`
	// MaxConnections bounds the checks in progress. More wait, up to the time-out.
	MaxConnections int `toml:"max_connections"`
}

// DefaultConfig returns the settings of a new site.
func DefaultConfig() Config {
	return Config{Config: remote.Config{Timeout: schema.Duration(5 * time.Second)}, MaxConnections: 64}
}

// Validate names a setting that cannot be used.
func (c Config) Validate() error {
	switch {
	case !c.Enabled() && c.BindName != "":
		return errors.New("bind_name is set, but urls is not")
	case c.Enabled() && !strings.Contains(c.BindName, placeholder):
		return fmt.Errorf(`bind_name must hold %s, as in "%[1]s@ad.example.edu"`, placeholder)
	case c.MaxConnections < 1:
		return errors.New("max_connections must be at least 1")
	}
	return c.Config.Validate()
}

// New returns the check that a valid Config describes, or nil if it names no
// server. Relative paths are in dir.
func New(config Config, dir string) directory.PasswordCheck {
	if !config.Enabled() {
		return nil
	}
	c := &checker{config, remote.NewDialer(config.Config, dir), semaphore.NewWeighted(int64(config.MaxConnections))}
	return c.check
}

type checker struct {
	config Config
	dialer *remote.Dialer
	turns  *semaphore.Weighted
}

// refusals are the results that are about one account, such as a locked or a
// missing one. Any told apart from a wrong password would show that it exists.
var refusals = []uint16{
	ldap.LDAPResultInvalidCredentials, ldap.LDAPResultNoSuchObject, ldap.LDAPResultInappropriateAuthentication,
	ldap.LDAPResultInsufficientAccessRights, ldap.LDAPResultConstraintViolation, ldap.LDAPResultUnwillingToPerform,
}

func (c *checker) check(ctx context.Context, id schema.NetID, password string) (good bool, err error) {
	// A parsed NetID holds nothing that has a meaning in a DN or a logon name.
	id, err = schema.ParseNetID(string(id))
	if err != nil {
		return false, err
	}
	// An empty password makes an unauthenticated bind, which succeeds (RFC 4513,
	// section 5.1.2), and a server written in C may read only up to a NUL. The
	// server is still reached, so that an outage looks the same for every bind.
	sendable := password != "" && !strings.ContainsRune(password, 0)

	waiting, cancel := context.WithTimeout(ctx, time.Duration(c.config.Timeout))
	defer cancel()
	if err := c.turns.Acquire(waiting, 1); err != nil {
		return false, fmt.Errorf("waiting for one of max_connections to the upstream directory: %w", err)
	}
	defer c.turns.Release(1)

	conn, err := c.dialer.Dial(ctx, func(conn *ldap.Conn) error {
		if !sendable {
			return nil
		}
		err := conn.Bind(strings.ReplaceAll(c.config.BindName, placeholder, string(id)), password)
		if good = err == nil; ldap.IsErrorAnyOf(err, refusals...) {
			return nil
		}
		return err
	})
	if err != nil {
		return false, fmt.Errorf("the upstream directory: %w", err)
	}
	conn.Close()
	return good, nil
}
