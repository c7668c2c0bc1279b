package view

import (
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
	"github.com/groupsd/groupsd/store"
)

// NeedBound refuses the anonymous caller.
func (v *View) NeedBound() error {
	if !v.Bound() {
		return refusal.New(refusal.InsufficientAccess, "bind first: an anonymous caller may read only the root DSE and the subschema")
	}
	return nil
}

// NeedAdmin refuses an action to all but a service administrator.
func (v *View) NeedAdmin(action string) error {
	if !v.Administers() {
		return refusal.New(refusal.InsufficientAccess, "only a service administrator may %s", action)
	}
	return nil
}

// NeedGroup finds a group for a bound caller, to whom every group's name is known.
func (v *View) NeedGroup(id schema.GroupID) (*store.Group, error) {
	if err := v.NeedBound(); err != nil {
		return nil, err
	}
	g := v.Snap.GroupByID(id)
	if g == nil {
		return nil, &refusal.Error{Code: refusal.NoSuchObject, Message: string(id) + ": there is no such group", MatchedDN: v.GroupsDN()}
	}
	return g, nil
}

// NeedView refuses a caller who may not view g's members.
func (v *View) NeedView(g *store.Group) error {
	switch {
	case v.MayView(g):
		return nil
	case v.IsViewer(g):
		return refusal.New(refusal.InsufficientAccess, "%s draws on a group whose members you may not view", g.ID)
	}
	return refusal.New(refusal.InsufficientAccess, "you may not view the members of %s", g.ID)
}

// NeedRoster refuses a caller who may not be sent the list of g's members.
func (v *View) NeedRoster(g *store.Group) error {
	if !v.SendsRosters() {
		return refusal.New(refusal.InsufficientAccess, "an authorizer is not sent lists of members; ask about one person")
	}
	return v.NeedView(g)
}

// NeedNamed refuses a name that cannot be given anything. To one who manages
// a group it shows that a hidden NetID exists, and no more.
func (v *View) NeedNamed(m schema.Member) error {
	s := v.Snap.Named(m)
	if m.Kind == schema.AnyoneMember || v.Present(s) || m.Kind == schema.GroupMember && v.Snap.GroupByID(schema.GroupID(m.Name)) != nil {
		return nil
	}
	return UnknownMember(m)
}

// UnknownMember refuses a name that no one has, or none whom the caller may know of.
func UnknownMember(m schema.Member) *refusal.Error {
	what := map[schema.MemberKind]string{schema.PersonMember: "NetID in the people feed", schema.AppMember: "application", schema.GroupMember: "group"}
	return refusal.New(refusal.ConstraintViolation, "%s: there is no such %s", m.Name, what[m.Kind])
}

// Locate parses a DN and checks that the caller may ask about it.
func (v *View) Locate(dn string) (schema.Name, error) {
	name, err := v.Site.ParseDN(dn)
	switch {
	case err != nil:
		return name, refusal.New(refusal.InvalidDN, "the DN is not valid: %.200v", err)
	case name.Place == schema.AtRootDSE || name.Place == schema.AtSubschema:
		return name, nil
	}
	return name, v.NeedBound()
}

// AsJobReviewer returns the author under which a service administrator reviews
// jobs and their holds, and refuses anyone else.
func (v *View) AsJobReviewer() (store.Author, error) {
	return v.Author(), v.NeedAdmin("see and review the jobs")
}

// AsEventSender returns the author under which a member of u_groups_course-feed
// posts enrollment events, and refuses anyone else.
func (v *View) AsEventSender() (store.Author, error) {
	if !v.MayPostEvents() {
		return store.Author{}, refusal.New(refusal.InsufficientAccess, "only members of %s may post enrollment events", schema.CourseFeed)
	}
	return v.Author(), nil
}
