package store

import (
	"bytes"
	"encoding"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/google/uuid"
	"go.etcd.io/bbolt"
)

// RowChange puts or deletes one row. Make it through a [Table] or an [Archive].
type RowChange struct {
	Key      string // the table's name, a zero byte, and the row's key
	Value    []byte
	Delete   bool
	Archived bool
}

// rowType is what tables and archives share. A row is stored in T's binary form
// if *T has one, and otherwise as JSON.
type rowType[T any] struct {
	prefix   string
	archived bool
}

// Put adds to c the writing of a row.
func (t rowType[T]) Put(c *ChangeSet, key string, row T) (err error) {
	var value []byte
	if m, ok := any(&row).(encoding.BinaryMarshaler); ok {
		value, err = m.MarshalBinary()
	} else {
		value, err = json.Marshal(&row)
	}
	if err != nil {
		return fmt.Errorf("encoding the row %q: %w", t.prefix+key, err)
	}
	c.Rows = append(c.Rows, RowChange{Key: t.prefix + key, Value: value, Archived: t.archived})
	return nil
}

// Delete adds to c the removal of a row.
func (t rowType[T]) Delete(c *ChangeSet, key string) {
	c.Rows = append(c.Rows, RowChange{Key: t.prefix + key, Delete: true, Archived: t.archived})
}

func (t rowType[T]) decode(key string, value []byte) (row T, err error) {
	if u, ok := any(&row).(encoding.BinaryUnmarshaler); ok {
		err = u.UnmarshalBinary(value)
	} else {
		err = json.Unmarshal(value, &row)
	}
	if err != nil {
		return row, fmt.Errorf("reading the row %q: %w", t.prefix+key, err)
	}
	return row, nil
}

// Table is a kind of row that another package keeps in every snapshot, and so
// in memory. Its name and the form of its rows are part of the store's format.
type Table[T any] struct{ rowType[T] }

// NewTable returns the table with a name, such as "job-state".
func NewTable[T any](name string) Table[T] { return Table[T]{rowType[T]{prefix: name + "\x00"}} }

// Get returns a row, and whether there is one.
func (t Table[T]) Get(s *Snapshot, key string) (row T, found bool, err error) {
	value, found := s.rows.lookup(t.prefix + key)
	if found {
		row, err = t.decode(key, []byte(value))
	}
	return row, found, err
}

// Scan visits the rows whose keys start with prefix, in order, while visit returns true.
func (t Table[T]) Scan(s *Snapshot, prefix string, visit func(key string, row T) bool) (err error) {
	prefix = t.prefix + prefix
	s.rows.ascend(prefix, func(key, value string) bool {
		if !strings.HasPrefix(key, prefix) {
			return false
		}
		var row T
		key = key[len(t.prefix):]
		row, err = t.decode(key, []byte(value))
		return err == nil && visit(key, row)
	})
	return err
}

// Revision stands for the content of a table in one open store. It differs
// whenever the content does, so what is derived from a table can be kept under it.
type Revision struct{ loaded, change uuid.UUID }

// Revision returns the table's revision in s.
func (t Table[T]) Revision(s *Snapshot) Revision {
	return Revision{s.loaded, s.revisions.get(t.prefix)}
}

func (d *draft) applyRows() {
	for _, row := range d.change.Rows {
		if row.Archived {
			continue
		}
		if row.Delete {
			d.rows.delete(row.Key)
		} else {
			d.rows.set(row.Key, string(row.Value))
		}
		d.revisions.set(detach(row.Key[:strings.IndexByte(row.Key, 0)+1]), d.change.ID)
	}
}

// Archive is like a [Table], for rows that are large or seldom read: they stay
// on disk. Reads give the last committed state, which within a plan of
// [Store.Update] is that of the plan's snapshot.
type Archive[T any] struct{ rowType[T] }

// NewArchive returns the archive with a name.
func NewArchive[T any](name string) Archive[T] {
	return Archive[T]{rowType[T]{prefix: name + "\x00", archived: true}}
}

// Get returns a row, and whether there is one.
func (a Archive[T]) Get(s *Store, key string) (row T, found bool, err error) {
	err = s.view(func(tx *bbolt.Tx) error {
		value, err := archiveBucket.get(tx, []byte(a.prefix+key))
		if found = value != nil; found {
			row, err = a.decode(key, bytes.Clone(value))
		}
		return err
	})
	return row, found, err
}

// Scan is like [Table.Scan]. It holds a read transaction, so visit must neither
// wait on a client nor update the store.
func (a Archive[T]) Scan(s *Store, prefix string, visit func(key string, row T) bool) error {
	start := []byte(a.prefix + prefix)
	return s.view(func(tx *bbolt.Tx) error {
		return archiveBucket.scan(tx, start, func(key, value []byte) (bool, error) {
			if !bytes.HasPrefix(key, start) {
				return false, nil
			}
			name := string(key[len(a.prefix):])
			row, err := a.decode(name, bytes.Clone(value))
			return err == nil && visit(name, row), err
		})
	})
}

func compareRows(a, b RowChange) int { return strings.Compare(a.Key, b.Key) }
