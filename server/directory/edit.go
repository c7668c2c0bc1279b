package directory

import (
	"context"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/edit"
)

type (
	// Edit is an atomic change to one group.
	Edit = edit.Edit
	// Naming asks for a name outside any stem, which only a service administrator may give.
	Naming = edit.Naming
	// RuleTrial tells whom a rule would give a group.
	RuleTrial = edit.RuleTrial
	// Newcomer tells what adding someone to a group would come to.
	Newcomer = edit.Newcomer
	// Undeletion says how to bring back a deleted group.
	Undeletion = edit.Undeletion
	// Offboarding asks to take a person out of the groups that the caller has the right to change.
	Offboarding = edit.Offboarding
	// Offboarded tells of an [Offboarding].
	Offboarded = edit.Offboarded
	// Parting is what a person loses in one group.
	Parting = edit.Parting
)

// The values of [Naming] and [Newcomer].
const (
	UnderStem = edit.UnderStem
	Exception = edit.Exception
	TopLevel  = edit.TopLevel

	Welcome    = edit.Welcome
	AlreadyIn  = edit.AlreadyIn
	Unknown    = edit.Unknown
	Ineligible = edit.Ineligible
)

// Init creates the top-level stems and service groups that are missing.
func (d *Directory) Init(ctx context.Context) error { return edit.Init(ctx, d.source) }

func (v *View) editor() edit.Editor { return edit.Editor{View: &v.seen} }

// ReviseGroup is like [View.EditGroup], for an edit that depends on the group's
// state: decide gets the caller's view of the state that the edit will follow.
// It must be quick, and may be called more than once.
func (v *View) ReviseGroup(ctx context.Context, id schema.GroupID, decide func(*View) (Edit, error)) (Receipt, error) {
	return v.editor().ReviseGroup(ctx, id, func(now edit.Editor) (Edit, error) { return decide(v.d.open(*now.View)) })
}

// EditGroup applies e to a group, or refuses all of it.
func (v *View) EditGroup(ctx context.Context, id schema.GroupID, e Edit) (Receipt, error) {
	return v.editor().EditGroup(ctx, id, e)
}

// CreateGroup makes a group, with the caller as its admin and its own members as its viewers, and
// applies e to it.
func (v *View) CreateGroup(ctx context.Context, id schema.GroupID, naming Naming, e Edit) (Receipt, error) {
	return v.editor().CreateGroup(ctx, id, naming, e)
}

// RenameGroup gives a group a new ID, and carries the groups under it along.
func (v *View) RenameGroup(ctx context.Context, id, newID schema.GroupID, naming Naming) (Receipt, error) {
	return v.editor().RenameGroup(ctx, id, newID, naming)
}

// DeleteGroup deletes a group that has none under it and that no other needs.
func (v *View) DeleteGroup(ctx context.Context, id schema.GroupID) (Receipt, error) {
	return v.editor().DeleteGroup(ctx, id)
}

// CutGroup removes, for an admin of id, every link and role by which other uses it.
func (v *View) CutGroup(ctx context.Context, id, other schema.GroupID) (Receipt, error) {
	return v.editor().CutGroup(ctx, id, other)
}

// CutAndDeleteGroup is like [View.DeleteGroup], but first cuts off every group that uses it.
func (v *View) CutAndDeleteGroup(ctx context.Context, id schema.GroupID) (Receipt, error) {
	return v.editor().CutAndDeleteGroup(ctx, id)
}

// RenamePerson gives someone another NetID, for a service administrator.
func (v *View) RenamePerson(ctx context.Context, from, to schema.NetID) (Receipt, error) {
	return v.editor().RenamePerson(ctx, from, to)
}

// TryRule tells a service administrator what a rule would do to a rule group or, with no id, to a new one.
func (v *View) TryRule(id schema.GroupID, text string) (*RuleTrial, error) {
	return v.editor().TryRule(id, text)
}

// Sift judges each of a list that the caller means to add to a group, so that one misspelt name need
// not refuse the rest.
func (v *View) Sift(id schema.GroupID, members []schema.Member) ([]Newcomer, error) {
	return v.editor().Sift(id, members)
}

// Recognise is like [schema.Site.ParseMember], but takes a bare name for a group's if it has _ and
// there is such a group, and for an application's if it has a dot and there is such an application.
func (v *View) Recognise(text string) (schema.Member, error) { return v.editor().Recognise(text) }

// MayChangeMembers refuses a caller who may neither manage a group's members, nor join or leave it.
func (v *View) MayChangeMembers(id schema.GroupID) error { return v.editor().MayChangeMembers(id) }

// MayChangeSettings refuses a caller who is no admin of a group and cannot become one.
func (v *View) MayChangeSettings(id schema.GroupID) error { return v.editor().MayChangeSettings(id) }

// Undo reverses what a change did to a group, as a new change under the caller's rights of today.
func (v *View) Undo(ctx context.Context, id schema.GroupID, change uint64) (Receipt, error) {
	return v.editor().Undo(ctx, id, change)
}

// Undelete brings back a deleted group with its UUID, number and history.
func (v *View) Undelete(ctx context.Context, id schema.GroupID, u Undeletion) (Receipt, error) {
	return v.editor().Undelete(ctx, id, u)
}

// Offboard removes a person's direct memberships and roles, in one change.
func (v *View) Offboard(ctx context.Context, o Offboarding) (done Offboarded, err error) {
	return v.editor().Offboard(ctx, o)
}
