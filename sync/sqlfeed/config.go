// Package sqlfeed gives jobs their feeds from queries on PostgreSQL or SQL Server.
package sqlfeed

import (
	"errors"
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/groupsd/groupsd/schema"
)

// Config is the [sql] section of the configuration: databases, by a name of the site's choice.
type Config map[string]Database

// Database is one [sql.NAME] section.
type Database struct {
	// URL starts with postgres:// or sqlserver://. It may hold a password, so it is never shown.
	URL string `toml:"url"`
	// PasswordFile, relative to the data folder, replaces the URL's password.
	PasswordFile string `toml:"password_file"`
	// Timeout bounds all that one job reads. Zero is an hour.
	Timeout schema.Duration `toml:"timeout"`
	// Queries holds a query for each feed, such as "people" or "workforce/payroll".
	Queries map[string]string `toml:"queries"`
}

const (
	defaultTimeout = time.Hour
	connectTimeout = 30 * time.Second
)

// Validate names the first setting that is wrong.
func (c Config) Validate() error {
	givers := map[string]string{}
	for _, name := range slices.Sorted(maps.Keys(c)) {
		d := c[name]
		if _, _, err := d.parseURL(); err != nil {
			return fmt.Errorf("%s.url %w", name, err)
		}
		if d.Timeout < 0 {
			return fmt.Errorf("%s.timeout cannot be negative", name)
		}
		for _, feed := range slices.Sorted(maps.Keys(d.Queries)) {
			if strings.TrimSpace(d.Queries[feed]) == "" {
				return fmt.Errorf("%s.queries.%s is empty", name, feed)
			}
			if other, taken := givers[feed]; taken {
				return fmt.Errorf("%s and %s both have a query for %s", other, name, feed)
			}
			givers[feed] = name
		}
	}
	return nil
}

// Covers refuses a query for a feed that is not among known, since a misspelt
// name would leave its job reading an old file.
func (c Config) Covers(known []string) error {
	for _, name := range slices.Sorted(maps.Keys(c)) {
		for _, feed := range slices.Sorted(maps.Keys(c[name].Queries)) {
			if !slices.Contains(known, feed) {
				return fmt.Errorf("sql.%s.queries.%s is not a feed: use %s", name, feed, strings.Join(known, ", "))
			}
		}
	}
	return nil
}

// find returns the name of the database that gives a feed.
func (c Config) find(feed string) (string, bool) {
	for name, d := range c {
		if _, ok := d.Queries[feed]; ok {
			return name, true
		}
	}
	return "", false
}

func (d Database) parseURL() (*url.URL, dialect, error) {
	u, err := url.Parse(d.URL)
	// The parser's error quotes the URL, and an @ after the host is the end of a misread password.
	if err != nil || u.Opaque != "" || u.User == nil && strings.Contains(u.Path+u.RawQuery+u.Fragment, "@") || strings.Contains(u.Path, "@") || u.Fragment != "" {
		return nil, dialect{}, errors.New("is not a URL; if its password has punctuation, move that to password_file")
	}
	switch u.Scheme {
	case "postgres", "postgresql":
		return u, postgres, nil
	case "sqlserver":
		return u, sqlServer, nil
	}
	return nil, dialect{}, errors.New("must start with postgres:// or sqlserver://")
}
