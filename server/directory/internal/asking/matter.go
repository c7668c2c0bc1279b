package asking

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/groupsd/groupsd/internal/unitrequest"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/edit"
	"github.com/groupsd/groupsd/server/directory/internal/policy"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
	"github.com/groupsd/groupsd/server/directory/internal/view"
	"github.com/groupsd/groupsd/store"
)

// matter is what one request asks for, as things stand in a desk's snapshot.
type matter interface {
	// name is [Request.What].
	name() string
	petition() policy.Petition
	// describe fills in the fields that depend on the kind.
	describe(*Request)
	// available reports whether it can still be had.
	available() bool
	grant(d *view.Draft, until time.Time) error
}

// revocable is a matter that custodians can take back.
type revocable interface {
	// held reports whether a grant, by any request or none, is in force.
	held() (bool, error)
	revoke(*view.Draft)
}

func (v Desk) targetOf(w Wish) (t target, err error) {
	switch join, rosters, unit := w.Join != "", w.Rosters != "" || w.App != "", w.Unit != nil; {
	case join && !rosters && !unit:
		g, err := v.NeedGroup(w.Join)
		if err != nil {
			return t, err
		}
		return target{Group: g.Num, Called: g.ID}, nil
	case rosters && !join && !unit:
		if !slices.Contains(RosterClasses, w.Rosters) {
			return t, refusal.New(refusal.InvalidSyntax, "%.40q is no class of rosters: use %s", w.Rosters, strings.Join(RosterClasses, ", "))
		}
		app := v.Snap.App(w.App)
		if app == nil {
			return t, refusal.New(refusal.ConstraintViolation, "there is no application %.200q; a service administrator registers one", w.App)
		}
		return target{Rosters: w.Rosters, App: app.Num}, nil
	case unit && !join && !rosters:
		clean, err := w.Unit.Clean()
		if err != nil {
			return t, refusal.New(refusal.InvalidSyntax, "%v", err)
		}
		return target{Unit: &clean}, nil
	}
	return t, refusal.New(refusal.InvalidSyntax, "a request is for one thing: to join a group, for an application to read rosters, or for a unit's groups")
}

func (v Desk) matterOf(r record) matter {
	switch t, asker := r.Target, v.Snap.Subject(r.Asker); {
	case t.Unit != nil:
		return unitGroups{v, asker, *t.Unit}
	case t.App != 0:
		return rosterAccess{v, asker, v.Snap.Subject(t.App), t.Rosters}
	default:
		g := v.Snap.Group(t.Group)
		if g != nil && g.Gone {
			g = nil
		}
		return membership{v, asker, g, t.Called}
	}
}

// membership is a place in a self-service group.
type membership struct {
	Desk
	asker  *store.Subject
	group  *store.Group // nil if it is deleted
	called schema.GroupID
}

func (m membership) name() string {
	if m.group == nil {
		return string(m.called)
	}
	return string(m.group.ID)
}

func (m membership) petition() policy.Petition {
	return policy.Petition{Asker: m.asker, Gainer: m.asker, Group: m.group}
}

func (m membership) describe(r *Request) {
	if r.Kind, r.Summary = Join, "to join "+m.name(); m.group == nil {
		r.Summary += " (deleted)"
		return
	}
	r.Group = m.group.ID
	if r.State == Open && m.Manages(m.group) && m.group.Direct.Union(m.group.Suspended).Has(m.asker.Num) {
		r.AlreadyIn, r.AlreadyUntil = true, m.group.Until(store.Holder{Subject: m.asker.Num}).Time()
	}
}

func (m membership) available() bool { return m.group != nil && m.group.TakesRequests }

func (m membership) grant(d *view.Draft, until time.Time) error {
	newcomer := []schema.Member{m.asker.Member()}
	kinds, err := edit.Editor{View: m.View}.Sift(m.group.ID, newcomer)
	if err == nil && kinds[0] == edit.Ineligible {
		d.Warn("%s is outside a group that %s requires, and is no member until that changes", newcomer[0], m.group.ID)
	}
	return cmp.Or(err, edit.Plan(d, m.group, edit.Edit{Add: newcomer, Until: until}))
}

