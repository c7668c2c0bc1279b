package policy

import (
	"slices"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
)

// MayView reports whether the caller may view g's membership.
func (v *Viewer) MayView(g *store.Group) bool {
	if v.has(administers) || v.has(carriesMail) && v.MailEnabled(g) {
		return true
	}
	return v.meetsViewerRule(g) && (!g.Draws() || v.lineageOf(g).unseen.Empty())
}

// IsViewer reports whether the caller knows itself to meet g's own viewer rule. Being
// a viewer only as a member would tell of a place in a private source that is out of sight.
func (v *Viewer) IsViewer(g *store.Group) bool {
	if meets := v.meetsViewerRule(g); !meets || !g.Draws() {
		return meets
	}
	return v.viewsByPower(g) || v.Manages(g) ||
		slices.ContainsFunc(g.Holders(schema.Viewer), func(h store.Holder) bool { return h.Group != g.Num && v.is(h) }) ||
		!slices.ContainsFunc(v.Snap.PrivateSources(g).Slice(), func(n store.GroupNum) bool { return !v.meetsViewerRule(v.Snap.Group(n)) })
}

func (v *Viewer) viewsByPower(g *store.Group) bool {
	return v.has(administers) || v.has(carriesMail) && g.Exchange && g.Classification == schema.Public
}

// meetsViewerRule leaves aside what g draws on.
func (v *Viewer) meetsViewerRule(g *store.Group) bool {
	switch {
	case v.viewsByPower(g):
		return true
	case g.Kind == schema.CourseGroup:
		return v.has(readsCourses) || v.groups.Has(g.Num) || v.wasLastIn(g)
	case underFeedPolicy(g):
		return v.has(isEmployee | readings[g.Kind].power)
	}
	return v.holds(g, viewingRoles...)
}

var viewingRoles = []schema.Role{schema.Viewer, schema.Updater, schema.Admin}

// FeedViewers returns the groups whose members view g by its feed's policy, or nil if none covers it.
func (w *World) FeedViewers(g *store.Group) []schema.GroupID {
	switch {
	case g.Kind == schema.CourseGroup:
		return []schema.GroupID{g.ID, schema.CourseReaders}
	case underFeedPolicy(g):
		return []schema.GroupID{w.settings.Site.AffiliationGroup(schema.Employee), readings[g.Kind].group}
	}
	return nil
}

// SeesMakeup reports whether the caller may know how g's membership is put together.
func (v *Viewer) SeesMakeup(g *store.Group) bool { return v.MayView(g) || v.Manages(g) }

// UnseenSources returns what g draws on, at any depth, that keeps the caller from viewing it.
func (v *Viewer) UnseenSources(g *store.Group) store.Groups {
	if v.has(carriesMail) && v.MailEnabled(g) {
		return store.Groups{}
	}
	return v.lineageOf(g).unseen
}

// lineage sums up a group and what it draws on, at any depth. A source that is
// Gone counts as it did, or its going would tell who had been withheld.
type lineage struct {
	fed bool
	// private is a restricted or confidential one among them, or 0. secret tells
	// of such a one that is a self-service or rule group.
	private store.GroupNum
	secret  bool
	// unseen are the sources that need a right which the caller lacks, and lapsed
	// tells of a public self-service one among them.
	unseen store.Groups
	lapsed bool
	// unseenGone would be unseen under an exclusion or a grace, the only places
	// where a Gone group's last members count.
	unseenGone store.Groups
	// unseenPast would be unseen under a grace, which shows who has left them.
	unseenPast store.Groups
}

func ownLineage(g *store.Group) lineage {
	l := lineage{fed: g.Kind.Fed()}
	if g.Classification != schema.Public {
		l.private, l.secret = g.Num, IsSelfService(g) || g.Kind == schema.RuleGroup
	}
	return l
}

func (l *lineage) add(from lineage) {
	if l.private == 0 {
		l.private = from.private
	}
	l.fed, l.secret, l.lapsed = l.fed || from.fed, l.secret || from.secret, l.lapsed || from.lapsed
	l.unseen, l.unseenGone = l.unseen.Union(from.unseen), l.unseenGone.Union(from.unseenGone)
	l.unseenPast = l.unseenPast.Union(from.unseenPast)
}

func (v *Viewer) lineageOf(g *store.Group) lineage {
	l := ownLineage(g)
	if !g.Draws() && g.Origins.Empty() {
		return l
	}
	if known, ok := v.lineages[g.Num]; ok {
		return known
	}
	for n := range g.Origins.All() {
		origin := v.Snap.Group(n)
		if l.add(ownLineage(origin)); v.lacks(g, origin) {
			l.unseenGone = l.unseenGone.With(n)
		}
	}
	for n := range g.Sources().All() {
		source := v.Snap.Group(n)
		from := v.lineageOf(source)
		switch {
		case !v.lacks(g, source):
		case source.Gone:
			from.unseenGone = from.unseenGone.With(n)
		default:
			from.unseen, from.lapsed = from.unseen.With(n), from.lapsed || isOpen(source)
		}
		if v.hidesLeavers(source) {
			from.unseenPast = from.unseenPast.With(n)
		}
		if g.GraceOf(n) > 0 {
			from.unseen = from.unseen.Union(from.unseenPast).Union(from.unseenGone)
		} else if g.Exclude.Has(n) {
			from.unseen = from.unseen.Union(from.unseenGone)
		}
		l.add(from)
	}
	if v.lineages == nil {
		v.lineages = map[store.GroupNum]lineage{}
	}
	v.lineages[g.Num] = l
	return l
}

// isOpen reports whether g is a public self-service group, which its viewers may republish.
func isOpen(g *store.Group) bool { return !g.Kind.Fed() && g.Classification == schema.Public }

// lacks reports whether the caller lacks a right that it needs to see source through g.
func (v *Viewer) lacks(g, source *store.Group) bool {
	switch {
	case source.Classification == schema.Public && v.has(authorizes), isOpen(source) && v.has(carriesMail), v.IsViewer(source):
		return false
	case isOpen(source):
		return !v.republishes(g, source)
	}
	return true
}

// ViewingApps returns the applications that the caller can tell to have a role that
// views g, each as it is supposed to be.
func (v *Viewer) ViewingApps(g *store.Group) (apps []*Viewer) {
	holders := viewingHolders(g)
	for app := range v.Snap.Apps() {
		if !slices.ContainsFunc(holders, func(h store.Holder) bool {
			return h.Anyone || h.Subject == app.Num || v.Snap.MemberOf(app.Num).Has(h.Group)
		}) {
			continue
		}
		if supposed := v.Supposing(app); supposed.holds(g, viewingRoles...) {
			apps = append(apps, supposed)
		}
	}
	return apps
}
