// Package policy takes every access decision: may this caller see or do that?
// It does no I/O, words no refusal and knows no protocol. Its files follow the
// sections of docs/access.md.
package policy

import (
	"time"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/logic"
	"github.com/groupsd/groupsd/store"
)

// Settings are what a site chooses.
type Settings struct {
	Site               *schema.Site
	GuardStudentStatus bool
	Now                func() time.Time
}

// World is a snapshot with what all its viewers share. It is safe for concurrent use.
type World struct {
	Snap     *store.Snapshot
	settings Settings
	powers   []empowering
}

// NewWorld prepares to judge the callers of one snapshot.
func NewWorld(snap *store.Snapshot, settings Settings) *World {
	return &World{Snap: snap, settings: settings, powers: empowerings(snap, settings.Site)}
}

// Viewer answers for one caller at one moment. It is not safe for concurrent use.
type Viewer struct {
	*World
	// Me is nil for the anonymous caller and the operator.
	Me *store.Subject

	caller Caller
	groups store.Groups // Me's true memberships
	powers power
	// supposer is set if this viewer holds only what another knows of it.
	supposer *Viewer
	lineages map[store.GroupNum]lineage
}

// ViewerOf returns c's viewer. A caller whose login has ended has the anonymous one.
func (w *World) ViewerOf(c Caller) Viewer {
	if c.command && c.subject == 0 {
		return Viewer{World: w, caller: c, powers: adminPowers}
	}
	me := w.Snap.Subject(c.subject)
	if me == nil || !c.holdsFor(me, w.settings.Now) || c.via != nil && !new(w.ViewerOf(*c.via)).has(actsAs) {
		return Viewer{World: w}
	}
	v := Viewer{World: w, Me: me, caller: c, groups: w.Snap.MemberOf(me.Num)}
	v.empower()
	return v
}

// Supposing returns the viewer that s would be, if it were in only the groups
// that the caller knows it to be in. A warning about s must tell no more.
func (v *Viewer) Supposing(s *store.Subject) *Viewer {
	other := &Viewer{World: v.World, Me: s, caller: CallerFor(s), supposer: v}
	other.groups = v.Snap.MemberOf(s.Num).Filter(func(n store.GroupNum) bool {
		g := v.Snap.Group(n)
		return v.PlaceOf(s, g, Unnamed) == logic.True || v.Manages(g) && g.Direct.Has(s.Num)
	})
	other.empower()
	return other
}

// Caller returns who is asking, or the anonymous caller if their login has ended.
func (v *Viewer) Caller() Caller { return v.caller }

// Bound reports whether the caller is authenticated, and so sees every group's
// name and description, and every application.
func (v *Viewer) Bound() bool { return v.Me != nil || v.has(administers) }
