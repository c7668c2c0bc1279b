package job

import (
	"slices"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/feed"
)

// Scope is a job's own name for some of its groups, such as those of one budget.
type Scope string

// Everywhere is the scope that holds all of a job's groups.
const Everywhere Scope = ""

// Doubts collects the memberships that invalid rows may have stood for. The
// zero value is empty.
type Doubts struct{ rows []doubt }

type doubt struct {
	names []schema.NetID
	// guessed is set when names are only the words of the row.
	guessed bool
	scopes  []Scope
}

// Add takes an invalid row, its NetID if that could be read, and the narrowest
// scopes that are sure to hold its groups.
func (d *Doubts) Add(row *feed.Row, id schema.NetID, scopes ...Scope) {
	switch {
	case row.Misshapen():
		d.rows = append(d.rows, doubt{row.Names(), true, scopes})
	case id != "":
		d.rows = append(d.rows, doubt{[]schema.NetID{id}, false, scopes})
	default:
		d.rows = append(d.rows, doubt{nil, true, scopes})
	}
}

// Shelter tells which present memberships must stay.
type Shelter map[place]bool

type place struct {
	id    schema.NetID // "" is everyone
	scope Scope
}

// Shelter protects the known people that each row names. A row that names none
// protects everyone in its scopes, unless it tells nothing of its groups
// either: a line of junk must not stop every removal.
func (d *Doubts) Shelter(snap *store.Snapshot) Shelter {
	s := Shelter{}
	for _, row := range d.rows {
		names := row.names
		if row.guessed {
			names = slices.DeleteFunc(slices.Clone(names), func(id schema.NetID) bool { return snap.Bearer(id) == nil })
		}
		for _, scope := range row.scopes {
			for _, id := range names {
				if bearer := snap.Bearer(id); bearer != nil {
					id = schema.NetID(bearer.Name)
				}
				s[place{id, scope}] = true
			}
			if len(names) == 0 && scope != Everywhere {
				s[place{"", scope}] = true
			}
		}
	}
	return s
}

// Within returns a [Group.Keep] for a group that stands in scopes.
func (s Shelter) Within(scopes ...Scope) func(schema.NetID) bool {
	if len(s) == 0 {
		return nil
	}
	return func(id schema.NetID) bool {
		return s[place{id, Everywhere}] || slices.ContainsFunc(scopes, func(scope Scope) bool {
			return s[place{id, scope}] || s[place{"", scope}]
		})
	}
}
