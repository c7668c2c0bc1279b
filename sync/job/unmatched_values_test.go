package job_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/groupsd/groupsd/sync/job"
)

func TestUnmatchedNamesTheCommonestValues(t *testing.T) {
	for values, want := range map[string][]string{
		"":      nil,
		"tutor": {`odd roles, in 1 row: "tutor" (1)`},
		"l k j i h g f e d c b a l": {`odd roles, in 13 rows: "l" (2), "a" (1), "b" (1), "c" (1), "d" (1), "e" (1), ` +
			`"f" (1), "g" (1), "h" (1), "i" (1), and 2 more`},
	} {
		var roles job.Unmatched
		for value := range strings.FieldsSeq(values) {
			roles.Add(value)
		}
		var account job.Account
		if roles.Warn(&account, "odd roles"); !slices.Equal(account.Warnings, want) {
			t.Errorf("%q gave %q", values, account.Warnings)
		}
	}
}
