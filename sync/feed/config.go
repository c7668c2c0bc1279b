package feed

import (
	"errors"
	"fmt"
	"time"

	"golang.org/x/text/encoding/htmlindex"

	"github.com/groupsd/groupsd/schema"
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
	// MaxAge overrules, by feed, the default of [Config.MaxAgeOf].
	MaxAge map[string]schema.Duration `toml:"max_age,omitempty"`
}

// MaxAgeOf returns the age past which a feed is taken to have stopped, or 0 if it may be of any age.
func (c Config) MaxAgeOf(feed string) time.Duration {
	if age, set := c.MaxAge[feed]; set {
		return time.Duration(age)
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
	return nil
}
