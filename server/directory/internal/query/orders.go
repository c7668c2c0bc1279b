package query

import (
	"crypto/sha256"

	"github.com/groupsd/groupsd/server/directory/internal/bounded"
)

// SortValue is an entry's value for one key, after a mark that puts a missing one last.
type SortValue string

const (
	PresentMark SortValue = "+"
	MissingMark SortValue = "-"
)

// SortedEntry is where a matching entry is, and what it sorts by.
type SortedEntry struct {
	Section int32
	Number  uint32
	Keys    []SortValue
}

// Orders keeps the order of sorted searches between their pages. It must end with the data.
type Orders = bounded.Cache[[sha256.Size]byte, []SortedEntry]
