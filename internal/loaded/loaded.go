// Package loaded keeps, in the store, which loader made the groups under each stem.
package loaded

import (
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
)

// Stem is a loader's stem as of its last run that was applied. No two overlap.
type Stem struct {
	ID     schema.GroupID `json:"id"`
	Loader string         `json:"loader"`
	// Viewers holds the group that each name in the settings has stood for, or 0.
	Viewers map[schema.GroupID]store.GroupNum `json:"viewers"`
}

// Stems holds each Stem under its ID.
var Stems = store.NewTable[Stem]("loader-stem")

// All returns the stems in order.
func All(snap *store.Snapshot) (stems []Stem, err error) {
	err = Stems.Scan(snap, "", func(_ string, s Stem) bool {
		stems = append(stems, s)
		return true
	})
	return stems, err
}

// LoaderOf names the loader that feeds a group, or returns "".
func LoaderOf(snap *store.Snapshot, id schema.GroupID) string {
	for ; id != ""; id = id.Parent() {
		if s, found, _ := Stems.Get(snap, string(id)); found { // the loader reports a row that cannot be read
			return s.Loader
		}
	}
	return ""
}
