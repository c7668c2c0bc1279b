// Package identity tells who is behind a NetID that has changed or changed hands.
package identity

import (
	"strings"
	"time"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
)

// column holds the person_id among a person's extra columns. No site's column can have this name.
const column = "person id"

// Of returns the person_id that is kept with p, or "".
func Of(p *schema.Person) string { return p.Extra.Get(column) }

// With returns columns that keep a person_id, unless it is empty.
func With(columns schema.Columns, id string) schema.Columns {
	if id == "" {
		return columns
	}
	return columns.With(column, id)
}

// Without undoes [With].
func Without(columns schema.Columns) schema.Columns {
	return schema.Columns(strings.TrimSuffix(string(columns), string(With("", columns.Get(column)))))
}

// Handover records that the people feed gave a NetID straight to another person.
type Handover struct {
	// At is the time of that feed.
	At   time.Time        `json:"at"`
	From store.SubjectNum `json:"from"`
}

// Handovers holds the last of each NetID.
var Handovers = store.NewTable[Handover]("people-handover")

// Names tells whom other feeds and events mean by a NetID.
type Names struct {
	snap      *store.Snapshot
	handovers map[schema.NetID]Handover
}

// NamesIn returns the names of a snapshot.
func NamesIn(snap *store.Snapshot) (Names, error) {
	n := Names{snap, map[schema.NetID]Handover{}}
	return n, Handovers.Scan(snap, "", func(id string, h Handover) bool {
		n.handovers[schema.NetID(id)] = h
		return true
	})
}

// Meant returns the present NetID of whom a source dated at calls id, or "" if they
// are gone for good. A source from before a handover means the earlier holder.
func (n Names) Meant(id schema.NetID, at time.Time) schema.NetID {
	s := n.snap.Bearer(id)
	if h, found := n.handovers[id]; found && at.Before(h.At) {
		s = n.snap.Subject(h.From)
	}
	switch {
	case s == nil:
		return id
	case s.State == store.Retired:
		return ""
	}
	return schema.NetID(s.Name)
}
