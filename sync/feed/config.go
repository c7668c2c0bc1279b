package feed

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"
	"time"

	"golang.org/x/text/encoding/htmlindex"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/sync/feed/internal/download"
	"github.com/groupsd/groupsd/sync/feed/internal/ldapsearch"
)

// DateOrder tells how to read a date such as 7/1/2015.
type DateOrder string

// The orders. DetectOrder goes by the feed's other dates, and fails if they do not tell.
const (
	DetectOrder DateOrder = "auto"
	MonthFirst  DateOrder = "month-first"
	DayFirst    DateOrder = "day-first"
)

// Config is the [feeds] section of the configuration.
type Config struct {
	DateOrder DateOrder `toml:"date_order"`
	// Encoding is that of files with no byte-order mark. "auto" is UTF-8 or Windows-1252.
	Encoding string `toml:"encoding"`
	// RequireFinalNewline takes a file whose last line has no end as cut off.
	RequireFinalNewline bool  `toml:"require_final_newline"`
	MaxLineBytes        int   `toml:"max_line_bytes"`
	MaxUnpackedBytes    int64 `toml:"max_unpacked_bytes"`
	// FormattedKeys reads a workbook's keys as their number formats show them, so that a
	// section stored as 1 and shown as 001 is 001. It decides the IDs of such groups.
	FormattedKeys bool `toml:"formatted_keys"`
	// Columns gives the site's own name for a column, by feed and then by our name.
	Columns map[string]map[string]string `toml:"columns,omitempty"`
	// Files gives, by feed, a file other than the one of its name.
	Files map[string]string `toml:"files,omitempty"`
	// HTTPS and LDAP give, by feed, a server to read it from. See [Remote].
	HTTPS map[string]download.Config   `toml:"https,omitempty"`
	LDAP  map[string]ldapsearch.Config `toml:"ldap,omitempty"`
	// Where gives, by feed, the expression that a row must pass to count.
	Where map[string]string `toml:"where,omitempty"`
	// Compute gives, by feed and then by column, the expression that stands for the source's cell.
	Compute map[string]map[string]string `toml:"compute,omitempty"`
	// MaxAge overrules, by feed, the default of [Config.MaxAgeOf].
	MaxAge map[string]schema.Duration `toml:"max_age,omitempty"`
}

// MaxAgeOf returns the age past which a feed is taken to have stopped, or 0 if it may be of any age.
// A table that a feed looks things up in has the feed's, unless it has its own.
func (c Config) MaxAgeOf(feed string) time.Duration {
	feed, table, _ := strings.Cut(feed, lookupMark)
	for _, name := range []string{table, feed} {
		if age, set := c.MaxAge[name]; set {
			return time.Duration(age)
		}
	}
	if feed == "people" || feed == "appointments" || feed == "enrollments" {
		return 3 * 24 * time.Hour
	}
	return 0
}

const detectEncoding = "auto"

// DefaultConfig returns the settings as installed.
func DefaultConfig() Config {
	return Config{DateOrder: DetectOrder, Encoding: detectEncoding, FormattedKeys: true, MaxLineBytes: 1 << 20, MaxUnpackedBytes: 2 << 30}
}

// Validate names the first setting that is wrong.
func (c Config) Validate() error {
	if c.DateOrder != DetectOrder && c.DateOrder != MonthFirst && c.DateOrder != DayFirst {
		return fmt.Errorf("date_order is %q: use auto, month-first or day-first", c.DateOrder)
	}
	if _, err := htmlindex.Get(c.Encoding); err != nil && c.Encoding != detectEncoding {
		return fmt.Errorf("encoding is %q: use auto, or a name such as utf-8, windows-1251 or shift_jis", c.Encoding)
	}
	if c.MaxLineBytes < 1 || c.MaxUnpackedBytes < 1 {
		return errors.New("max_line_bytes and max_unpacked_bytes must be positive")
	}
	for feed, age := range c.MaxAge {
		if age < 0 {
			return fmt.Errorf("max_age.%s cannot be negative", feed)
		}
	}
	for feed, columns := range c.Columns {
		for ours, theirs := range columns {
			if columnKey(theirs) == "" {
				return fmt.Errorf("columns.%s.%s names no column", feed, ours)
			}
		}
	}
	for feed, name := range c.Files {
		if _, base := path.Split(name); base == "" {
			return fmt.Errorf("files.%s names no file", tomlKey(feed))
		}
	}
	for _, feed := range c.shaped() {
		if _, err := c.recipeOf(feed); err != nil {
			return err
		}
	}
	sourced := c.Sourced()
	for i := 1; i < len(sourced); i++ {
		if sourced[i] == sourced[i-1] {
			return fmt.Errorf("%s is under more than one of files, https and ldap", sourced[i])
		}
	}
	return cmp.Or(validateEach("https", c.HTTPS), validateEach("ldap", c.LDAP))
}

func validateEach[T interface{ Validate() error }](key string, sections map[string]T) error {
	for _, feed := range slices.Sorted(maps.Keys(sections)) {
		if err := sections[feed].Validate(); err != nil {
			return fmt.Errorf("%s.%s: %w", key, tomlKey(feed), err)
		}
	}
	return nil
}

// Sourced names, in order, the feeds that are given a file or a server.
func (c Config) Sourced() []string {
	feeds := slices.Concat(slices.Collect(maps.Keys(c.Files)), slices.Collect(maps.Keys(c.HTTPS)), slices.Collect(maps.Keys(c.LDAP)))
	slices.Sort(feeds)
	return feeds
}

// Covers refuses a setting for a feed that is not among feeds, since a misspelt
// name would leave the true one unfiltered, or read from an old file.
func (c Config) Covers(feeds []string) error {
	tables := slices.Concat(feeds, c.LookedUp())
	return cmp.Or(covers("where", c.Where, feeds), covers("compute", c.Compute, feeds),
		covers("files", c.Files, tables), covers("https", c.HTTPS, tables), covers("ldap", c.LDAP, tables), covers("max_age", c.MaxAge, tables))
}

func covers[T any](key string, settings map[string]T, known []string) error {
	for _, name := range slices.Sorted(maps.Keys(settings)) {
		if !slices.Contains(known, name) {
			return fmt.Errorf("feeds.%s.%s is not a feed: use %s", key, tomlKey(name), strings.Join(known, ", "))
		}
	}
	return nil
}
