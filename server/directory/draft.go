package directory

import (
	"context"

	"github.com/groupsd/groupsd/server/directory/internal/view"
)

// draft is a change being planned. Its view is the caller's, of the state that
// the change so far would give.
type draft struct {
	*View
	*view.Draft
}

func (v *View) update(ctx context.Context, plan func(*draft) error) (Receipt, error) {
	return v.Update(ctx, func(d *view.Draft) error { return plan(&draft{&View{View: *d.Start, d: v.d}, d}) })
}

// advance brings the draft's view up to date with its change.
func (d *draft) advance() error {
	now, err := d.Preview()
	if err == nil {
		d.View = &View{View: *now, d: d.d}
	}
	return err
}