// RosterClasses are the values of [Wish.Rosters].
var RosterClasses = []string{"course", "faculty", "staff", "studemp"}

var rosterClasses = map[string]struct {
	words               string
	readers, custodians schema.GroupID
}{
	"course":  {"course", schema.CourseReaders, schema.CourseCustodians},
	"faculty": {"faculty", schema.FacultyReaders, schema.EmployeeCustodians},
	"staff":   {"staff", schema.StaffReaders, schema.EmployeeCustodians},
	"studemp": {"student employee", schema.StudentEmpReaders, schema.EmployeeCustodians},
}

// rosterAccess is an application's place in a reader group.
type rosterAccess struct {
	Desk
	asker, app *store.Subject
	class      string
}

func (m rosterAccess) readers() schema.GroupID { return rosterClasses[m.class].readers }

func (m rosterAccess) name() string { return "rosters:" + m.class + ":" + m.app.Name }

func (m rosterAccess) petition() policy.Petition {
	return policy.Petition{Asker: m.asker, Gainer: m.app, Custodians: rosterClasses[m.class].custodians}
}

func (m rosterAccess) describe(r *Request) {
	r.Kind, r.Summary = Rosters, fmt.Sprintf("for %s to read %s rosters", view.PastName(m.app), rosterClasses[m.class].words)
}

func (m rosterAccess) available() bool { return m.app.State == store.Active }

func (m rosterAccess) grant(d *view.Draft, until time.Time) error {
	d.Add(store.GroupChange{ID: m.readers(), Add: []schema.Member{m.app.Member()}, Until: until})
	return nil
}

func (m rosterAccess) held() (bool, error) {
	g := m.Snap.GroupByID(m.readers())
	return g != nil && g.Direct.Has(m.app.Num), nil
}

func (m rosterAccess) revoke(d *view.Draft) {
	d.Add(store.GroupChange{ID: m.readers(), Remove: []schema.Member{m.app.Member()}})
}

// unitGroups is a row among the employee job's requests.
type unitGroups struct {
	Desk
	asker *store.Subject
	unit  unitrequest.Request
}

func (m unitGroups) name() string { return m.unit.String() }

func (m unitGroups) petition() policy.Petition {
	return policy.Petition{Asker: m.asker, Custodians: schema.EmployeeCustodians}
}

func (m unitGroups) describe(r *Request) {
	u := m.unit
	class := cmp.Or(rosterClasses[u.Affiliation].words, "employee")
	source := cmp.Or(map[string]string{"apptdeptbdgt": "appointing", "distbdgt": "paying"}[u.Source], "home")
	r.Kind, r.Summary = Unit, fmt.Sprintf("for the %s groups of unit %s, by %s budget", class, u.Org, source)
	if u.Budget != "" {
		r.Summary += " " + u.Budget
	}
	if u.FacultyOnly {
		r.Summary += ", without other academic personnel"
	}
	if u.UnitWide {
		r.Summary += ", and unit-wide"
	}
}

func (unitGroups) available() bool { return true }

func (m unitGroups) grant(d *view.Draft, until time.Time) error {
	approval := unitrequest.Approval{Request: m.unit, At: m.now(), Until: store.StampOf(until)}
	earlier, found, err := unitrequest.Approved.Get(m.Snap, m.name())
	if found && earlier.InForce(m.Store.Now()) {
		approval.At = earlier.At // which decides between approvals that differ
	}
	return cmp.Or(err, unitrequest.Approved.Put(&d.Change, m.name(), approval))
}

func (m unitGroups) held() (bool, error) {
	approval, found, err := unitrequest.Approved.Get(m.Snap, m.name())
	return found && approval.InForce(m.Store.Now()), err
}

func (m unitGroups) revoke(d *view.Draft) { unitrequest.Approved.Delete(&d.Change, m.name()) }
