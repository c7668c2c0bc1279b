package screen

import (
	"maps"
	"slices"
	"time"

	"github.com/groupsd/groupsd/schema/workforce"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/store/records"
)

// verdict is what is stored for a universe.
type verdict struct {
	// Columns are those of the records that were screened last.
	Columns []workforce.Column `json:"columns"`
	// Findings has all that was ever found, in columns that are gone too.
	Findings Findings `json:"findings"`
}

var verdicts = store.NewTable[verdict]("workforce-screening")

// Stored returns a universe's findings, which the caller may change. An earlier
// release may have left personal columns open, so records that it stored are screened now.
func Stored(snap *store.Snapshot, u workforce.Universe, today time.Time) (Findings, error) {
	kept, _, err := verdicts.Get(snap, string(u))
	if err != nil {
		return nil, err
	}
	findings := Findings{}
	findings.Add(kept.Findings)
	if layout, err := records.LayoutOf(snap, u); err != nil || slices.Equal(layout.Columns, kept.Columns) {
		return findings, err
	}
	set, err := records.Load(snap, u)
	if err != nil {
		return nil, err
	}
	rows := make([][]string, len(set.Records))
	for i, r := range set.Records {
		rows[i] = r.Values
	}
	findings.Add(Columns(set.Columns, rows, today))
	return findings, nil
}

// Store adds to c the findings for a set of records that c stores.
func Store(snap *store.Snapshot, c *store.ChangeSet, set *records.Set, findings Findings) error {
	kept, _, err := verdicts.Get(snap, string(set.Universe))
	if err != nil || slices.Equal(kept.Columns, set.Columns) && maps.Equal(kept.Findings, findings) {
		return err
	}
	return verdicts.Put(c, string(set.Universe), verdict{set.Columns, findings})
}
