package push

import (
	"fmt"
	"io"

	"github.com/google/uuid"

	"github.com/groupsd/groupsd/internal/hold"
)

// removalsOf returns the parts of changes that take something away, other than settled deletions.
func removalsOf(changes []*Change, settled map[uuid.UUID]bool) (removals []*Change) {
	for _, c := range changes {
		if c.Action == Delete && !settled[c.UUID] || c.Action == Update && len(c.Remove) > 0 {
			removals = append(removals, &Change{UUID: c.UUID, Action: c.Action, Name: c.Name, Remove: c.Remove, before: c.before})
		}
	}
	return removals
}

// except returns changes without the given removals.
func except(changes, removals []*Change) (rest []*Change) {
	byGroup := make(map[uuid.UUID]*Change, len(removals))
	for _, r := range removals {
		byGroup[r.UUID] = r
	}
	for _, c := range changes {
		switch r := byGroup[c.UUID]; {
		case r == nil || c.Action == Delete && r.Action != Delete:
			rest = append(rest, c)
		case c.Action != Delete:
			part := *c
			// A group that is wanted again is no longer covered by its deletion.
			if r.Action != Delete {
				part.Remove = without(c.Remove, r.Remove)
			}
			if !part.empty() {
				rest = append(rest, &part)
			}
		}
	}
	return rest
}

func fingerprint(removals []*Change) string {
	id, _ := hold.Fingerprint(func(w io.Writer) error {
		for _, r := range removals {
			fmt.Fprintf(w, "%s %s %q\n", r.UUID, r.Action, r.Remove)
		}
		return nil
	})
	return id
}
