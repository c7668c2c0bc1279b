package query

import (
	"sync"

	"github.com/groupsd/groupsd/server/directory/internal/refusal"
)

// Outcome is what a search says after its entries. It is valid beside an error too.
type Outcome struct {
	Cookie     []byte // empty after the last page
	Diagnostic string
	// SortFault says why the entries were not sorted, and SortAttribute for
	// which key. It is zero if they were, or if no order was asked for.
	SortFault     refusal.Code
	SortAttribute string
}

// EntryWriter receives a search's entries. An error from it ends the search and
// is returned as it is.
type EntryWriter interface {
	// WriteEntry must not keep the entry or its slices.
	WriteEntry(*Entry) error
}

// Entry is one entry, trimmed to what the caller asked for and may see. Its DN
// is the concatenation of the three parts of Name.
type Entry struct {
	Name       [3]string
	Attributes []Attribute
}

// DN returns the entry's DN.
func (e *Entry) DN() string { return e.Name[0] + e.Name[1] + e.Name[2] }

// Attribute is a name with its values. Each value is Head + Values[i] + Tail,
// so that a roster is sent without building its DNs.
type Attribute struct {
	Name       string
	Head, Tail string
	Values     []string
	// More, if not nil, holds further values with another head and tail. Its
	// name and memo are not set.
	More *Attribute
	// Memo, if not nil, is shared by all who are sent exactly these values.
	Memo *Memo
}

// Strings returns the whole values.
func (a *Attribute) Strings() []string {
	var values []string
	for ; a != nil; a = a.More {
		for _, v := range a.Values {
			values = append(values, a.Head+v+a.Tail)
		}
	}
	return values
}

// Memo keeps the wire form of a long list of values. It ends with the snapshot
// that the values came from.
type Memo struct {
	once    sync.Once
	encoded []byte
}

// Bytes returns what encode gave the first time. The result must not be changed.
func (m *Memo) Bytes(encode func() []byte) []byte {
	m.once.Do(func() { m.encoded = encode() })
	return m.encoded
}

func (a *Attribute) count() (n int) {
	for ; a != nil; a = a.More {
		n += len(a.Values)
	}
	return n
}
