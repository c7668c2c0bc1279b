package feed

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/groupsd/groupsd/schema"
)

// Spec says what a job reads from a feed.
type Spec struct {
	Feed     string
	Required []string
	Optional []string
	// Dates names those of the columns above that hold dates.
	Dates []string
	// IsDate, if set, takes the place of Dates for a feed whose columns are not known beforehand.
	IsDate func(column string) bool
	// Others keeps every further column too, under its name in snake_case.
	Others bool
	// Private keeps the values of cells out of all messages.
	Private bool
}

// Layout is a [Spec] with the site's own names for its columns.
type Layout struct {
	spec  Spec
	names map[string]string
}

// Feed returns the feed's name.
func (l *Layout) Feed() string { return l.spec.Feed }

func newLayout(spec Spec, names map[string]string) (*Layout, error) {
	known := slices.Concat(spec.Required, spec.Optional)
	for _, ours := range slices.Sorted(maps.Keys(names)) {
		if !slices.Contains(known, ours) && !spec.Others {
			return nil, fmt.Errorf("feeds.columns.%s.%s: the feed has no such column; it has %s", spec.Feed, ours, strings.Join(known, ", "))
		}
	}
	return &Layout{spec, names}, nil
}

func (l *Layout) key(column string) string {
	if theirs, ok := l.names[column]; ok {
		return columnKey(theirs)
	}
	return columnKey(column)
}

// columnKey makes "Begin Date", "BeginDate" and "begin_date" one name.
func columnKey(name string) string { return schema.FoldLoosely(name) }

// score counts the required columns that cells name, to tell a header from a title.
func (l *Layout) score(cells []string) (found int, all bool) {
	keys := make([]string, len(cells))
	for i, cell := range cells {
		keys[i] = columnKey(cell)
	}
	for _, column := range l.spec.Required {
		if slices.Contains(keys, l.key(column)) {
			found++
		}
	}
	return found, found == len(l.spec.Required)
}

type column struct {
	name string
	at   int // -1 if the feed lacks it
}

// bind finds each column in a header.
func (l *Layout) bind(header []string) ([]column, error) {
	places := map[string][]int{}
	for i, cell := range header {
		places[columnKey(cell)] = append(places[columnKey(cell)], i)
	}
	var columns []column
	var missing []string
	var doubled error
	for _, name := range l.wanted(header) {
		at := places[l.key(name)]
		theirs, mapped := l.names[name]
		switch {
		case len(at) > 1:
			doubled = cmp.Or(doubled, fmt.Errorf("columns %d and %d are both named %s", at[0]+1, at[1]+1, name))
		case len(at) == 1:
			columns = append(columns, column{name, at[0]})
		case mapped:
			missing = append(missing, fmt.Sprintf("%q (for %s)", theirs, name))
		case slices.Contains(l.spec.Required, name):
			missing = append(missing, name)
		default:
			columns = append(columns, column{name, -1})
		}
	}
	// This comes first: a line that is no header holds values, which no error may quote.
	if len(missing) > 0 {
		return nil, fmt.Errorf("the header lacks the required column %s; if it has another name here, give that under [feeds.columns.%s]",
			strings.Join(missing, ", "), tomlKey(l.spec.Feed))
	}
	return columns, doubled
}

func (l *Layout) wanted(header []string) []string {
	names := slices.Concat(l.spec.Required, l.spec.Optional)
	if !l.spec.Others {
		return names
	}
	for _, name := range slices.Sorted(maps.Keys(l.names)) {
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	taken := map[string]bool{"": true}
	for _, name := range names {
		taken[l.key(name)], taken[columnKey(name)] = true, true
	}
	for _, cell := range header {
		if key := columnKey(cell); !taken[key] {
			taken[key] = true
			names = append(names, snakeCase(cell))
		}
	}
	return names
}

func snakeCase(name string) string {
	var spaced strings.Builder
	var previous rune
	for _, r := range name {
		if unicode.IsUpper(r) && unicode.IsLower(previous) {
			spaced.WriteByte(' ')
		}
		spaced.WriteRune(r)
		previous = r
	}
	words := strings.FieldsFunc(schema.Fold(spaced.String()), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	return strings.Join(words, "_")
}

func tomlKey(name string) string {
	if strings.Contains(name, "/") {
		return `"` + name + `"`
	}
	return name
}
