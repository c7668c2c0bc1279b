package directory

import (
	"context"
	"errors"
	"fmt"

	"github.com/groupsd/groupsd/store"
)

// Receipt tells of a change that was made.
type Receipt struct {
	Warnings []string `json:"warnings,omitempty"`
}

// draft is a change being planned. Its view is the caller's, of the state that
// the change so far would give.
type draft struct {
	*View
	start   *View // before any of the change
	change  store.ChangeSet
	receipt Receipt
}

// update makes one atomic change. The caller's rights are judged again, on the
// state that the change will follow.
func (v *View) update(ctx context.Context, plan func(*draft) error) (Receipt, error) {
	var d *draft
	_, err := v.d.store.Update(ctx, func(snap *store.Snapshot) (*store.ChangeSet, error) {
		now := v.d.viewOf(v.d.stateOf(snap), v.Caller())
		d = &draft{View: now, start: now, change: store.ChangeSet{Author: v.Author()}}
		if err := now.needBound(); err != nil {
			return nil, err
		}
		return &d.change, plan(d)
	})
	if err != nil {
		return Receipt{}, explainCycle(err)
	}
	return d.receipt, nil
}

func explainCycle(err error) error {
	if cycle, ok := errors.AsType[*store.CycleError](err); ok {
		return refuse(ConstraintViolation, "%v", cycle)
	}
	return err
}

// advance brings the draft's view up to date with its change.
func (d *draft) advance() error {
	snap, err := d.start.Snap.Preview(&d.change)
	if err == nil {
		d.View = d.d.viewOf(d.d.stateOf(snap), d.start.Caller())
	}
	return err
}

func (d *draft) add(c store.GroupChange) { d.change.Groups = append(d.change.Groups, c) }

func (d *draft) warn(format string, args ...any) {
	d.receipt.Warnings = append(d.receipt.Warnings, fmt.Sprintf(format, args...))
}
