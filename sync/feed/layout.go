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

// Layout is a [Spec] with the site's own names and expressions for its columns.
type Layout struct {
	spec   Spec
	names  map[string]string
	recipe recipe
	// needed holds the source's names for the columns by which its header is known.
	needed []string
	// lookedUp marks a table that is read for lookups, and so as it comes.
	lookedUp bool
}

// Feed returns the feed's name.
func (l *Layout) Feed() string { return l.spec.Feed }

func newLayout(spec Spec, config Config) (_ *Layout, err error) {
	names := config.Columns[spec.Feed]
	known := slices.Concat(spec.Required, spec.Optional)
	for _, ours := range slices.Sorted(maps.Keys(names)) {
		if !slices.Contains(known, ours) && !spec.Others {
			return nil, fmt.Errorf("feeds.columns.%s.%s: the feed has no such column; it has %s", spec.Feed, ours, strings.Join(known, ", "))
		}
	}
	l := &Layout{spec: spec, names: names}
	if l.recipe, err = config.recipeOf(spec.Feed); err != nil {
		return nil, fmt.Errorf("feeds.%w", err)
	}
	for _, s := range l.recipe.computed {
		if at, _ := placeIn(known, s.column); at < 0 && !spec.Others && !l.recipe.feedsAnother(s) {
			return nil, fmt.Errorf("feeds.%s: the feed has no such column, and no other expression reads it; it has %s", s.setting, strings.Join(known, ", "))
		}
	}
	for _, column := range spec.Required {
		if l.recipe.find(column) < 0 {
			l.need(column)
		}
	}
	for i, s := range l.recipe.steps() {
		for _, c := range s.Columns {
			if other := l.recipe.find(c.Name); !c.Optional && (other < 0 || other == i) {
				l.need(c.Name)
			}
		}
	}
	return l, nil
}

func (l *Layout) need(column string) {
	name := cmp.Or(l.names[column], column)
	if at, _ := placeIn(l.needed, name); at < 0 {
		l.needed = append(l.needed, name)
	}
}

func (l *Layout) key(column string) string { return columnKey(cmp.Or(l.names[column], column)) }

// columnKey makes "Begin Date", "BeginDate" and "begin_date" one name.
func columnKey(name string) string { return schema.FoldLoosely(name) }

// score counts the needed columns that cells name, to tell a header from a title.
func (l *Layout) score(cells []string) (found int, all bool) {
	keys := make([]string, len(cells))
	for i, cell := range cells {
		keys[i] = columnKey(cell)
	}
	for _, column := range l.needed {
		if slices.Contains(keys, columnKey(column)) {
			found++
		}
	}
	return found, found == len(l.needed)
}

// headerOf returns the header of a source that names its cells in each record. With
// no record it can lack nothing.
func (l *Layout) headerOf(names []string, records int) []string {
	if records > 0 {
		return slices.Clone(names)
	}
	all := &Layout{names: l.names, needed: slices.Clone(l.needed)}
	for _, column := range slices.Sorted(maps.Keys(l.names)) {
		all.need(column)
	}
	return all.needed
}

type column struct {
	name string
	at   int // -1 if the feed lacks it; see firstComputed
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
		switch computed := l.recipe.find(name); {
		case computed >= 0:
			columns = append(columns, column{name, firstComputed + computed})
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
	if len(missing) > 0 && l.lookedUp {
		return nil, fmt.Errorf("the header lacks the column %s", strings.Join(missing, ", "))
	}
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
	header = slices.Clip(header)
	for _, s := range l.recipe.computed {
		header = append(header, s.column)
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
	if strings.ContainsAny(name, "/. ") {
		return `"` + name + `"`
	}
	return name
}
