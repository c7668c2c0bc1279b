// Package ldapsearch reads the whole result of a paged search of another directory, as a table.
package ldapsearch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/go-ldap/ldap/v3"

	"github.com/groupsd/groupsd/internal/remote"
	"github.com/groupsd/groupsd/schema"
)

// Config describes one search of a subtree. Its files are relative to the data folder.
type Config struct {
	// URLs are the directory's servers, tried in turn: ldaps://HOST, or ldap://HOST for StartTLS.
	URLs []string `toml:"urls"`
	// CAFile holds the authorities to trust. Empty: the system's.
	CAFile string `toml:"ca_file"`
	// BindDN is empty for an anonymous search.
	BindDN       string `toml:"bind_dn"`
	PasswordFile string `toml:"password_file"`

	Base       string   `toml:"base"`
	Filter     string   `toml:"filter"`
	Attributes []string `toml:"attributes"`
	// Each names an attribute whose every value gives a row.
	Each string `toml:"each"`
	// PageSize is 500 if it is zero.
	PageSize uint16 `toml:"page_size"`
	// IgnoreReferrals accepts a result that leaves parts of the subtree to other servers.
	IgnoreReferrals bool `toml:"ignore_referrals"`
	remote.Bounds
}

// requestTimeout bounds connecting to one server, and each page.
const requestTimeout = 2 * time.Minute

func (c Config) servers() remote.Config {
	return remote.Config{URLs: c.URLs, CAFile: c.CAFile, Timeout: schema.Duration(requestTimeout)}
}

// Validate names the first setting that is wrong.
func (c Config) Validate() error {
	if len(c.URLs) == 0 || c.Base == "" || c.Filter == "" || len(c.Attributes) == 0 {
		return errors.New("urls, base, filter and attributes must be set")
	}
	if _, err := ldap.ParseDN(c.Base); err != nil {
		return fmt.Errorf("base: %w", err)
	}
	if _, err := ldap.CompileFilter(c.Filter); err != nil {
		return fmt.Errorf("filter: %w", err)
	}
	if (c.BindDN == "") != (c.PasswordFile == "") {
		return errors.New("bind_dn and password_file go together")
	}
	if c.Each != "" && !slices.ContainsFunc(c.Attributes, func(name string) bool { return strings.EqualFold(name, c.Each) }) {
		return errors.New("each must be one of attributes")
	}
	return cmp.Or(c.servers().Validate(), c.Bounds.Validate())
}

// Host returns the first server's name, for a valid Config.
func (c Config) Host() string {
	u, _ := url.Parse(c.URLs[0])
	return u.Hostname()
}

// Search fails unless it is sure that the result is whole.
func Search(ctx context.Context, c Config, dir string) (*Table, error) {
	ctx, cancel := c.Within(ctx)
	defer cancel()
	t, err := search(ctx, c, dir)
	if err != nil {
		return nil, cmp.Or(context.Cause(ctx), err)
	}
	return t, nil
}

func search(ctx context.Context, c Config, dir string) (*Table, error) {
	bind := func(*ldap.Conn) error { return nil }
	if c.BindDN != "" {
		password, err := remote.Secret(dir, c.PasswordFile)
		if err != nil {
			return nil, fmt.Errorf("password_file: %w", err)
		}
		bind = func(conn *ldap.Conn) error { return conn.Bind(c.BindDN, password) }
	}
	conn, err := remote.NewDialer(c.servers(), dir).Dial(ctx, bind)
	if err != nil {
		return nil, err
	}
	defer conn.Close()
	t := newTable(c)
	paging := ldap.NewControlPaging(uint32(cmp.Or(c.PageSize, 500)))
	request := ldap.NewSearchRequest(c.Base, ldap.ScopeWholeSubtree, ldap.NeverDerefAliases, 0, 0, false, c.Filter, c.Attributes, []ldap.Control{paging})
	for {
		page, err := conn.Search(request)
		if ldap.IsErrorAnyOf(err, ldap.LDAPResultSizeLimitExceeded, ldap.LDAPResultTimeLimitExceeded, ldap.LDAPResultAdminLimitExceeded) {
			return nil, fmt.Errorf("the result is partial: raise the server's limit for this account, or lower page_size: %w", err)
		}
		if err != nil {
			return nil, err
		}
		if len(page.Referrals) > 0 && !c.IgnoreReferrals {
			return nil, fmt.Errorf("the result is partial: the server refers to %.200s; choose a lower base, or set ignore_referrals", page.Referrals[0])
		}
		for _, entry := range page.Entries {
			if err := t.add(entry); err != nil {
				return nil, err
			}
		}
		// A server that does not page gives all at once, or a result code that says otherwise.
		next, paged := ldap.FindControl(page.Controls, ldap.ControlTypePaging).(*ldap.ControlPaging)
		switch {
		case !paged && len(paging.Cookie) > 0:
			return nil, errors.New("the result is partial: the server stopped paging")
		case !paged || len(next.Cookie) == 0:
			return t, nil
		}
		paging.SetCookie(next.Cookie)
	}
}
