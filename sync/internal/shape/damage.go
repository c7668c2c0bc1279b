package shape

import "fmt"

// Damage tells how t's columns have suffered since an earlier delivery, in
// phrases that follow the feed's name. Fewer than minItems cells prove nothing
// of a column that few rows fill. If the rows are renewed, as in a new biennium,
// a column has gone blank only if it has no value at all.
func (t *Table) Damage(earlier *Table, minItems int, renewed bool) (phrases []string) {
	if t.Rows == 0 { // there is nothing to misread, and the guards on removal judge it
		return nil
	}
	sources := t.sources(earlier, minItems)
	for _, was := range earlier.Columns {
		switch is, source := t.column(was.Name), sources[was.Name]; {
		case is == nil && was.Filled > 0:
			phrases = append(phrases, "has lost the column "+was.Name)
		case is == nil:
		case source != "" && sources[source] != "":
			phrases = append(phrases, fmt.Sprintf("seems to have in the column %s what was in %s", was.Name, source))
		case renewed && is.Filled > 0:
		case blanked(share{was.Filled, earlier.Rows}, share{is.Filled, t.Rows}, minItems):
			phrases = append(phrases, fmt.Sprintf("has gone blank in the column %s (%d of %d rows have a value; %d of %d had)",
				was.Name, is.Filled, t.Rows, was.Filled, earlier.Rows))
		}
	}
	return phrases
}

type share struct{ filled, rows int }

// blanked reports whether a column is less than a tenth as full as it was, by losing
// values and not by gaining rows.
func blanked(was, is share, minItems int) bool {
	// In a small feed, one or two values may go on any night.
	const few = 2
	telling := was.filled >= minItems || was.filled > few && 2*was.filled > was.rows
	return telling && 2*is.filled < was.filled && 10*float64(is.filled)*float64(was.rows) < float64(was.filled)*float64(is.rows)
}

// sources gives, for each column whose values are now far more like those that
// another had than like its own, the other's name.
func (t *Table) sources(earlier *Table, minItems int) map[string]string {
	// Two estimates of one distance differ by far less than this factor.
	const nearer = 10
	sources := map[string]string{}
	for i := range t.Columns {
		is := &t.Columns[i]
		was := earlier.column(is.Name)
		if was == nil || max(is.Filled, was.Filled) < minItems {
			continue
		}
		nearest := distance(is, was) / nearer
		for j := range earlier.Columns {
			if other := &earlier.Columns[j]; is.Filled > 0 && distance(is, other) < nearest {
				nearest, sources[is.Name] = distance(is, other), other.Name
			}
		}
	}
	return sources
}

// distance estimates the sum, over all values, of the squared difference between how often two columns have each.
func distance(a, b *Column) (sum float64) {
	for i := range a.Sketch {
		d := float64(a.Sketch[i]) - float64(b.Sketch[i])
		sum += d * d
	}
	return sum
}
