package policy

import (
	"slices"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
)

// Release narrows an application's view to what may be copied into a system that
// anyone can read. Each ID in it stands for a group and all under it.
type Release struct {
	Stems, Restricted, Confidential []schema.GroupID
	Suppressed                      bool
}

// Outgoing applies a [Release] to one viewer. It is not safe for concurrent use.
type Outgoing struct {
	v       *Viewer
	release Release
	cleared map[store.GroupNum]bool
}

// Outgoing returns what of the caller's view may go out.
func (v *Viewer) Outgoing(r Release) *Outgoing { return &Outgoing{v, r, map[store.GroupNum]bool{}} }

// Lets reports whether g may go out.
func (o *Outgoing) Lets(g *store.Group) bool {
	return g.Kind != schema.FedStem && (len(o.release.Stems) == 0 || withinAny(g.ID, o.release.Stems)) && o.v.MayView(g) && o.Clears(g)
}

func withinAny(id schema.GroupID, stems []schema.GroupID) bool {
	return slices.ContainsFunc(stems, id.Within)
}

// Clears reports whether the release names every private group in g's lineage.
func (o *Outgoing) Clears(g *store.Group) bool {
	if !o.names(g) || slices.ContainsFunc(g.Origins.Slice(), func(n store.GroupNum) bool { return !o.names(o.v.Snap.Group(n)) }) {
		return false
	}
	if !g.Draws() {
		return true
	}
	ok, known := o.cleared[g.Num]
	if !known {
		ok = !slices.ContainsFunc(g.Sources().Slice(), func(n store.GroupNum) bool { return !o.Clears(o.v.Snap.Group(n)) })
		o.cleared[g.Num] = ok
	}
	return ok
}

func (o *Outgoing) names(g *store.Group) bool {
	return g.Classification == schema.Public ||
		g.Classification == schema.Restricted && withinAny(g.ID, o.release.Restricted) ||
		g.Classification == schema.Confidential && withinAny(g.ID, o.release.Confidential)
}

// Reach returns the highest rank that goes out in a group that draws on a fed one, or does not.
func (o *Outgoing) Reach(fed bool) schema.Exposure {
	if o.release.Suppressed {
		return o.v.reach(fed)
	}
	return new(Viewer).reach(fed)
}

// ListingOf returns whom g lists outside. Managing it lets out none of its hidden members.
func (o *Outgoing) ListingOf(g *store.Group) Listing {
	return Listing{reach: o.Reach(o.v.lineageOf(g).fed)}
}
