package query

import (
	"context"

	"github.com/groupsd/groupsd/schema"
)

// Vocabulary gives the meaning of what a request names.
type Vocabulary interface {
	// Attribute finds an attribute type by name or OID, or returns nil.
	Attribute(name string) *schema.AttributeType
	// Resolve finds what an assertion's value stands for: dn if attr holds DNs, and otherwise key.
	Resolve(attr *schema.AttributeType, key string, dn schema.Name) Referent
}

// Referent is what a [Vocabulary] found. The engine only carries it to the entries.
type Referent struct {
	Name schema.Member
	// Number is 0 if nothing has the name. Numbers is for a value that several can share.
	Number  uint32
	Numbers []uint32
}

// Tree is the entries that one search may see.
type Tree interface {
	Vocabulary
	// Sections returns what a search covers. Their number and order must depend
	// only on the query, so that a paging cookie can count them.
	Sections(base schema.Name, scope Scope, t *Term) ([]Section, error)
	// SizeLimit bounds the entries of a search, over all its pages. 0: no limit.
	SizeLimit() int
	Paging() Paging
	// Fault tells that an entry could not be read, so that no order is kept of the rest.
	Fault() error
}

// Paging is what lets a search go on with its next page.
type Paging struct {
	// Asker stands for the caller, to whom alone a cookie is good.
	Asker string
	// Key seals cookies. It is the same on every node, and after a restart.
	Key    []byte
	Orders *Orders
}

// Branch is an entry directly under the tree's base with all below it, as one caller sees them.
type Branch interface {
	Top() Item
	// Find returns the entry at name's place or, with false, the nearest one above it.
	// For a place outside the branch it returns nil.
	Find(name schema.Name) (e Item, exact bool, err error)
	// Below appends what a search covers under Top. Its base may be anywhere, and
	// its scope is not BaseObject.
	Below(sections []Section, base schema.Name, scope Scope, t *Term) ([]Section, error)
}

// Graft is a branch for one request, with attributes of its own. It is handed the
// request to run, so that it can record it first or add to its answer.
type Graft interface {
	Branch
	Attribute(name string) *schema.AttributeType
	Fault() error
	Search(ctx context.Context, w EntryWriter, run func(EntryWriter) (Outcome, error)) (Outcome, error)
	Compare(ctx context.Context, run func() (bool, error)) (bool, error)
}

// A Section is a run of entries that a search passes through. It visits those
// that the caller sees and that may match, in order of a number that is stable
// across changes, from first on. An entry is good only during its visit.
type Section func(first uint32, visit func(number uint32, e Item) bool)

// Single is the section of one entry.
func Single(e Item) Section {
	return func(first uint32, visit func(uint32, Item) bool) {
		if first == 0 {
			visit(0, e)
		}
	}
}
