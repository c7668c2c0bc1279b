package workforce

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// Config is the [workforce] section of the configuration.
type Config struct {
	// Identifying and Secure mark columns beside those that the policy names.
	Identifying []string `toml:"identifying"`
	Secure      []string `toml:"secure"`
	// Open marks columns to serve to every holder, even if they look personal.
	Open []string `toml:"open"`
	// Text names columns to keep as they are written, even if they look like numbers or dates.
	Text []string `toml:"text"`
	// Matrix replaces cells of the policy's matrix.
	Matrix map[Role]map[Universe]Level `toml:"matrix,omitempty"`

	// KeyFile holds the key of the secure columns, and ReportDir the files of
	// scheduled reports. A relative path starts from the data folder.
	KeyFile   string `toml:"key_file"`
	ReportDir string `toml:"report_dir"`
	// MaxReportRows bounds a report's result, which is held in memory.
	MaxReportRows int `toml:"max_report_rows"`
	// ReviewDays is how long a grant may go unused or unconfirmed before it is up for review.
	ReviewDays int `toml:"review_days"`
}

// DefaultConfig returns the settings as installed.
func DefaultConfig() Config {
	return Config{KeyFile: "workforce.key", ReportDir: "reports", MaxReportRows: 1_000_000, ReviewDays: 365}
}

// Validate names a setting that is wrong.
func (c Config) Validate() error {
	if c.KeyFile == "" || c.ReportDir == "" {
		return errors.New("key_file and report_dir cannot be empty")
	}
	if c.MaxReportRows < 1 || c.ReviewDays < 1 || c.ReviewDays > 36500 {
		return errors.New("max_report_rows must be at least 1, and review_days from 1 to 36500")
	}
	for _, name := range slices.Concat(c.Identifying, c.Secure, c.Open, c.Text) {
		if _, err := AttributeName(name); err != nil {
			return err
		}
	}
	if c.ClassOf(AreaColumn) != Open {
		return errors.New("business_area decides who sees a record, so it cannot be identifying or secure")
	}
	for _, name := range c.Open {
		if c.ClassOf(name) != Open {
			return fmt.Errorf("open cannot list %s, which the policy or another setting makes identifying or secure", name)
		}
	}
	for role, row := range c.Matrix {
		for universe, level := range row {
			if err := errors.Join(exactly("role", role, Roles()), exactly("universe", universe, Universes()), exactly("level", level, levels)); err != nil {
				return fmt.Errorf("matrix: %w", err)
			}
			if level.Secure() && !role.Secure() {
				return fmt.Errorf("matrix: %s may schedule reports to files, so it cannot have the level %s", role, level)
			}
		}
	}
	return nil
}

func exactly[T ~string](what string, name T, all []T) error {
	one, err := oneOf(what, string(name), all)
	if err == nil && one != name {
		err = fmt.Errorf("write %q as %s", name, one)
	}
	return err
}

// Level returns a cell of the matrix.
func (c Config) Level(role Role, universe Universe) Level {
	if level, replaced := c.Matrix[role][universe]; replaced {
		return level
	}
	if i := slices.Index(Universes(), universe); i >= 0 {
		return matrix[role][i]
	}
	return ""
}

// ClassOf returns the class that the policy and the settings give a column, however
// its name is spelt. A column that looks personal may be given more.
func (c Config) ClassOf(column string) (class Class) {
	if usual(identifyingColumns, column) || listed(c.Identifying, column) {
		class |= Identifying
	}
	if usual(secureColumns, column) || listed(c.Secure, column) {
		class |= Secure
	}
	return class
}

// Verbatim reports whether a column is marked as text.
func (c Config) Verbatim(column string) bool { return listed(c.Text, column) }

// whichPart ends the key of a numbered column: phone_2, address_line_1, ssn_last_4.
var whichPart = regexp.MustCompile(`(line|last)?\d+$`)

// usual is like listed, but also finds a name after a word for whose it is, as in
// employee_ssn, and before a number.
func usual(names []string, column string) bool {
	key := whichPart.ReplaceAllString(ColumnKey(column), "")
	return slices.ContainsFunc([]string{"", "employee", "emp", "worker", "person", "personal"}, func(whose string) bool {
		rest, ok := strings.CutPrefix(key, whose)
		return ok && listed(names, rest)
	})
}

func listed(names []string, column string) bool {
	key := ColumnKey(column)
	return slices.ContainsFunc(names, func(name string) bool { return ColumnKey(name) == key })
}
