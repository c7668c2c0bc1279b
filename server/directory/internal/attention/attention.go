// Package attention lists what waits for those who look after groups, and decides who is due a digest of it.
package attention

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/groupsd/groupsd/internal/span"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/asking"
	"github.com/groupsd/groupsd/server/directory/internal/explain"
	"github.com/groupsd/groupsd/server/directory/internal/view"
	"github.com/groupsd/groupsd/store"
)

// Kind tells what an [Item] is about.
type Kind string

// The kinds, the most pressing first.
const (
	Request Kind = "request"
	Review  Kind = "review"
	Ending  Kind = "ending"
	Source  Kind = "source"
	Orphan  Kind = "orphan"
)

var order = []Kind{Request, Review, Ending, Source, Orphan}

// Item is one thing that waits for the caller. It names no member, so it can be mailed.
type Item struct {
	Kind Kind `json:"kind"`
	// Group is empty for requests to custodians.
	Group schema.GroupID `json:"group,omitempty"`
	Text  string         `json:"text"`
	// At, unless it is zero, is the time that Text leads up to.
	At time.Time `json:"at,omitzero"`
}

// notice is how long before a review or an end it is pointed out.
const notice = 14 * span.Day

// List returns what waits for v's caller.
func List(v *view.View) ([]Item, error) {
	if err := v.NeedBound(); err != nil {
		return nil, err
	}
	return list(v, v.Snap.Curated(), true)
}

func list(v *view.View, among store.Groups, withRequests bool) (items []Item, err error) {
	items = []Item{}
	if withRequests {
		items, err = requests(v)
	}
	for n := range among.All() {
		g := v.Snap.Group(n)
		if v.Tends(g) && err == nil {
			items, err = appendUpkeep(items, v, g)
		}
		if v.HasNoAdminLeft(g) && v.MustFindAdmin(g) {
			items = append(items, Item{Kind: Orphan, Group: g.ID, Text: "its admins have all left"})
		}
	}
	slices.SortStableFunc(items, func(a, b Item) int {
		return cmp.Or(slices.Index(order, a.Kind)-slices.Index(order, b.Kind), a.At.Compare(b.At), cmp.Compare(a.Group, b.Group))
	})
	return items, err
}

func requests(v *view.View) ([]Item, error) {
	waiting, err := asking.Desk{View: v}.Awaiting()
	counts := map[schema.GroupID]int{}
	for _, r := range waiting {
		counts[r.Group]++
	}
	items := []Item{}
	for id, n := range counts {
		items = append(items, Item{Kind: Request, Group: id, Text: counted(n, "request waits", "requests wait") + " for your answer"})
	}
	return items, err
}

func appendUpkeep(items []Item, v *view.View, g *store.Group) ([]Item, error) {
	soon := v.Store.Now().Add(notice)
	r, err := v.ReviewOf(g)
	switch {
	case r == nil || r.Due.After(soon) || v.DirectOf(g).Empty() && g.Nested.Empty():
	case !r.Confirmed.IsZero() && v.Store.Now().Sub(r.Confirmed) < r.Due.Sub(v.Store.Now()): // a short interval is not always due
	case !r.Deadline.IsZero():
		items = append(items, Item{Review, g.ID, "members whom no one has confirmed will end", r.Deadline})
	case r.Overdue:
		items = append(items, Item{Review, g.ID, "its review was due", r.Due})
	default:
		items = append(items, Item{Review, g.ID, "its review is due", r.Due})
	}
	ending, first := 0, store.StampOf(soon)
	for _, e := range g.Expiries {
		if next, resumes := g.StartOf(e.Subject); e.At <= store.StampOf(soon) && (!resumes || next.At > e.At) {
			ending, first = ending+1, min(first, e.At)
		}
	}
	if ending > 0 {
		items = append(items, Item{Ending, g.ID, counted(ending, "membership ends", "memberships end soon, the first"), first.Time()})
	}
	for _, warning := range (explain.Reader{View: v}).WarningsOn(g) {
		items = append(items, Item{Kind: Source, Group: g.ID, Text: warning})
	}
	return items, err
}

func counted(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprint(n, " ", many)
}
