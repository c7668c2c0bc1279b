package job

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Unmatched counts the values of one column that are valid but match nothing,
// such as a role that no setting lists. The zero value is empty.
type Unmatched struct{ rows map[string]*int }

// Add counts one row that has value.
func (u *Unmatched) Add(value string) {
	if u.rows[value] == nil {
		if u.rows == nil {
			u.rows = map[string]*int{}
		}
		u.rows[strings.Clone(value)] = new(int)
	}
	*u.rows[value]++
}

// maxUnmatched bounds the values that a warning names.
const maxUnmatched = 10

// Warn adds one warning that names the commonest values, if there are any.
// what is a plural, as in "roles that match nothing".
func (u *Unmatched) Warn(a *Account, what string) {
	if len(u.rows) == 0 {
		return
	}
	values := slices.SortedFunc(maps.Keys(u.rows), func(x, y string) int {
		return cmp.Or(*u.rows[y]-*u.rows[x], strings.Compare(x, y))
	})
	var named []string
	total := 0
	for i, value := range values {
		if total += *u.rows[value]; i < maxUnmatched {
			named = append(named, fmt.Sprintf("%.64q (%d)", value, *u.rows[value]))
		}
	}
	if more := len(values) - len(named); more > 0 {
		named = append(named, fmt.Sprintf("and %d more", more))
	}
	rows := "rows"
	if total == 1 {
		rows = "row"
	}
	a.Warnf("%s, in %d %s: %s", what, total, rows, strings.Join(named, ", "))
}
