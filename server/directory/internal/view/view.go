// Package view is what the directory's rooms stand on: one caller's sight of one
// snapshot, the policy's answers worded as refusals, and the one way to make a change.
package view

import (
	"sync/atomic"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/bounded"
	"github.com/groupsd/groupsd/server/directory/internal/policy"
	"github.com/groupsd/groupsd/server/directory/internal/query"
	"github.com/groupsd/groupsd/store"
)

// Settings are what every room may know of the site.
type Settings struct {
	Store                 *store.Store
	Site                  *schema.Site
	MailDomain            string
	GIDBase, MaxRuleBytes int
	GuardStudentStatus    bool
	// Loaders may be nil.
	Loaders Loaders
}

// Loaders knows the stems that are kept for loaders, whether or not they have run.
type Loaders interface {
	// LoaderOf names the loader whose stem id is or stands under, or returns "".
	LoaderOf(id schema.GroupID) string
}

// Source hands out views of a store. It is safe for concurrent use.
type Source struct {
	Settings
	latest atomic.Pointer[shared]
}

// shared is a snapshot with what all views of it share. Since it is replaced
// with the snapshot, nothing kept here outlives a change of data or rights.
type shared struct {
	world   *policy.World
	rosters bounded.Cache[rosterKey, Roster]
	orders  query.Orders
}

func (s *Source) sharedBy(snap *store.Snapshot) *shared {
	if latest := s.latest.Load(); latest != nil && latest.world.Snap == snap {
		return latest
	}
	return &shared{world: policy.NewWorld(snap, policy.Settings{Site: s.Site, GuardStudentStatus: s.GuardStudentStatus, Now: s.Store.Now})}
}

// GroupsDN returns the DN that every group stands under.
func (s *Source) GroupsDN() string { return "ou=groups," + s.Site.Base() }

// View is one caller's sight of one snapshot. It is not safe for concurrent use.
type View struct {
	policy.Viewer
	*Source
	shared *shared
}

// ViewOf returns c's view of the present. A caller whose login has ended has the anonymous one.
func (s *Source) ViewOf(c policy.Caller) View {
	now := s.sharedBy(s.Store.Snapshot())
	if s.latest.Load() != now {
		s.latest.Store(now)
	}
	return View{now.world.ViewerOf(c), s, now}
}

// ViewAt returns c's view of a snapshot, which need not be the latest.
func (s *Source) ViewAt(snap *store.Snapshot, c policy.Caller) *View {
	then := s.sharedBy(snap)
	return &View{then.world.ViewerOf(c), s, then}
}

// Orders returns where searches of this snapshot keep their order.
func (v *View) Orders() *query.Orders { return &v.shared.orders }

// Self returns the caller's name, unless it is anonymous or the operator.
func (v *View) Self() (schema.Member, bool) {
	if v.Me == nil {
		return schema.Member{}, false
	}
	return v.Me.Member(), true
}

// DN returns the caller's DN, or "" if it has none.
func (v *View) DN() string {
	if v.Me == nil {
		return ""
	}
	return v.Site.DN(v.Me.Member())
}
