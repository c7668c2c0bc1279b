package workforce

import (
	"cmp"
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/groupsd/groupsd/internal/screen"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/schema/workforce"
	"github.com/groupsd/groupsd/sync/feed"
)

// The places of the required columns, which come first.
const (
	areaAt = iota
	numberAt
	nameAt
	required
)

// table is one universe's feed as it was read.
type table struct {
	config   workforce.Config
	universe workforce.Universe
	// columns has the standard ones, then the others by name. Those of Blank kind get theirs from the values.
	columns []workforce.Column
	rows    [][]string
	// suspects holds what may be the personnel number or the name in each invalid row.
	suspects map[string]bool
	// findings has what screening found in these rows.
	findings screen.Findings
	// madeFrom holds the columns behind each computed one.
	madeFrom map[string][]string

	repeats  int
	warnings []string
}

func readTable(ctx context.Context, feeds *feed.Reader, config workforce.Config, u workforce.Universe, today time.Time) (*table, error) {
	t := &table{config: config, universe: u, suspects: map[string]bool{}, madeFrom: map[string][]string{}}
	spec := feed.Spec{Feed: u.Feed(), Others: true, Private: true, IsDate: t.isDate}
	for i, column := range workforce.Standard() {
		if i < required {
			spec.Required = append(spec.Required, column.Name)
		} else {
			spec.Optional = append(spec.Optional, column.Name)
		}
	}
	var readers []cellReader
	_, err := feeds.Read(ctx, spec, func(row *feed.Row) {
		if t.columns == nil {
			t.setColumns(row.Columns())
			for _, column := range t.columns {
				readers = append(readers, t.readerOf(column.Name))
				t.madeFrom[column.Name] = row.MadeFrom(column.Name)
			}
		}
		t.take(row, readers)
	})
	if err != nil {
		return nil, err
	}
	if t.columns == nil {
		t.setColumns(spec.Required)
	}
	for i, column := range t.columns {
		if isStandard(column.Name) || config.Verbatim(column.Name) {
			continue
		}
		if remark := tidyNumbers(t.rows, i); remark != "" {
			t.warnings = append(t.warnings, fmt.Sprintf("%s, column %s: %s; workforce.text keeps a column as it is written", u.Feed(), column.Name, remark))
		}
	}
	slices.SortFunc(t.rows, slices.Compare)
	t.repeats = len(t.rows)
	t.rows = slices.CompactFunc(t.rows, slices.Equal)
	t.repeats -= len(t.rows)
	t.findings = screen.Columns(t.columns, t.rows, today)
	t.protectComputed()
	return t, t.checkNames()
}

func isStandard(name string) bool { return placeOf(workforce.Standard(), name) >= 0 }

func (t *table) isDate(column string) bool {
	return (column == "date" || strings.HasPrefix(column, "date_") || strings.HasSuffix(column, "_date")) && !t.config.Verbatim(column)
}

func (t *table) setColumns(names []string) {
	for _, column := range workforce.Standard() {
		if slices.Contains(names, column.Name) {
			column.Class = t.config.ClassOf(column.Name)
			t.columns = append(t.columns, column)
		}
	}
	for _, name := range slices.Sorted(slices.Values(names)) {
		if isStandard(name) {
			continue
		}
		column := workforce.Column{Name: name, Class: t.config.ClassOf(name)}
		if t.config.Verbatim(name) {
			column.Kind = workforce.Text
		}
		t.columns = append(t.columns, column)
	}
}

// protectedColumns returns the columns with the classes that the findings of every universe give them.
func (t *table) protectedColumns(findings screen.Findings) []workforce.Column {
	columns := slices.Clone(t.columns)
	for i := range columns {
		column := &columns[i]
		column.Class |= findings.Protection(t.config, column.Name).Class
		if column.Class != workforce.Open && column.Kind == workforce.Blank {
			// Anyone can read the subschema, so it must not follow protected values.
			column.Kind = workforce.Number
		}
	}
	return columns
}

func (t *table) checkNames() error {
	taken := map[string]string{}
	for _, column := range t.columns {
		name, err := workforce.AttributeName(column.Name)
		if other := taken[strings.ToLower(name)]; err == nil && other != "" {
			err = fmt.Errorf("the columns %s and %s would both be the attribute %s: rename one", other, column.Name, name)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", t.universe.Feed(), err)
		}
		taken[strings.ToLower(name)] = column.Name
	}
	return nil
}

type cellReader func(row *feed.Row, column string) string

func (t *table) readerOf(column string) cellReader {
	switch {
	case column == workforce.AreaColumn || column == workforce.NumberColumn:
		return readKey
	case t.isDate(column):
		return readDate
	case column == workforce.NameColumn || t.config.Verbatim(column):
		return (*feed.Row).Text
	}
	return (*feed.Row).Code
}

func readDate(row *feed.Row, column string) string {
	if day := row.Date(column); !day.IsZero() {
		return day.Format(time.DateOnly)
	}
	return ""
}

func (t *table) take(row *feed.Row, readers []cellReader) {
	values := make([]string, len(t.columns))
	for i, column := range t.columns {
		values[i] = readers[i](row, column.Name)
	}
	switch {
	case row.Valid():
		t.rows = append(t.rows, values)
	case !row.Misshapen() && values[numberAt] != "":
		t.suspects[workforce.Code(values[numberAt])] = true
	default:
		for cell := range row.Cells() {
			t.suspects[workforce.Code(cell)] = true
		}
		delete(t.suspects, "")
	}
}

var (
	// wholeNumber is a key as a spreadsheet may write it: 1050.0, '0110 or 1,050.
	wholeNumber = regexp.MustCompile(`^'?(\d+)(?:[.,]00?)?$|^([1-9]\d{0,2}(?:[,. ]\d{3})+)(?:[.,]00?)?$`)
	// rounded is a long number whose last digits a spreadsheet has dropped.
	rounded = regexp.MustCompile(`^\d[.,]\d+[eE]\+?\d+$`)
)

func readKey(row *feed.Row, column string) string {
	text := row.Key(column)
	if text != "" && schema.FoldLoosely(text) == "" {
		row.RejectValue(column, "has no letter or digit")
		return ""
	}
	if rounded.MatchString(text) {
		row.RejectValue(column, "is in scientific notation, so digits may be lost")
		return ""
	}
	if m := wholeNumber.FindStringSubmatch(text); m != nil {
		return cmp.Or(m[1], groupMarks.Replace(m[2]))
	}
	return text
}
