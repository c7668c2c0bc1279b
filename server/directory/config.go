package directory

import (
	"fmt"
	"math"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/schema/rule"
)

// Config holds the directory's settings.
type Config struct {
	// MailDomain follows the @ in a group's address. Empty: the site's domain.
	MailDomain string `toml:"mail_domain"`
	// GIDBase is added to a group's number to give its gidNumber.
	GIDBase int `toml:"gid_base"`

	// GuardStudentStatus keeps the student affiliation and employeeType from those
	// who may not view the restricted groups that these would list.
	GuardStudentStatus bool `toml:"guard_student_status"`

	// PersonSizeLimit and AppSizeLimit bound the entries of one search, over all its pages. 0: no limit.
	PersonSizeLimit int `toml:"person_size_limit"`
	AppSizeLimit    int `toml:"app_size_limit"`
	// SearchSeconds bounds one search, or one page of it.
	SearchSeconds int `toml:"search_seconds"`
	// MaxScans and MaxHashes bound how many searches scan, and how many
	// passwords are hashed, at one time. 0: half of the processors.
	MaxScans  int `toml:"max_scans"`
	MaxHashes int `toml:"max_hashes"`
	// MaxRuleBytes bounds the expression that a rule group is given.
	MaxRuleBytes int `toml:"max_rule_bytes"`

	// FreeBindFailures is how many binds to one name may fail before each further
	// try must wait BindDelayMillis for its turn.
	FreeBindFailures int `toml:"free_bind_failures"`
	BindDelayMillis  int `toml:"bind_delay_millis"`
}

// DefaultConfig returns the settings of a new site.
func DefaultConfig() Config {
	return Config{GIDBase: 1_000_000, PersonSizeLimit: 2000, SearchSeconds: 120, MaxRuleBytes: 4096, FreeBindFailures: 10, BindDelayMillis: 1000}
}

// Validate names a setting that cannot be used.
func (c Config) Validate() error {
	if c.MailDomain != "" {
		if _, err := schema.NewSite(c.MailDomain, "uw"); err != nil {
			return fmt.Errorf("mail_domain: %w", err)
		}
	}
	if c.MaxRuleBytes < 1 || c.MaxRuleBytes > rule.MaxLength {
		return fmt.Errorf("max_rule_bytes is %d; use 1 to %d", c.MaxRuleBytes, rule.MaxLength)
	}
	for _, setting := range []struct {
		name         string
		value, least int
	}{
		{"gid_base", c.GIDBase, 1000}, {"person_size_limit", c.PersonSizeLimit, 0}, {"app_size_limit", c.AppSizeLimit, 0},
		{"search_seconds", c.SearchSeconds, 1}, {"max_scans", c.MaxScans, 0}, {"max_hashes", c.MaxHashes, 0},
		{"free_bind_failures", c.FreeBindFailures, 1}, {"bind_delay_millis", c.BindDelayMillis, 1},
	} {
		if setting.value < setting.least || setting.value > math.MaxInt32/2 {
			return fmt.Errorf("%s is %d; use %d to %d", setting.name, setting.value, setting.least, math.MaxInt32/2)
		}
	}
	return nil
}
