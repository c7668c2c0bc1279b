// Package query runs LDAP's searches and compares: filters, attribute lists, sorting,
// paging and limits. It knows no person, group or right; a [Tree] gives it the entries.
package query

import (
	"time"

	"github.com/groupsd/groupsd/schema"
)

// Scope tells how far below its base a search reaches (RFC 4511, section 4.5.1.2).
type Scope uint8

// The scopes, with LDAP's values.
const (
	BaseObject Scope = iota
	SingleLevel
	WholeSubtree
	Subordinates // the subtree without its base
)

// Query is a search as the client sent it.
type Query struct {
	Base       string
	Scope      Scope
	Filter     schema.Filter
	Attributes []string
	TypesOnly  bool
	SizeLimit  int           // 0: none
	TimeLimit  time.Duration // 0: none
	Page       *Page         // nil: not paged
	Sort       []SortKey
	// SortCritical fails a search that cannot be sorted, instead of answering unsorted.
	SortCritical bool
}

// Page asks for one page (RFC 2696). The cookie holds the whole position, so
// the next page may come over another connection.
type Page struct {
	Size   int
	Cookie []byte
}

// SortKey is one key of a server-side sort (RFC 2891).
type SortKey struct {
	Attribute string
	Rule      string
	Reverse   bool
}
