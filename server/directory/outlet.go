package directory

import (
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/store/numset"
)

// OutletScope narrows an application's view to what may be copied into a
// system that anyone can read. It never widens it. Each ID in it stands for a
// group and all under it.
type OutletScope struct {
	App schema.AppName `toml:"app"`
	// Stems, if not empty, holds every group that goes out.
	Stems []schema.GroupID `toml:"stems"`
	// Restricted and Confidential hold the groups of each class that may go
	// out, or be drawn on by one that does.
	Restricted   []schema.GroupID `toml:"restricted"`
	Confidential []schema.GroupID `toml:"confidential"`
	// Suppressed lets out the suppressed people whom the application finds listed.
	Suppressed bool `toml:"suppressed"`
}

// Validate names a setting that cannot be used.
func (s OutletScope) Validate() error {
	if app, err := schema.ParseAppName(string(s.App)); err != nil || app != s.App {
		return fmt.Errorf("app: %.80q is not an application's name, in lower case", s.App)
	}
	for _, id := range slices.Concat(s.Stems, s.Restricted, s.Confidential) {
		if parsed, err := schema.ParseGroupID(string(id)); err != nil || parsed != id {
			return fmt.Errorf("stems, restricted and confidential take group IDs in lower case, and %.140q is not one", id)
		}
	}
	return nil
}

// Outlet is what may go out under a scope, at one moment. It is not safe for concurrent use.
type Outlet struct {
	v       *View
	scope   OutletScope
	groups  store.Groups
	cleared map[store.GroupNum]bool
}

// Outlet applies scope to snap. It fails, rather than be empty, for an
// application that can be sent no roster.
func (d *Directory) Outlet(snap *store.Snapshot, scope OutletScope) (*Outlet, error) {
	app := snap.App(scope.App)
	if app == nil {
		return nil, unknownMember(scope.App.Member())
	}
	o := &Outlet{v: d.viewOf(d.stateOf(snap), callerFor(app)), scope: scope, cleared: map[store.GroupNum]bool{}}
	if !o.v.sendsRosters() {
		return nil, refuse(Unwilling, "%s is in %s, and so is sent no list of members", scope.App, schema.Authorizers)
	}
	var nums []store.GroupNum
	for g := range snap.Groups(0) {
		if g.Kind != schema.FedStem && (len(scope.Stems) == 0 || withinAny(g.ID, scope.Stems)) && o.v.mayView(g) && o.clears(g) {
			nums = append(nums, g.Num)
		}
	}
	o.groups = numset.Of(nums...)
	return o, nil
}

func withinAny(id schema.GroupID, stems []schema.GroupID) bool {
	return slices.ContainsFunc(stems, id.Within)
}

// clears reports whether the scope names every private group in g's lineage.
func (o *Outlet) clears(g *store.Group) bool {
	switch {
	case g.Classification == schema.Restricted && !withinAny(g.ID, o.scope.Restricted),
		g.Classification == schema.Confidential && !withinAny(g.ID, o.scope.Confidential):
		return false
	case !g.Draws():
		return true
	}
	ok, known := o.cleared[g.Num]
	if !known {
		ok = !slices.ContainsFunc(g.Sources().Slice(), func(n store.GroupNum) bool { return !o.clears(o.v.snap.Group(n)) })
		o.cleared[g.Num] = ok
	}
	return ok
}

// reach is [View.reach], or that of a caller with no powers.
func (o *Outlet) reach(fed bool) schema.Exposure {
	if o.scope.Suppressed {
		return o.v.reach(fed)
	}
	return new(View).reach(fed)
}

// OutletGroup is a group that may go out.
type OutletGroup struct {
	UUID                           uuid.UUID
	ID                             schema.GroupID
	DisplayName, Description, Mail string

	group *store.Group
}

// Groups returns the groups that may go out, of those that keep accepts.
func (o *Outlet) Groups(keep func(uuid.UUID) bool) (groups []OutletGroup) {
	for n := range o.groups.All() {
		if g := o.v.snap.Group(n); keep(g.UUID) {
			groups = append(groups, OutletGroup{g.UUID, g.ID, g.DisplayName, g.FullDescription(), o.v.mailOf(g), g})
		}
	}
	return groups
}

// People returns the people who may go out as members of one of [Outlet.Groups].
// Managing a group lets out none of its hidden members.
func (o *Outlet) People(g OutletGroup) (people []schema.NetID) {
	reach := o.reach(o.v.lineageOf(g.group).fed)
	for n := range g.group.Effective.All() {
		if s := o.v.snap.Subject(n); s.Kind == schema.PersonMember && s.Exposure() <= reach {
			people = append(people, schema.NetID(s.Name))
		}
	}
	return people
}
