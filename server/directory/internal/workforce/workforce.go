// Package workforce keeps the grants, records, reports and audit trail of workforce data.
package workforce

import (
	"context"
	"sync"
	"sync/atomic"

	wf "github.com/groupsd/groupsd/schema/workforce"
	"github.com/groupsd/groupsd/server/directory/internal/query"
	"github.com/groupsd/groupsd/server/directory/internal/view"
	"github.com/groupsd/groupsd/store/records"
)

// Options configure workforce data. The zero value has the policy's
// defaults, and no key.
type Options struct {
	Config wf.Config
	Key    records.KeyFile
}

// Data is what a directory keeps of workforce data, and the mount of ou=workforce
// in its tree. It is safe for concurrent use.
type Data struct {
	Options
	source *view.Source
	engine *query.Engine
	top    *query.Fixed

	catalog atomic.Pointer[catalog]
	// building lets one caller make a catalog while the others wait, since that may read every record.
	building  sync.Mutex
	grantKeys atomic.Pointer[grantKeys]
}

// New returns the workforce data of source's store.
func New(source *view.Source, engine *query.Engine, opts Options) *Data {
	if defaults := wf.DefaultConfig(); opts.Config.MaxReportRows == 0 {
		opts.Config.MaxReportRows, opts.Config.ReviewDays = defaults.MaxReportRows, defaults.ReviewDays
	}
	return &Data{Options: opts, source: source, engine: engine, top: query.Unit("workforce", source.Site.Base())}
}

// Desk is where one caller grants, reads and reports on workforce data.
type Desk struct {
	*view.View
	data *Data
}

// Desk returns that of v's caller.
func (d *Data) Desk(v *view.View) Desk { return Desk{v, d} }

// draft is a change being planned, at the desk of the state that it will follow.
type draft struct {
	Desk
	*view.Draft
}

func (v Desk) update(ctx context.Context, plan func(*draft) error) (view.Receipt, error) {
	return v.Update(ctx, func(d *view.Draft) error { return plan(&draft{v.data.Desk(d.Start), d}) })
}
