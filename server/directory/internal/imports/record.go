package imports

import (
	"fmt"

	"github.com/groupsd/groupsd/internal/foreign"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
)

// record is what the last run took from the source for one group. Only a group
// that has one is an import's to change.
type record struct {
	Num       store.GroupNum
	Key, Name string
	ID        schema.GroupID

	DisplayName, Description string
	Classification           uint8
	Lacking                  bool
	Strangers                string // see [plan.strangers]
	Ties                     string // see [ties.encode]
}

var records = store.NewArchive[record]("import")

// viewerRecords holds, under each stem's key, whom each of [Options.Viewers] stood for in the last run.
var viewerRecords = store.NewArchive[map[string]store.Holder]("import-viewers")

// stemKey goes by number, so that a stem can be renamed between runs.
func stemKey(stem store.GroupNum) string { return fmt.Sprintf("%010d/", stem) }

func recordKey(stem, group store.GroupNum) string {
	return fmt.Sprintf("%s%010d", stemKey(stem), group)
}

// recall pairs the source's groups with those of earlier runs: by key or, where
// either has none, by name.
func (p *plan) recall() error {
	if p.root.here == nil {
		return nil
	}
	byKey, byName := map[string]*node{}, map[string]*node{}
	for _, n := range p.nodes {
		if !n.Outside {
			byKey[n.Key], byName[n.Name] = n, n
		}
	}
	delete(byKey, "")
	pair := func(n *node, r *record) {
		n.last = r
		if g := p.Snap.Group(r.Num); g != nil && !g.Gone {
			n.here, p.ours[g.Num] = g, n
		}
	}
	var unpaired []*record
	err := records.Scan(p.Store, stemKey(p.root.here.Num), func(_ string, r record) bool {
		if n := byKey[r.Key]; n != nil {
			pair(n, &r)
		} else {
			unpaired = append(unpaired, &r)
		}
		return true
	})
	for _, r := range unpaired {
		n := byName[r.Name]
		if n == nil || n.last != nil || n.Key != "" && r.Key != "" {
			n = &node{Group: &foreign.Group{
				Key: r.Key, Name: r.Name, DisplayName: r.DisplayName, Description: r.Description, Folder: true, Partial: true,
			}}
			p.dropped = append(p.dropped, n)
		}
		pair(n, r)
	}
	return err
}
