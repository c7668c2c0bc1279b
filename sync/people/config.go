package people

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
)

// Config is the [people] section of the configuration.
type Config struct {
	// GraceDays is how long someone may be absent from the feed and still get everything back.
	GraceDays int `toml:"grace_days"`
	// ExtraColumns are further required columns, kept for rules.
	ExtraColumns []string `toml:"extra_columns"`
	// IgnoredValues are worker types, levels and statuses that are known to give no affiliation.
	IgnoredValues []string `toml:"ignored_values,omitempty"`
	// Affiliations replaces the built-in criteria of each affiliation that it names.
	Affiliations map[string][]Criterion `toml:"affiliations,omitempty"`
}

// Criterion is met when each column that it names has one of the listed values.
// The key not_COLUMN asks for none of them, and "affiliation" for one of the
// affiliations that come earlier.
type Criterion map[string][]string

// DefaultConfig returns the settings as installed.
func DefaultConfig() Config { return Config{GraceDays: 30} }

var columnName = regexp.MustCompile(`^[a-z][a-z0-9_]*$`)

// Validate names the first setting that is wrong.
func (c Config) Validate() error {
	if c.GraceDays < 0 {
		return errors.New("grace_days cannot be negative")
	}
	for _, name := range c.ExtraColumns {
		if !columnName.MatchString(name) || slices.Contains(required, name) || slices.Contains(optional, name) {
			return fmt.Errorf("extra_columns: %q must be a new name of a-z, 0-9 and _", name)
		}
	}
	_, err := newClassifier(c)
	return err
}
