package feed

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/groupsd/groupsd/sync/feed/internal/formula"
)

// lookupMark joins a feed and a table that it looks things up in, in [Summary.Feed].
const lookupMark = ":"

// index holds one column of a table by its key.
type index struct {
	values map[string]value
	// doubt is set if a key could not be read, so that none is sure to be absent.
	doubt error
}

// indexKey ignores what systems and spreadsheets change in a key: its case and its leading zeros.
func indexKey(text string) string {
	if text = strings.ToLower(Clean(text)); text == "" {
		return ""
	}
	return cmp.Or(strings.TrimLeft(text, "0"), "0")
}

func (x index) find(key string) (value, bool) {
	v, found := x.values[indexKey(key)]
	if !found && x.doubt != nil {
		return value{err: x.doubt}, true
	}
	return v, found
}

func (x *index) add(row *Row, l formula.Lookup) {
	unsure := func(cause string) error {
		return fmt.Errorf("%s, line %d, %s", row.scan.origin.Name, row.Line(), cause)
	}
	if row.misshapen {
		slipped := value{err: unsure("may be the row, and its cells have slipped")}
		for cell := range row.Cells() {
			for _, key := range append(strings.FieldsFunc(cell, isWordBreak), cell) {
				x.put(key, slipped)
			}
		}
		return
	}
	key, v := row.operand(row.place(l.Key)), row.operand(row.place(l.Column))
	if key.err != nil {
		row.Reject(l.Key, key.err.Error())
		x.doubt = cmp.Or(x.doubt, unsure("may be the row, and its key cannot be read"))
		return
	}
	if first, repeated := x.values[indexKey(key.text)]; repeated && (first.text != v.text || first.err != nil) {
		v = value{err: cmp.Or(first.err, unsure(fmt.Sprintf("gives %.60q a second %s", key.text, l.Column)))}
	}
	if !key.null {
		x.put(key.text, v)
	}
}

func (x *index) put(key string, v value) {
	if key = indexKey(key); key != "" {
		v.text = strings.Clone(v.text)
		x.values[strings.Clone(key)] = v
	}
}

// readIndexes reads once, as it comes from its source, each table that a feed looks things up in.
func (r *Reader) readIndexes(ctx context.Context, feed *Layout) (map[formula.Lookup]index, []Summary, error) {
	indexes := map[formula.Lookup]index{}
	var summaries []Summary
	tables := feed.recipe.lookups()
	for _, table := range slices.Sorted(maps.Keys(tables)) {
		lookups := tables[table]
		spec, building := Spec{Feed: table, Private: feed.spec.Private}, make([]index, len(lookups))
		for i, l := range lookups {
			spec.Required, building[i].values = append(spec.Required, l.Key, l.Column), map[string]value{}
		}
		slices.Sort(spec.Required)
		spec.Required = slices.Compact(spec.Required)
		s := newScan(r, &Layout{spec: spec, needed: spec.Required, lookedUp: true}, nil)
		err := s.run(ctx, func(row *Row) {
			for i, l := range lookups {
				building[i].add(row, l)
			}
		})
		if err != nil {
			return nil, nil, fmt.Errorf("a lookup for %s: %w", feed.Feed(), err)
		}
		for i, l := range lookups {
			indexes[l] = building[i]
		}
		s.summary.Feed, s.summary.LookedUp = feed.Feed()+lookupMark+table, true
		summaries = append(summaries, s.summary)
	}
	return indexes, summaries, nil
}
