package workforce

import (
	"github.com/groupsd/groupsd/internal/screen"
	"github.com/groupsd/groupsd/schema/workforce"
)

// protectComputed keeps an expression from carrying protected values into the open. A
// computed column takes the class of what it is made from, and gives that its own.
func (t *table) protectComputed() {
	classOf := func(column string) workforce.Class {
		return t.config.ClassOf(column) | t.findings.Protection(t.config, column).Class
	}
	inherited := screen.Findings{}
	inherit := func(column string, class workforce.Class, reason string) {
		if !isStandard(column) && placeOf(t.columns, column) >= 0 {
			inherited.Add(screen.Findings{workforce.ColumnKey(column): {Class: class, Reason: reason}})
		}
	}
	for _, column := range t.columns {
		for _, part := range t.madeFrom[column.Name] {
			inherit(column.Name, classOf(part), "it is computed from "+part)
			inherit(part, t.config.ClassOf(column.Name), column.Name+" is computed from it")
		}
	}
	t.findings.Add(inherited)
}
