package directory

import (
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/policy"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
	"github.com/groupsd/groupsd/server/directory/internal/view"
)

// Caller is who has authenticated. It holds no rights: those are judged for each
// [View]. The zero Caller is anonymous.
type Caller = policy.Caller

// Operator returns the service administrator that commands act as.
func (d *Directory) Operator() Caller { return policy.ByCommand(0, 0) }

// OperatorAs returns a caller with the rights of a person or an application, for a command.
func (d *Directory) OperatorAs(m schema.Member) (Caller, error) {
	s := d.store.Snapshot().Named(m)
	if !policy.MayBind(s) {
		return Caller{}, view.UnknownMember(m)
	}
	return policy.ByCommand(s.Num, s.Since), nil
}

// ActAs returns a caller with a person's rights, other than those of a service
// administrator, for a member of u_groups_act-as. History names both.
func (v *View) ActAs(id schema.NetID) (Caller, error) {
	if !v.MayActForOthers() {
		return Caller{}, refusal.New(refusal.InsufficientAccess, "only members of %s may act for another person", schema.ActAs)
	}
	s := v.Snap.Person(id)
	if !policy.MayBind(s) {
		return Caller{}, refusal.New(refusal.InsufficientAccess, "%s is not a person who can be acted for", id)
	}
	return v.ActingFor(s), nil
}

// View is the directory as one caller may see and change it, at one moment. Take
// a new one for each operation. It is not safe for concurrent use.
type View struct {
	view.View
	d *Directory

	inquiry *recordInquiry // set only for a query that may reach workforce data
}

// View returns c's view. A caller whose login has ended has the anonymous one.
func (d *Directory) View(c Caller) *View { return &View{View: d.source.ViewOf(c), d: d} }

type (
	// Receipt tells of a change that was made.
	Receipt = view.Receipt
	// Assignment gives a role to a person, an application, a group or anyone.
	Assignment = view.Assignment
	// Senders tells who may mail a group: anyone, the members of some groups or, if neither is set, its
	// own members.
	Senders = view.Senders
)
