package screen

import (
	"slices"

	"github.com/groupsd/groupsd/schema/workforce"
)

// Finding says why a column needs protection that no setting gives it.
type Finding struct {
	Class workforce.Class `json:"class"`
	// Reason completes "since …". It quotes no value.
	Reason string `json:"reason"`
}

// Findings are what [Columns] found, by [workforce.ColumnKey].
type Findings map[string]Finding

// Add takes in more findings. No column's class gets weaker by it.
func (f Findings) Add(more Findings) {
	for key, found := range more {
		old := f[key]
		if found.Class&^old.Class != 0 {
			f[key] = Finding{old.Class | found.Class, found.Reason}
		}
	}
}

// Protection returns what the findings add to a column's [workforce.Config.ClassOf].
// That is nothing if the settings mark the column, since they have the last word.
func (f Findings) Protection(config workforce.Config, column string) Finding {
	found := f[workforce.ColumnKey(column)]
	if found.Class &^= config.ClassOf(column); found.Class == workforce.Open || Marked(config, column) {
		return Finding{}
	}
	return found
}

// Marked reports whether the settings give a column its class.
func Marked(config workforce.Config, column string) bool {
	attribute, _ := workforce.AttributeName(column)
	return slices.ContainsFunc(slices.Concat(config.Identifying, config.Secure, config.Open), func(mark string) bool {
		key := workforce.ColumnKey(mark)
		return key == workforce.ColumnKey(column) || key == workforce.ColumnKey(attribute)
	})
}
