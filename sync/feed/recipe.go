package feed

import (
	"fmt"
	"maps"
	"slices"

	"github.com/cespare/xxhash/v2"

	"github.com/groupsd/groupsd/sync/feed/internal/formula"
)

// recipe is one feed's where and computed columns, compiled.
type recipe struct {
	where *step // nil if every row counts
	// computed is in the order of the columns' names.
	computed []*step
}

// step is one expression of a recipe.
type step struct {
	*formula.Formula
	// setting is the expression's key in the configuration, and column what it computes.
	setting, column string
}

func (c Config) recipeOf(feed string) (r recipe, err error) {
	if source, set := c.Where[feed]; set {
		r.where = &step{setting: "where." + tomlKey(feed)}
		if r.where.Formula, err = formula.CompileTest(source); err != nil {
			return r, fmt.Errorf("%s: %w", r.where.setting, err)
		}
	}
	for _, column := range slices.Sorted(maps.Keys(c.Compute[feed])) {
		s := &step{setting: fmt.Sprintf("compute.%s.%s", tomlKey(feed), column), column: column}
		if columnKey(column) == "" || r.find(column) >= 0 {
			return r, fmt.Errorf("%s names no column, or one that is computed already", s.setting)
		}
		if s.Formula, err = formula.Compile(c.Compute[feed][column]); err != nil {
			return r, fmt.Errorf("%s: %w", s.setting, err)
		}
		r.computed = append(r.computed, s)
	}
	return r, nil
}

func (r recipe) steps() []*step {
	if r.where == nil {
		return r.computed
	}
	return append(slices.Clip(r.computed), r.where)
}

// find returns the place of a computed column, or -1.
func (r recipe) find(column string) int {
	return slices.IndexFunc(r.computed, func(s *step) bool { return columnKey(s.column) == columnKey(column) })
}

// feedsAnother reports whether an expression other than its own names a computed column.
func (r recipe) feedsAnother(computed *step) bool {
	return slices.ContainsFunc(r.steps(), func(s *step) bool {
		return s != computed && slices.ContainsFunc(s.Columns, func(c formula.Column) bool { return columnKey(c.Name) == columnKey(computed.column) })
	})
}

// lookups returns the lookups of each table.
func (r recipe) lookups() map[string][]formula.Lookup {
	tables := map[string][]formula.Lookup{}
	for _, s := range r.steps() {
		for _, l := range s.Lookups {
			if !slices.Contains(tables[l.Table], l) {
				tables[l.Table] = append(tables[l.Table], l)
			}
		}
	}
	return tables
}

// shaped returns the feeds that have a where or a computed column.
func (c Config) shaped() []string {
	feeds := slices.AppendSeq(slices.Collect(maps.Keys(c.Where)), maps.Keys(c.Compute))
	slices.Sort(feeds)
	return slices.Compact(feeds)
}

// LookedUp names the tables that the expressions of a valid Config look things up in.
func (c Config) LookedUp() (tables []string) {
	for _, feed := range c.shaped() {
		r, _ := c.recipeOf(feed)
		tables = slices.AppendSeq(tables, maps.Keys(r.lookups()))
	}
	slices.Sort(tables)
	return slices.Compact(tables)
}

// settingsOf sums up how a feed is shaped. It is 0 for one that is not.
func (c Config) settingsOf(feed string) uint64 {
	if c.Where[feed] == "" && len(c.Compute[feed]) == 0 {
		return 0
	}
	return xxhash.Sum64(fmt.Appendf(nil, "%q %q %q", c.Where[feed], c.Compute[feed], c.Columns[feed]))
}
