package directory

import (
	"slices"
	"time"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
)

// Caller is who has authenticated. It holds no rights: those are judged for each
// [View]. The zero Caller is anonymous.
type Caller struct {
	subject store.SubjectNum
	since   store.Stamp // the subject's, so that leaving ends the login for good

	secret      string // the hash that was matched, if one was
	certificate *schema.Certificate
	command     bool    // runs on the server's machine; with no subject, as a service administrator
	via         *Caller // the application that acts for subject
}

func callerFor(s *store.Subject) Caller { return Caller{subject: s.Num, since: s.Since} }

// Operator returns the service administrator that commands act as.
func (d *Directory) Operator() Caller { return Caller{command: true} }

// OperatorAs returns a caller with the rights of a person or an application, for a command.
func (d *Directory) OperatorAs(m schema.Member) (Caller, error) {
	s := d.store.Snapshot().Named(m)
	if s == nil || s.State != store.Active {
		return Caller{}, unknownMember(m)
	}
	c := callerFor(s)
	c.command = true
	return c, nil
}

// ActAs returns a caller with a person's rights, other than those of a service
// administrator, for a member of u_groups_act-as. History names both.
func (v *View) ActAs(id schema.NetID) (Caller, error) {
	if !v.has(actsAs) || v.caller.via != nil {
		return Caller{}, refuse(InsufficientAccess, "only members of %s may act for another person", schema.ActAs)
	}
	s := v.snap.Person(id)
	if s == nil || s.State != store.Active {
		return Caller{}, refuse(InsufficientAccess, "%s is not a person who can be acted for", id)
	}
	c := callerFor(s)
	c.via = new(v.caller)
	return c, nil
}

// View is the directory as one caller may see and change it, at one moment. Take
// a new one for each operation. It is not safe for concurrent use.
type View struct {
	*state
	d      *Directory
	caller Caller

	self   *store.Subject // nil for the anonymous caller and the operator
	groups store.Groups   // self's true memberships
	powers power

	lineages map[store.GroupNum]lineage
	inquiry  *recordInquiry // set only for a query that may reach workforce data
}

// View returns c's view. A caller whose login has ended has the anonymous one.
func (d *Directory) View(c Caller) *View { return d.viewOf(d.currentState(), c) }

func (d *Directory) viewOf(s *state, c Caller) *View {
	v := &View{state: s, d: d}
	if c.command && c.subject == 0 {
		v.caller, v.powers = c, adminPowers
		return v
	}
	self := s.snap.Subject(c.subject)
	if self == nil || !c.holdsFor(self, d.store.Now) || c.via != nil && !d.viewOf(s, *c.via).has(actsAs) {
		return v
	}
	v.caller, v.self, v.groups = c, self, s.snap.MemberOf(self.Num)
	for _, e := range s.powers {
		if v.groups.Has(e.group) && (c.via == nil || e.power&administers == 0) {
			v.powers |= e.power
		}
	}
	return v
}

// holdsFor reports whether what c authenticated with is still good.
func (c Caller) holdsFor(s *store.Subject, now func() time.Time) bool {
	login := loginOf(s)
	if s.State != store.Active || s.Since != c.since || c.secret != "" && c.secret != login.Secret {
		return false
	}
	cert := c.certificate
	return cert == nil || now().Before(cert.NotAfter) &&
		(login.RevokedAt < store.StampOf(cert.NotBefore) || slices.Contains(login.Issued, cert.Fingerprint))
}

func loginOf(s *store.Subject) store.Login {
	if s == nil || s.Login == nil {
		return store.Login{}
	}
	return *s.Login
}

func (v *View) has(p power) bool { return v.powers&p != 0 }

// Bound reports whether the caller is authenticated.
func (v *View) Bound() bool { return v.self != nil || v.has(administers) }

// Self returns the caller's name, unless it is anonymous or the operator.
func (v *View) Self() (schema.Member, bool) {
	if v.self == nil {
		return schema.Member{}, false
	}
	return v.self.Member(), true
}

// DN returns the caller's DN, or "" if it has none.
func (v *View) DN() string {
	if v.self == nil {
		return ""
	}
	return v.d.site.DN(v.self.Member())
}

func (v *View) needBound() error {
	if !v.Bound() {
		return refuse(InsufficientAccess, "bind first: an anonymous caller may read only the root DSE and the subschema")
	}
	return nil
}

func (v *View) needAdmin(action string) error {
	if !v.has(administers) {
		return refuse(InsufficientAccess, "only a service administrator may %s", action)
	}
	return nil
}

// group finds a group for a bound caller, to whom every group's name is known.
func (v *View) group(id schema.GroupID) (*store.Group, error) {
	if err := v.needBound(); err != nil {
		return nil, err
	}
	g := v.snap.GroupByID(id)
	if g == nil {
		return nil, &Error{Code: NoSuchObject, Message: string(id) + ": there is no such group", MatchedDN: v.branchDN(schema.AtGroups)}
	}
	return g, nil
}

func unknownMember(m schema.Member) *Error {
	what := map[schema.MemberKind]string{schema.PersonMember: "NetID in the people feed", schema.AppMember: "application", schema.GroupMember: "group"}
	return refuse(ConstraintViolation, "%s: there is no such %s", m.Name, what[m.Kind])
}
