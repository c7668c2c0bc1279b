package login

import (
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/policy"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
	"github.com/groupsd/groupsd/server/directory/internal/view"
)

// Operator returns the service administrator that commands act as.
func (g *Gate) Operator() policy.Caller { return policy.ByCommand(0, 0) }

// OperatorAs returns a caller with the rights of a person or an application, for a command.
func (g *Gate) OperatorAs(m schema.Member) (policy.Caller, error) {
	s := g.Store.Snapshot().Named(m)
	if !policy.MayBind(s) {
		return policy.Caller{}, view.UnknownMember(m)
	}
	return policy.ByCommand(s.Num, s.Since), nil
}

// ActAs returns a caller with a person's rights, other than those of a service
// administrator, for a member of u_groups_act-as. History names both.
func (v Accounts) ActAs(id schema.NetID) (policy.Caller, error) {
	if !v.MayActForOthers() {
		return policy.Caller{}, refusal.New(refusal.InsufficientAccess, "only members of %s may act for another person", schema.ActAs)
	}
	s := v.Snap.Person(id)
	if !policy.MayBind(s) {
		return policy.Caller{}, refusal.New(refusal.InsufficientAccess, "%s is not a person who can be acted for", id)
	}
	return v.ActingFor(s), nil
}

// Vouched returns the caller for a person whom a trusted identity provider has
// authenticated. It serves until the person leaves.
func (g *Gate) Vouched(id schema.NetID) (policy.Caller, error) {
	s := g.Store.Snapshot().Person(id)
	if !policy.MayBind(s) {
		return policy.Caller{}, refusal.New(refusal.InvalidCredentials, "%s is not in the people feed", id)
	}
	return policy.CallerFor(s), nil
}
