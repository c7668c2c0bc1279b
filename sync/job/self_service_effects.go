package job

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
)

// Effect is what a run does to a group that is kept by hand.
type Effect struct {
	ID schema.GroupID `json:"id"`
	// Before, Gained and Lost count effective members.
	Before int `json:"before"`
	Gained int `json:"gained"`
	Lost   int `json:"lost"`
}

// effectsOf compares the hand-kept groups of two snapshots. Those that lose most come first.
func effectsOf(before, after *store.Snapshot) (effects []Effect) {
	for n := range before.Curated().All() {
		was, is := before.Group(n), after.Group(n)
		if is == nil || was.Kind.Fed() || was == is {
			continue
		}
		e := Effect{was.ID, was.Effective.Len(), is.Effective.Minus(was.Effective).Len(), was.Effective.Minus(is.Effective).Len()}
		if e.Gained+e.Lost > 0 {
			effects = append(effects, e)
		}
	}
	slices.SortFunc(effects, func(a, b Effect) int { return cmp.Or(b.Lost-a.Lost, b.Gained-a.Gained, cmp.Compare(a.ID, b.ID)) })
	return effects
}

// warnOfStranded names the groups that a plan leaves drawing on groups which it
// deletes, apart from the links that it moves or ends itself.
func warnOfStranded(p *Plan) {
	snap, change := p.Snapshot, p.Change
	type link struct{ from, to schema.GroupID }
	ended := map[link]bool{}
	for i := range change.Groups {
		c := &change.Groups[i]
		for _, l := range c.Unlink {
			ended[link{c.ID, l.Group}] = true
		}
		for _, m := range c.Remove {
			if m.Kind == schema.GroupMember {
				ended[link{c.ID, schema.GroupID(m.Name)}] = true
			}
		}
	}
	deleted := map[schema.GroupID][]schema.GroupID{}
	for i := range change.Groups {
		c := &change.Groups[i]
		source := snap.GroupByID(c.ID)
		if !c.Delete || source == nil {
			continue
		}
		for n := range snap.CitedBy(source.Num).All() {
			if g := snap.Group(n); g.DrawsOn(source.Num) && !ended[link{g.ID, c.ID}] {
				deleted[g.ID] = append(deleted[g.ID], c.ID)
			}
		}
	}
	for _, id := range slices.Sorted(maps.Keys(deleted)) {
		sources := string(deleted[id][0])
		if more := len(deleted[id]) - 1; more > 0 {
			sources += fmt.Sprintf(" and %d more", more)
		}
		p.Warnf("%s draws on %s, which this run deletes: tell its administrators", id, sources)
	}
}
