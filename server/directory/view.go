package directory

import (
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/policy"
	"github.com/groupsd/groupsd/server/directory/internal/tree"
	"github.com/groupsd/groupsd/server/directory/internal/view"
	"github.com/groupsd/groupsd/store"
)

// Caller is who has authenticated. It holds no rights: those are judged for each
// [View]. The zero Caller is anonymous.
type Caller = policy.Caller

// View is the directory as one caller may see and change it, at one moment. Take
// a new one for each operation. It is not safe for concurrent use.
type View struct {
	seen view.View
	d    *Directory
	tree tree.Reader
}

// View returns c's view. A caller whose login has ended has the anonymous one.
func (d *Directory) View(c Caller) *View { return d.open(d.source.ViewOf(c)) }

func (d *Directory) open(seen view.View) *View {
	v := &View{seen: seen, d: d}
	v.tree = d.tree.Reader(&v.seen)
	return v
}

type (
	// Receipt tells of a change that was made.
	Receipt = view.Receipt
	// Assignment gives a role to a person, an application, a group or anyone.
	Assignment = view.Assignment
	// Senders tells who may mail a group: anyone, the members of some groups or, if neither is set, its
	// own members.
	Senders = view.Senders
)

// Bound reports whether the caller is authenticated.
func (v *View) Bound() bool { return v.seen.Bound() }

// Self returns the caller's name, unless it is anonymous or the operator.
func (v *View) Self() (schema.Member, bool) { return v.seen.Self() }

// DN returns the caller's DN, or "" if it has none.
func (v *View) DN() string { return v.seen.DN() }

// MayAdminister refuses all but a service administrator.
func (v *View) MayAdminister() error { return v.seen.NeedAdmin("do this") }

// AsJobReviewer returns the author under which a service administrator reviews jobs and their holds,
// and refuses anyone else.
func (v *View) AsJobReviewer() (store.Author, error) { return v.seen.AsJobReviewer() }

// AsEventSender returns the author under which a member of u_groups_course-feed posts enrollment
// events, and refuses anyone else.
func (v *View) AsEventSender() (store.Author, error) { return v.seen.AsEventSender() }
