package employee

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/groupsd/groupsd/sync/feed"
)

// Config is the [employee] section of the configuration.
type Config struct {
	FacultyCodes    []string `toml:"faculty_codes"`
	StaffCodes      []string `toml:"staff_codes"`
	StudentEmpCodes []string `toml:"studemp_codes"`
	// Statuses are those in which an appointment counts.
	Statuses []string `toml:"statuses"`
	// IgnoredStatuses are known not to count. Any other is reported.
	IgnoredStatuses []string `toml:"ignored_statuses"`
	// FacultyWorkerTypes are those that a faculty_only group keeps.
	FacultyWorkerTypes []string `toml:"faculty_worker_types"`
	BudgetDigits       int      `toml:"budget_digits"`
	// Notice follows each group's description.
	Notice string `toml:"notice"`
}

// DefaultConfig returns the settings as installed.
func DefaultConfig() Config {
	return Config{
		FacultyCodes:       []string{"F"},
		StaffCodes:         []string{"B", "C", "E", "D", "I", "T", "P"},
		StudentEmpCodes:    []string{"U", "G"},
		Statuses:           []string{"A", "N", "L"},
		IgnoredStatuses:    []string{"S"},
		FacultyWorkerTypes: []string{"Faculty"},
		BudgetDigits:       6,
		Notice: "This group is updated nightly from payroll data. Appropriate use is limited to the institution's business. " +
			"Do not pass its membership to anyone who is not authorized to view it.",
	}
}

// Validate names the first setting that is wrong.
func (c Config) Validate() error {
	if c.BudgetDigits < 1 || c.BudgetDigits > 9 {
		return fmt.Errorf("budget_digits is %d: use 1 to 9", c.BudgetDigits)
	}
	if len(c.Statuses) == 0 {
		return errors.New("statuses is empty, so no appointment would count")
	}
	seen := map[string]bool{}
	for _, code := range slices.Concat(c.FacultyCodes, c.StaffCodes, c.StudentEmpCodes) {
		if seen[feed.Word(code)] {
			return fmt.Errorf("the code %q is listed twice in faculty_codes, staff_codes and studemp_codes", code)
		}
		seen[feed.Word(code)] = true
	}
	return nil
}

func (c Config) classes() map[string]class {
	byCode := map[string]class{}
	for k, codes := range [...][]string{faculty: c.FacultyCodes, staff: c.StaffCodes, studentEmp: c.StudentEmpCodes} {
		for _, code := range codes {
			byCode[feed.Word(code)] = class(k)
		}
	}
	return byCode
}

func (c Config) statuses() map[string]bool {
	counts := map[string]bool{}
	for _, status := range c.IgnoredStatuses {
		counts[feed.Word(status)] = false
	}
	maps.Copy(counts, wordSet(c.Statuses))
	return counts
}

func wordSet(texts []string) map[string]bool {
	set := map[string]bool{}
	for _, text := range texts {
		set[feed.Word(text)] = true
	}
	return set
}
