// Package edit turns what a caller asks for into a checked change set.
package edit

import (
	"context"

	"github.com/groupsd/groupsd/server/directory/internal/view"
)

// Editor makes one caller's changes.
type Editor struct{ *view.View }

// draft is a change being planned. Its editor has the caller's view of the state
// that the change so far would give.
type draft struct {
	Editor
	*view.Draft
}

func (v Editor) update(ctx context.Context, plan func(*draft) error) (view.Receipt, error) {
	return v.Update(ctx, func(d *view.Draft) error { return plan(&draft{Editor{d.Start}, d}) })
}

// advance brings the draft's view up to date with its change.
func (d *draft) advance() error {
	now, err := d.Preview()
	if err == nil {
		d.View = now
	}
	return err
}
