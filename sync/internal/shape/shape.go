// Package shape sums up a feed in a few numbers for each column: enough to tell
// that the next delivery has lost, blanked or swapped one, and too few to give
// back a value.
package shape

import (
	"slices"
	"strings"

	"github.com/cespare/xxhash/v2"
)

// Table is the shape of one delivery of a feed. It is stored, so the hashing must not change.
type Table struct {
	Rows int `json:"rows"`
	// Digest is the same for the same rows in any order. It is 0 for a private feed.
	Digest  uint64   `json:"digest,omitempty"`
	Columns []Column `json:"columns,omitempty"`

	private bool
}

// Column is the shape of one column.
type Column struct {
	Name string `json:"name"`
	// Filled counts the cells that are not blank.
	Filled int `json:"filled"`
	// Sketch is a count sketch of their values.
	Sketch [32]int32 `json:"sketch"`

	at int
}

// New returns an empty table. Of a private one's values only the lengths count,
// since a hash of a short secret can be guessed.
func New(private bool) *Table { return &Table{private: private} }

// Watch adds the column that stands at a place in each row.
func (t *Table) Watch(name string, at int) { t.Columns = append(t.Columns, Column{Name: name, at: at}) }

// Add counts a row.
func (t *Table) Add(cells []string) {
	const mixer = 0x9e3779b97f4a7c15
	var row uint64
	for i := range t.Columns {
		c := &t.Columns[i]
		var hash uint64
		if text := c.textIn(cells); text != "" {
			if hash = uint64(len(text)) * mixer; !t.private {
				hash = xxhash.Sum64String(text)
			}
			c.Filled++
			c.Sketch[hash>>59] += int32(hash>>58&1)*2 - 1
		}
		row = (row ^ hash) * mixer
		row ^= row >> 32
	}
	if t.Rows++; !t.private {
		t.Digest += row
	}
}

func (c *Column) textIn(cells []string) string {
	if c.at >= len(cells) {
		return ""
	}
	if text := strings.TrimSpace(cells[c.at]); text != "NULL" && text != `\N` {
		return text
	}
	return ""
}

func (t *Table) column(name string) *Column {
	if at := slices.IndexFunc(t.Columns, func(c Column) bool { return c.Name == name }); at >= 0 {
		return &t.Columns[at]
	}
	return nil
}
