package directory

import (
	"context"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/edit"
)

type (
	// ListChange changes a group's direct members by a list that was pasted or uploaded.
	ListChange = edit.ListChange
	// ListAction is what to do with those on a list.
	ListAction = edit.ListAction
	// ListPlan is what a [ListChange] comes to.
	ListPlan = edit.ListPlan
	// ListEntry is one name on a list, or a member who goes for not being on it.
	ListEntry = edit.ListEntry
	// ListOutcome is what a [ListChange] does about one entry.
	ListOutcome = edit.Outcome
)

// The values of [ListAction] and [ListOutcome].
const (
	AddList     = edit.AddList
	RemoveList  = edit.RemoveList
	ReplaceList = edit.ReplaceList

	EntryAdded    = edit.Added
	EntryRenewed  = edit.Renewed
	EntryRemoved  = edit.Removed
	EntryKept     = edit.Kept
	EntryAbsent   = edit.Absent
	EntryBarred   = edit.Barred
	EntryNotFound = edit.NotFound
)

// PreviewList returns what c would do, or the refusal that it would meet.
func (v *View) PreviewList(id schema.GroupID, c ListChange) (*ListPlan, Receipt, error) {
	return v.editor().PreviewList(id, c)
}

// ApplyList makes the change, unless accept refuses its plan. accept must be quick, and may be called
// more than once.
func (v *View) ApplyList(ctx context.Context, id schema.GroupID, c ListChange, accept func(*ListPlan) error) (*ListPlan, Receipt, error) {
	return v.editor().ApplyList(ctx, id, c, accept)
}
