package directory

import (
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/policy"
	"github.com/groupsd/groupsd/store"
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
		return Caller{}, unknownMember(m)
	}
	return policy.ByCommand(s.Num, s.Since), nil
}

// ActAs returns a caller with a person's rights, other than those of a service
// administrator, for a member of u_groups_act-as. History names both.
func (v *View) ActAs(id schema.NetID) (Caller, error) {
	if !v.MayActForOthers() {
		return Caller{}, refuse(InsufficientAccess, "only members of %s may act for another person", schema.ActAs)
	}
	s := v.Snap.Person(id)
	if !policy.MayBind(s) {
		return Caller{}, refuse(InsufficientAccess, "%s is not a person who can be acted for", id)
	}
	return v.ActingFor(s), nil
}

// View is the directory as one caller may see and change it, at one moment. Take
// a new one for each operation. It is not safe for concurrent use.
type View struct {
	policy.Viewer
	*state
	d *Directory

	inquiry *recordInquiry // set only for a query that may reach workforce data
}

// View returns c's view. A caller whose login has ended has the anonymous one.
func (d *Directory) View(c Caller) *View { return d.viewOf(d.currentState(), c) }

func (d *Directory) viewOf(s *state, c Caller) *View {
	return &View{Viewer: s.world.ViewerOf(c), state: s, d: d}
}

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
	return v.d.site.DN(v.Me.Member())
}

func (v *View) needBound() error {
	if !v.Bound() {
		return refuse(InsufficientAccess, "bind first: an anonymous caller may read only the root DSE and the subschema")
	}
	return nil
}

func (v *View) needAdmin(action string) error {
	if !v.Administers() {
		return refuse(InsufficientAccess, "only a service administrator may %s", action)
	}
	return nil
}

// group finds a group for a bound caller, to whom every group's name is known.
func (v *View) group(id schema.GroupID) (*store.Group, error) {
	if err := v.needBound(); err != nil {
		return nil, err
	}
	g := v.Snap.GroupByID(id)
	if g == nil {
		return nil, &Error{Code: NoSuchObject, Message: string(id) + ": there is no such group", MatchedDN: v.branchDN(schema.AtGroups)}
	}
	return g, nil
}

func unknownMember(m schema.Member) *Error {
	what := map[schema.MemberKind]string{schema.PersonMember: "NetID in the people feed", schema.AppMember: "application", schema.GroupMember: "group"}
	return refuse(ConstraintViolation, "%s: there is no such %s", m.Name, what[m.Kind])
}

func (v *View) needView(g *store.Group) error {
	switch {
	case v.MayView(g):
		return nil
	case v.IsViewer(g):
		return refuse(InsufficientAccess, "%s draws on a group whose members you may not view", g.ID)
	}
	return refuse(InsufficientAccess, "you may not view the members of %s", g.ID)
}
