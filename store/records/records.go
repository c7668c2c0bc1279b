// Package records keeps workforce records in the store, with their secure
// columns encrypted under a key that the store never holds.
package records

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/groupsd/groupsd/schema/workforce"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/store/internal/wire"
)

// Layout describes a universe's records. It is zero for one that was never loaded.
type Layout struct {
	// Columns starts with the three required ones, as in [workforce.Standard].
	Columns []workforce.Column `json:"columns"`
	// KeyID names the key of the sealed values, if there are any.
	KeyID string `json:"key_id,omitempty"`
}

// Record is one row of a universe.
type Record struct {
	ID uuid.UUID
	// Values has one for each column. Those of secure columns are empty: see [Set.Reveal].
	Values []string

	sealed string
}

func (r *Record) describe(c *wire.Codec) {
	wire.List(c, &r.Values, wire.String)
	wire.String(c, &r.sealed)
}

// MarshalBinary returns the stored form, which lacks the ID.
func (r *Record) MarshalBinary() ([]byte, error) { return wire.Encode(nil, r.describe) }

// UnmarshalBinary reads the stored form.
func (r *Record) UnmarshalBinary(data []byte) error { return wire.Decode(data, r.describe) }

// Set is a universe's records, in order of ID. It must not be changed.
type Set struct {
	Universe workforce.Universe
	Layout
	Records []Record
}

var layouts = store.NewTable[Layout]("workforce-layout")

func tableOf(u workforce.Universe) store.Table[Record] {
	return store.NewTable[Record]("workforce/" + string(u))
}

// Revision differs whenever any universe's layout or records do.
func Revision(snap *store.Snapshot) store.Revision { return layouts.Revision(snap) }

// LayoutOf returns a universe's layout, without reading its records.
func LayoutOf(snap *store.Snapshot, u workforce.Universe) (Layout, error) {
	layout, _, err := layouts.Get(snap, string(u))
	return layout, err
}

// Load reads a universe.
func Load(snap *store.Snapshot, u workforce.Universe) (*Set, error) {
	layout, fault := LayoutOf(snap, u)
	set := &Set{Universe: u, Layout: layout}
	if fault != nil {
		return nil, fault
	}
	err := tableOf(u).Scan(snap, "", func(key string, r Record) bool {
		if len(key) != len(r.ID) || len(r.Values) != len(layout.Columns) {
			fault = fmt.Errorf("%w (a record of %s does not fit its columns)", store.ErrDamaged, u)
			return false
		}
		copy(r.ID[:], key)
		set.Records = append(set.Records, r)
		return true
	})
	return set, errors.Join(err, fault)
}

// Find returns the position of the record with an ID.
func (s *Set) Find(id uuid.UUID) (int, bool) {
	return slices.BinarySearchFunc(s.Records, id, func(r Record, id uuid.UUID) int { return bytes.Compare(r.ID[:], id[:]) })
}

// Replace adds to c what turns the stored set s into next.
func (s *Set) Replace(c *store.ChangeSet, next *Set) (err error) {
	table, before := tableOf(s.Universe), len(c.Rows)
	for _, r := range s.Records {
		if _, stays := next.Find(r.ID); !stays {
			table.Delete(c, string(r.ID[:]))
		}
	}
	for _, r := range next.Records {
		if i, found := s.Find(r.ID); !found || s.Records[i].sealed != r.sealed || !slices.Equal(s.Records[i].Values, r.Values) {
			err = cmp.Or(err, table.Put(c, string(r.ID[:]), r))
		}
	}
	if len(c.Rows) == before && s.KeyID == next.KeyID && slices.Equal(s.Columns, next.Columns) {
		return err
	}
	// The layout is written with every change, which is what moves the Revision.
	return cmp.Or(err, layouts.Put(c, string(s.Universe), next.Layout))
}

// DiscardSecure adds to c the removal of every record's secure values. It needs no key.
func DiscardSecure(snap *store.Snapshot, c *store.ChangeSet) error {
	for _, u := range workforce.Universes() {
		set, err := Load(snap, u)
		if err != nil {
			return err
		}
		bare := &Set{u, Layout{Columns: set.Columns}, slices.Clone(set.Records)}
		for i := range bare.Records {
			bare.Records[i].sealed = ""
		}
		if err := set.Replace(c, bare); err != nil {
			return err
		}
	}
	return nil
}
