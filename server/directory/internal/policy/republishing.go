package policy

import (
	"slices"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
)

// republishes reports whether the caller can tell that an admin of g may still view
// its public source. It goes by what the caller may know: otherwise anyone could
// arrange two groups so that sight of one told of a place in any third.
func (v *Viewer) republishes(g, source *store.Group) bool {
	admins := g.Holders(schema.Admin)
	if len(admins) == 0 {
		return !g.Orphaned // the service administrators made it, and keep it
	}
	viewers := viewingHolders(source)
	present := func(h store.Holder) bool {
		return h.Subject != 0 && stays(v.Snap.Subject(h.Subject)) || h.Group != 0 && !v.Snap.Group(h.Group).Gone || h.Anyone
	}
	for _, admin := range slices.DeleteFunc(admins, func(h store.Holder) bool { return !present(h) }) {
		if admin.Anyone || slices.Contains(viewers, admin) || slices.Contains(viewers, store.Holder{Anyone: true}) || v.isAdminsGroup(admin) {
			return true
		}
		known := v.knownIn(admin, nil)
		if slices.ContainsFunc(viewers, func(viewer store.Holder) bool { return v.knownIn(viewer, source).meets(known, v.Snap) }) {
			return true
		}
	}
	return false
}

// Lapsed returns the public groups that g draws on itself, and that none of its
// admins may view for all that the caller knows.
func (v *Viewer) Lapsed(g *store.Group) store.Groups {
	return g.Sources().Filter(func(n store.GroupNum) bool {
		source := v.Snap.Group(n)
		return isOpen(source) && !source.Gone && !v.republishes(g, source)
	})
}

func viewingHolders(g *store.Group) (holders []store.Holder) {
	for _, grant := range g.Grants {
		if slices.Contains(viewingRoles, grant.Role) {
			holders = append(holders, grant.Holder)
		}
	}
	return holders
}

// isAdminsGroup is false of the group's members, since only they may know who they are.
func (v *Viewer) isAdminsGroup(h store.Holder) bool {
	admins := v.Snap.GroupByID(schema.Admins)
	return admins != nil && h.Group == admins.Num
}

// crowd is those of some subjects whose rank is within reach.
type crowd struct {
	subjects store.Subjects
	reach    schema.Exposure
}

func (c crowd) meets(other crowd, snap *store.Snapshot) bool {
	for n := range c.subjects.Intersect(other.subjects).All() {
		if snap.Subject(n).Exposure() <= min(c.reach, other.reach) {
			return true
		}
	}
	return false
}

// knownIn returns whom the caller may know a holder to stand for. The members of
// republished, which may be nil, are what it would be shown.
func (v *Viewer) knownIn(h store.Holder, republished *store.Group) crowd {
	g := v.Snap.Group(h.Group)
	switch {
	case g == nil:
		return crowd{store.Subjects{}.With(h.Subject), schema.Hidden}
	case g == republished && g.Gone:
		return crowd{g.Suspended, v.reachIn(g)}
	case g == republished:
		return crowd{g.Effective, v.reachIn(g)}
	case g.Kind == schema.AffiliationGroup && g.Classification == schema.Public && !v.settings.GuardStudentStatus:
		return crowd{g.Effective, schema.Listed} // any caller reads it in their entries
	}
	if fed, viewed := v.viewsOutright(g, map[store.GroupNum]bool{}); viewed {
		return crowd{g.Effective, v.reach(fed)}
	}
	return crowd{}
}

// viewsOutright is MayView without republishing, which could lead back to itself.
func (v *Viewer) viewsOutright(g *store.Group, seen map[store.GroupNum]bool) (fed, viewed bool) {
	fed, viewed, seen[g.Num] = g.Kind.Fed(), g.Origins.Empty() && v.IsViewer(g) && (v.supposer == nil || v.supposer.IsViewer(g)), true
	for n := range g.Sources().All() {
		if viewed && !seen[n] {
			sourceFed, sourceViewed := v.viewsOutright(v.Snap.Group(n), seen)
			fed, viewed = fed || sourceFed, sourceViewed
		}
	}
	return fed, viewed
}
