package view

import (
	"context"
	"errors"
	"fmt"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
	"github.com/groupsd/groupsd/store"
)

// Receipt tells of a change that was made.
type Receipt struct {
	Warnings []string `json:"warnings,omitempty"`
	// Absent holds those who were to be removed, and were not there. Each has a warning.
	Absent []schema.Member `json:"-"`
}

// Draft is a change being planned.
type Draft struct {
	// Start is the caller's view of the state that the change will follow.
	Start   *View
	Change  store.ChangeSet
	receipt Receipt
}

// Update makes one atomic change. The caller's rights must be judged on the draft's
// view, not on v. plan must be quick, and may be called more than once.
func (v *View) Update(ctx context.Context, plan func(*Draft) error) (Receipt, error) {
	var d *Draft
	_, err := v.Store.Update(ctx, func(snap *store.Snapshot) (*store.ChangeSet, error) {
		d = &Draft{Start: v.ViewAt(snap, v.Caller()), Change: store.ChangeSet{Author: v.Author()}}
		if err := d.Start.NeedBound(); err != nil {
			return nil, err
		}
		return &d.Change, plan(d)
	})
	if err != nil {
		return Receipt{}, asRefusal(err)
	}
	return d.receipt, nil
}

func asRefusal(err error) error {
	if cycle, ok := errors.AsType[*store.CycleError](err); ok {
		return refusal.New(refusal.ConstraintViolation, "%v", cycle)
	}
	return err
}

// Preview returns the caller's view of the state that the change so far would give.
func (d *Draft) Preview() (*View, error) {
	snap, err := d.Start.Snap.Preview(&d.Change)
	if err != nil {
		return nil, err
	}
	return d.Start.ViewAt(snap, d.Start.Caller()), nil
}

// Add puts a change to a group in the draft.
func (d *Draft) Add(c store.GroupChange) { d.Change.Groups = append(d.Change.Groups, c) }

// Warn puts a warning on the receipt.
func (d *Draft) Warn(format string, args ...any) {
	d.receipt.Warnings = append(d.receipt.Warnings, fmt.Sprintf(format, args...))
}

// WarnAbsent tells that there was nothing to remove.
func (d *Draft) WarnAbsent(m schema.Member, id schema.GroupID) {
	d.Warn("%s was not a direct member of %s", m, id)
	d.receipt.Absent = append(d.receipt.Absent, m)
}

// Rehearse plans a change on v, and makes none.
func (v *View) Rehearse(plan func(*Draft) error) (Receipt, error) {
	d := &Draft{Start: v, Change: store.ChangeSet{Author: v.Author()}}
	if err := v.NeedBound(); err != nil {
		return Receipt{}, err
	}
	err := plan(d)
	return d.receipt, asRefusal(err)
}

// Attempt runs part of a plan, and takes back what that did to the groups and the warnings if it fails.
func (d *Draft) Attempt(part func() error) error {
	groups, warnings := len(d.Change.Groups), len(d.receipt.Warnings)
	err := part()
	if err != nil {
		d.Change.Groups, d.receipt.Warnings = d.Change.Groups[:groups], d.receipt.Warnings[:warnings]
	}
	return err
}
