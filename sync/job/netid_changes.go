package job

import (
	"slices"
	"time"

	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/internal/identity"
)

// Renamed maps the positions of a roll whose NetIDs are out of date to those of the people meant.
type Renamed map[Person]Person

// nobody stands for someone who is gone for good, and whose NetID is another's.
const nobody = ^Person(0)

// Renamed finds who, in a feed dated at, now has another NetID, and puts that on the roll.
func (r *Roll) Renamed(snap *store.Snapshot, at time.Time) (Renamed, error) {
	names, err := identity.NamesIn(snap)
	renamed := Renamed{}
	for position, id := range r.ids {
		switch meant := names.Meant(id, at); meant {
		case id:
		case "":
			renamed[Person(position)] = nobody
		default:
			renamed[Person(position)] = r.Add(meant)
		}
	}
	return renamed, err
}

// Present returns a feed's people under their present NetIDs. It does not change people, but may return it.
func (r Renamed) Present(people []Person) []Person {
	if len(r) == 0 || !slices.ContainsFunc(people, func(p Person) bool { _, found := r[p]; return found }) {
		return people
	}
	present := make([]Person, 0, len(people))
	for _, p := range people {
		if meant, found := r[p]; found {
			p = meant
		}
		if p != nobody {
			present = append(present, p)
		}
	}
	return present
}
