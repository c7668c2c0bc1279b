package feed

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/groupsd/groupsd/internal/xlsx"
	"github.com/groupsd/groupsd/sync/feed/internal/formula"
)

// firstComputed is the place of the first computed column, beyond the cells of any row.
const firstComputed = 1 << 30

// failedCell is the text of a computed cell whose expression failed. Like a
// spreadsheet's error it is not empty, so that it grants nothing.
const failedCell = "#ERROR!"

// value is a cell that an expression reads or gives.
type value struct {
	text string
	err  error
	// null is set if it is, or was made from, a database's NULL, and cut if from a cell that may be cut off.
	null, cut bool
}

// shaper applies a recipe to the rows of one scan.
type shaper struct {
	scan    *scan
	indexes map[formula.Lookup]index
	// operands has the expressions in the recipe's order, each with the places of the names in it.
	operands []operands
	// read holds the header's name for each place of the source that an expression reads.
	read map[int]string

	// computed holds the row's cells, each worked out when it is first asked for.
	computed []value
	done     []bool
}

// operands is the row as one expression sees it.
type operands struct {
	*shaper
	step   *step
	places map[string]int
	// made gathers the marks of the cells that are read.
	made value
}

// bind gives each name a place: the source's column, else a computed one, else a renamed one.
func (s *shaper) bind(header []string) error {
	layout := s.scan.layout
	s.read = map[int]string{}
	for i, step := range layout.recipe.steps() {
		o := operands{shaper: s, step: step, places: map[string]int{}}
		for _, c := range step.Columns {
			at, err := placeIn(header, c.Name)
			if other := layout.recipe.find(c.Name); at < 0 && other >= 0 && other != i {
				at = firstComputed + other
			} else if theirs, renamed := layout.names[c.Name]; at < 0 && renamed {
				at, err = placeIn(header, theirs)
			}
			switch {
			case err != nil:
				return err
			case at < 0 && !c.Optional:
				return fmt.Errorf("the header lacks the column %s, which feeds.%s reads", c.Name, step.setting)
			case at >= 0 && at < firstComputed:
				s.read[at] = snakeCase(header[at])
			}
			o.places[c.Name] = at
		}
		s.operands = append(s.operands, o)
	}
	s.computed, s.done = make([]value, len(layout.recipe.computed)), make([]bool, len(layout.recipe.computed))
	for i, step := range layout.recipe.computed {
		if slices.Contains(s.behind(i, nil), firstComputed+i) {
			return fmt.Errorf("feeds.%s is computed from itself, by way of other columns that the header lacks", step.setting)
		}
	}
	return nil
}

// placeIn returns -1 for a column that a header lacks.
func placeIn(header []string, name string) (int, error) {
	at := -1
	for i, cell := range header {
		if columnKey(cell) != columnKey(name) {
			continue
		}
		if at >= 0 {
			return at, fmt.Errorf("columns %d and %d are both named %s", at+1, i+1, name)
		}
		at = i
	}
	return at, nil
}

// behind adds to places all those that computed column i is made from.
func (s *shaper) behind(i int, places []int) []int {
	for _, at := range slices.Sorted(maps.Values(s.operands[i].places)) {
		if at < 0 || slices.Contains(places, at) {
			continue
		}
		if places = append(places, at); at >= firstComputed {
			places = s.behind(at-firstComputed, places)
		}
	}
	return places
}

// tableOf names the table that gives a column: that of the outermost lookup behind it.
// It is empty if there is none, or if the source's own column of that name has a part.
func (s *shaper) tableOf(column string) string {
	recipe := s.scan.layout.recipe
	own := recipe.find(column)
	if own < 0 {
		return ""
	}
	var table string
	for _, at := range s.behind(own, []int{firstComputed + own}) {
		if at < firstComputed {
			if columnKey(s.read[at]) == columnKey(cmp.Or(s.scan.layout.names[column], column)) {
				return ""
			}
		} else if lookups := recipe.computed[at-firstComputed].Lookups; table == "" && len(lookups) > 0 {
			table = lookups[len(lookups)-1].Table
		}
	}
	return table
}

// MadeFrom names the columns, of any table, that a computed column is made from.
// It is empty for any other column.
func (r *Row) MadeFrom(column string) (names []string) {
	s, own := &r.scan.shaper, r.place(column)
	if own < firstComputed {
		return nil
	}
	for _, at := range s.behind(own-firstComputed, []int{own}) {
		if at < firstComputed {
			names = append(names, s.read[at])
		} else {
			for _, l := range s.operands[at-firstComputed].step.Lookups {
				names = append(names, snakeCase(l.Column))
			}
		}
		for _, c := range r.scan.columns {
			if c.at == at && at != own {
				names = append(names, c.name)
			}
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// Computed reports whether an expression gives a column.
func (r *Row) Computed(column string) bool { return r.place(column) >= firstComputed }

// admits begins a row, and reports whether the job is to see it. It sees one that
// the where cannot judge, as invalid in every column, so that nothing is given or taken for it.
func (s *shaper) admits(row *Row) bool {
	clear(s.done)
	if s.scan.layout.recipe.where == nil || row.misshapen {
		return true
	}
	o := &s.operands[len(s.computed)]
	passes, err := o.step.Test(o)
	if err == nil {
		return passes
	}
	for _, c := range s.scan.columns {
		row.rejected = append(row.rejected, c.name)
	}
	row.Reject("", s.complaint(o.step, err))
	return true
}

func (s *shaper) complaint(step *step, err error) string {
	if s.scan.layout.spec.Private {
		return fmt.Sprintf("feeds.%s fails", step.setting)
	}
	return fmt.Sprintf("feeds.%s fails: %.200v", step.setting, err)
}

// cell returns computed column i of the row.
func (s *shaper) cell(i int) value {
	if s.done[i] {
		return s.computed[i]
	}
	o := &s.operands[i]
	o.made = value{}
	text, err := o.step.Text(o)
	v := o.made
	switch v.text, v.err = Clean(text), err; {
	case err != nil:
		v.text = failedCell
	case v.text == "" && v.null: // an unknown suppression code must not become an empty one
		v.text = "NULL"
	default:
		v.null = false
	}
	s.computed[i], s.done[i] = v, true
	return v
}

var errUnreadable = errors.New("is merged, a spreadsheet's error, or a formula with no stored result")

// operand returns a cell of the source as an expression reads it.
func (r *Row) operand(at int) value {
	v := value{text: cellAt(r.record.Cells, at), cut: r.record.Unterminated && at == len(r.record.Cells)-1}
	if v.null = isNull(v.text); isSpreadsheetError(v.text) || v.text == xlsx.Uncalculated || slices.Contains(r.record.covered, at) {
		v.err = fmt.Errorf("the cell of %s %w", snakeCase(r.scan.origin.Header[at]), errUnreadable)
	}
	return v
}

func (o *operands) take(v value) (string, bool, error) {
	o.made.null, o.made.cut = o.made.null || v.null, o.made.cut || v.cut
	if v.null {
		return "", true, v.err
	}
	return v.text, true, v.err
}

func (o *operands) Cell(name string) (string, bool, error) {
	switch at := o.places[name]; {
	case at < 0:
		return "", false, nil
	case at >= firstComputed:
		return o.take(o.cell(at - firstComputed))
	default:
		return o.take(o.scan.row.operand(at))
	}
}

func (o *operands) Lookup(l formula.Lookup, key string) (string, bool, error) {
	if v, found := o.indexes[l].find(key); found {
		return o.take(v)
	}
	return "", false, nil
}

func (o *operands) Today() time.Time { return o.scan.reader.Today }
