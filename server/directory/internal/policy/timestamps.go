package policy

import (
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
)

// A time that a caller reads moves whenever what it is sent changes, since clients
// trust their caches until then, and for nothing that is hidden from it.

// GroupModified returns when what the caller sees of g, apart from its members, last changed.
func (v *Viewer) GroupModified(g *store.Group) store.Stamp {
	if g.HiddenAdminsModified > g.Modified && (v.has(seesEveryone) || v.IsAdmin(g)) {
		return g.HiddenAdminsModified
	}
	return g.Modified
}

// RosterModified returns when the roster that the caller sees last changed, or 0 if it sees none.
func (v *Viewer) RosterModified(g *store.Group) store.Stamp {
	if !v.MayView(g) {
		return 0
	}
	modified := max(g.Created, g.RosterModified[v.reachIn(g)])
	if g.RollModified > modified && v.Manages(g) {
		return g.RollModified
	}
	return modified
}

// SeesRosterChange reports whether a change set touched the roster of g that the caller sees.
func (v *Viewer) SeesRosterChange(e *store.Entry, g *store.Group) bool {
	return v.MayView(g) && (e.Rosters[v.reachIn(g)].Has(g.Num) || e.Rolls.Has(g.Num) && v.Manages(g))
}

// SightModified returns when the caller may last have gained or lost a right that bears on g.
func (v *Viewer) SightModified(g *store.Group) store.Stamp {
	if v.Me == nil {
		return 0
	}
	modified := max(v.powersModified(), v.rolesModified(g))
	if g.Draws() && v.IsViewer(g) {
		modified = max(modified, v.sourcesModified(g, map[store.GroupNum]bool{}))
	}
	return modified
}

func (v *Viewer) powersModified() store.Stamp {
	turns := v.Snap.Turns(v.Me.Num)
	modified := turns.Forgotten
	for _, e := range v.World.powers {
		modified = max(modified, turns.Last(e.group))
	}
	return modified
}

// rolesModified follows [Viewer.IsViewer].
func (v *Viewer) rolesModified(g *store.Group) store.Stamp {
	turns := v.Snap.Turns(v.Me.Num)
	modified := max(g.Regranted, turns.Last(g.Num))
	for _, h := range viewingHolders(g) {
		modified = max(modified, turns.Last(h.Group))
	}
	return modified
}

// sourcesModified follows the links below g, as far as the caller sees through them.
func (v *Viewer) sourcesModified(g *store.Group, seen map[store.GroupNum]bool) store.Stamp {
	modified := g.Relinked
	seen[g.Num] = true
	for n := range g.Sources().Union(g.Origins).All() {
		source := v.Snap.Group(n)
		modified = max(modified, v.rolesModified(source))
		if g.Origins.Has(n) || v.lacks(g, source) {
			modified = max(modified, source.Modified) // it may have been classified
		} else if !seen[n] {
			modified = max(modified, v.sourcesModified(source, seen))
		}
		if isOpen(source) && !v.has(authorizes|carriesMail) && !v.IsViewer(source) {
			modified = max(modified, v.republishingModified(g, source))
		}
	}
	return modified
}

// republishingModified follows [Viewer.republishes].
func (v *Viewer) republishingModified(g, source *store.Group) store.Stamp {
	const mostAdmins = 1000
	modified := g.Modified
	for _, admin := range g.Holders(schema.Admin) {
		known := v.knownIn(admin, nil)
		if admin.Group != 0 && !known.subjects.Empty() {
			modified = max(modified, v.Snap.Group(admin.Group).RosterModified[known.reach])
		}
		if known.subjects.Len() > mostAdmins {
			continue
		}
		for n := range known.subjects.All() {
			if v.Snap.Subject(n).Exposure() <= min(known.reach, v.reachIn(source)) {
				modified = max(modified, v.Snap.Turns(n).Last(source.Num))
			}
		}
	}
	for _, viewer := range viewingHolders(source) {
		if known := v.knownIn(viewer, nil); viewer.Group != 0 && !known.subjects.Empty() && !v.republishes(g, source) {
			modified = max(modified, v.Snap.Group(viewer.Group).RosterModified[known.reach])
		}
	}
	return modified
}

// PersonModified returns when the parts of s that the caller sees last changed.
func (v *Viewer) PersonModified(s *store.Subject, seen Facets) store.Stamp {
	modified := s.NameModified
	if v.Me != nil && s != v.Me {
		modified = max(modified, v.powersModified())
	}
	if !v.seesWhole(s) {
		modified = max(modified, s.SuppressionModified)
	}
	if seen&Address != 0 {
		modified = max(modified, s.AddressModified)
	}
	if seen&Role != 0 {
		modified = max(modified, s.RoleModified)
	}
	return modified
}
