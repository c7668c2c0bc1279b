// Package pushview is what a push may copy to another system: one application's
// view, narrowed by a scope, and where it has changed since the last copy.
package pushview

import (
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/policy"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
	"github.com/groupsd/groupsd/server/directory/internal/view"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/store/numset"
)

// Scope narrows an application's view to what may be copied into a
// system that anyone can read. It never widens it. Each ID in it stands for a
// group and all under it.
type Scope struct {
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
func (s Scope) Validate() error {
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
	v      *view.View
	scope  Scope
	groups store.Groups
	out    *policy.Outgoing
}

// New applies scope to snap. It fails, rather than be empty, for an
// application that can be sent no roster.
func New(source *view.Source, snap *store.Snapshot, scope Scope) (*Outlet, error) {
	app := snap.App(scope.App)
	if app == nil {
		return nil, view.UnknownMember(scope.App.Member())
	}
	o := &Outlet{v: source.ViewAt(snap, policy.CallerFor(app)), scope: scope}
	o.out = o.v.Outgoing(policy.Release{Stems: scope.Stems, Restricted: scope.Restricted, Confidential: scope.Confidential, Suppressed: scope.Suppressed})
	if !o.v.SendsRosters() {
		return nil, refusal.New(refusal.Unwilling, "%s is in %s, and so is sent no list of members", scope.App, schema.Authorizers)
	}
	var nums []store.GroupNum
	for g := range snap.Groups(0) {
		if o.out.Lets(g) {
			nums = append(nums, g.Num)
		}
	}
	o.groups = numset.Of(nums...)
	return o, nil
}

// Group is a group that may go out.
type Group struct {
	UUID                           uuid.UUID
	ID                             schema.GroupID
	DisplayName, Description, Mail string

	group *store.Group
}

// Groups returns the groups that may go out, of those that keep accepts.
func (o *Outlet) Groups(keep func(uuid.UUID) bool) (groups []Group) {
	for n := range o.groups.All() {
		if g := o.v.Snap.Group(n); keep(g.UUID) {
			groups = append(groups, Group{g.UUID, g.ID, g.DisplayName, g.FullDescription(), o.v.MailOf(g), g})
		}
	}
	return groups
}

// People returns the people who may go out as members of one of [Outlet.Groups].
// Managing a group lets out none of its hidden members.
func (o *Outlet) People(g Group) (people []schema.NetID) {
	l := o.out.ListingOf(g.group)
	for n := range g.group.Effective.All() {
		if s := o.v.Snap.Subject(n); s.Kind == schema.PersonMember && l.Shows(s) {
			people = append(people, schema.NetID(s.Name))
		}
	}
	return people
}
