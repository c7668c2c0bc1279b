package directory

import (
	"github.com/groupsd/groupsd/server/directory/internal/pushview"
	"github.com/groupsd/groupsd/store"
)

type (
	// Outlet is what may go out under a scope, at one moment.
	Outlet = pushview.Outlet
	// OutletScope narrows an application's view to what may be copied into a system that anyone can read.
	OutletScope = pushview.Scope
	// OutletGroup is a group that may go out.
	OutletGroup = pushview.Group
	// OutletPosition is how far a copy of an outlet has come.
	OutletPosition = pushview.Position
	// OutletChanges tells where a copy may differ from the outlet.
	OutletChanges = pushview.Changes
)

// Outlet applies scope to snap. It fails, rather than be empty, for an
// application that can be sent no roster.
func (d *Directory) Outlet(snap *store.Snapshot, scope OutletScope) (*Outlet, error) {
	return pushview.New(d.source, snap, scope)
}
