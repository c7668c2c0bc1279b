package directory

import (
	"context"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/explain"
	"github.com/groupsd/groupsd/server/directory/internal/view"
)

type (
	// ReviewSheet is what a reviewer of a group reads.
	ReviewSheet = explain.ReviewSheet
	// Reviewed is a direct member or a nested group, with what the caller may know that bears on keeping
	// it.
	Reviewed = explain.Reviewed
	// Concern is a reason to look twice at a member.
	Concern = explain.Concern
	// Confirmation tells who confirmed which members.
	Confirmation = explain.Confirmation
	// Overdue is a group whose review is.
	Overdue = explain.Overdue
)

// The values of [Concern].
const (
	HasLeft       = explain.HasLeft
	NewDepartment = explain.NewDepartment
	NewRole       = explain.NewRole
)

// Review tells when a group's members must next be confirmed.
type Review = view.Review

// ReviewSheet returns a group's, for one who manages it.
func (v *View) ReviewSheet(id schema.GroupID) (*ReviewSheet, error) {
	return v.reader().ReviewSheet(id)
}

// OverdueGroups returns, in order of ID, those that the caller manages or has under its stems.
func (v *View) OverdueGroups(prefix string) ([]Overdue, error) {
	return v.reader().OverdueGroups(prefix)
}

// Confirm removes some of a group's direct members, and records that the caller confirms the rest.
// mark, unless it is empty, is that of the list which the caller read.
func (v *View) Confirm(ctx context.Context, id schema.GroupID, mark string, remove []schema.Member) (Receipt, error) {
	return v.editor().Confirm(ctx, id, mark, remove)
}

// EndUnconfirmed removes, for the operator, the members of each group that has passed its deadline,
// other than those added since the review fell due.
func (v *View) EndUnconfirmed(ctx context.Context) (lapsed []schema.GroupID, err error) {
	return v.editor().EndUnconfirmed(ctx)
}
