package directory

import (
	"context"

	"github.com/groupsd/groupsd/server/directory/internal/ldapwrite"
	"github.com/groupsd/groupsd/server/directory/internal/query"
)

type (
	// Query is a search as the client sent it.
	Query = query.Query
	// Scope tells how far below its base a search reaches (RFC 4511, section 4.5.1.2).
	Scope = query.Scope
	// Page asks for one page (RFC 2696).
	Page = query.Page
	// SortKey is one key of a server-side sort (RFC 2891).
	SortKey = query.SortKey
	// Outcome is what a search says after its entries.
	Outcome = query.Outcome
	// EntryWriter receives a search's entries.
	EntryWriter = query.EntryWriter
	// Entry is one entry, trimmed to what the caller asked for and may see.
	Entry = query.Entry
	// Attribute is a name with its values.
	Attribute = query.Attribute
	// Memo keeps the wire form of a long list of values.
	Memo = query.Memo
)

// The values of [Scope].
const (
	BaseObject   = query.BaseObject
	SingleLevel  = query.SingleLevel
	WholeSubtree = query.WholeSubtree
	Subordinates = query.Subordinates
)

// Search sends w the entries that the caller sees and that match q.
func (v *View) Search(ctx context.Context, q *Query, w EntryWriter) (Outcome, error) {
	return v.tree.Search(ctx, q, w)
}

// Compare reports whether an entry, as the caller sees it, has a value.
func (v *View) Compare(ctx context.Context, dn, attribute, value string) (bool, error) {
	return v.tree.Compare(ctx, dn, attribute, value)
}

type (
	// Modification is one change to an attribute (RFC 4511, section 4.6).
	Modification = ldapwrite.Modification
	// ModifyOp is the operation of a [Modification], with LDAP's values.
	ModifyOp = ldapwrite.ModifyOp
)

// The values of [ModifyOp].
const (
	AddValues     = ldapwrite.AddValues
	DeleteValues  = ldapwrite.DeleteValues
	ReplaceValues = ldapwrite.ReplaceValues
)

func (v *View) writer() ldapwrite.Writer { return ldapwrite.Writer{Editor: v.editor()} }

// AddEntry creates the group that dn names, with the attributes that mods add.
func (v *View) AddEntry(ctx context.Context, dn string, mods []Modification) (Receipt, error) {
	return v.writer().AddEntry(ctx, dn, mods)
}

// ModifyEntry applies mods to a group in order, all or none.
func (v *View) ModifyEntry(ctx context.Context, dn string, mods []Modification) (Receipt, error) {
	return v.writer().ModifyEntry(ctx, dn, mods)
}

// DeleteEntry deletes the group that dn names.
func (v *View) DeleteEntry(ctx context.Context, dn string) (Receipt, error) {
	return v.writer().DeleteEntry(ctx, dn)
}

// RenameEntry renames the group that dn names.
func (v *View) RenameEntry(ctx context.Context, dn, newRDN, newSuperior string) (Receipt, error) {
	return v.writer().RenameEntry(ctx, dn, newRDN, newSuperior)
}
