package workforce

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/groupsd/groupsd/schema"
	wf "github.com/groupsd/groupsd/schema/workforce"
	"github.com/groupsd/groupsd/server/directory/internal/policy"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
	"github.com/groupsd/groupsd/server/directory/internal/view"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/store/records"
)

// GrantTerms are what a workforce grant gives, and on whose word.
type GrantTerms struct {
	Role       wf.Role       `json:"role"`
	Agencies   []string      `json:"agencies"`
	Universes  []wf.Universe `json:"universes"`
	PowerUser  bool          `json:"powerUser,omitempty"`
	ApprovedBy string        `json:"approvedBy"`
	NDASigned  time.Time     `json:"ndaSigned"`
}

// Grant is one person's access to workforce data.
type Grant struct {
	Holder schema.NetID `json:"holder"`
	GrantTerms
	Granted   time.Time `json:"granted"`
	Confirmed time.Time `json:"confirmed"`
	// Used is right to within a day.
	Used time.Time `json:"used,omitzero"`
	// Ended marks a grant whose holder has left. It gives nothing, even if they return.
	Ended bool `json:"ended,omitempty"`
}

// grant is a Grant as it is stored. It is tied to one stay of one person.
type grant struct {
	Grant
	Subject store.SubjectNum `json:"subject"`
	Since   store.Stamp      `json:"since"`

	key       string
	clearance policy.Clearance // set in the caller's own
}

var grants = store.NewTable[grant]("workforce-grant")

func (g *grant) liveIn(snap *store.Snapshot) bool {
	return policy.GrantStands(snap.Subject(g.Subject), g.Since)
}

// reading returns what a caller's grant, which may be nil, allows in a universe.
func (g *grant) reading(u wf.Universe) policy.Reading {
	if g == nil {
		return policy.Reading{}
	}
	return g.clearance.Reading(u)
}

// ownGrant returns the caller's, or nil.
func (v Desk) ownGrant() (*grant, error) {
	if !v.MayUseGrant() {
		return nil, nil
	}
	found, held, err := v.grantOf(v.Me)
	if err != nil || !held || !found.liveIn(v.Snap) {
		return nil, err
	}
	g := new(found)
	g.clearance = policy.Clearance{Config: &v.data.Config, Role: g.Role, Universes: g.Universes, PowerUser: g.PowerUser}
	for _, agency := range g.Agencies {
		g.clearance.Areas = append(g.clearance.Areas, wf.AreaOf(agency))
	}
	return g, nil
}

func (v Desk) needGrant() (*grant, error) {
	g, err := v.ownGrant()
	if err == nil && g == nil {
		err = refusal.New(refusal.InsufficientAccess, "this takes a workforce grant, which you do not have")
	}
	return g, err
}

// tidy checks the terms, and returns them without repeats.
func (t GrantTerms) tidy(now time.Time) (GrantTerms, error) {
	role, err := wf.ParseRole(string(t.Role))
	tidied := GrantTerms{Role: role, PowerUser: t.PowerUser, ApprovedBy: strings.TrimSpace(t.ApprovedBy), NDASigned: t.NDASigned}
	for _, name := range t.Universes {
		u, fault := wf.ParseUniverse(string(name))
		tidied.Universes, err = append(tidied.Universes, u), cmp.Or(err, fault)
	}
	slices.Sort(tidied.Universes)
	tidied.Universes = slices.Compact(tidied.Universes)
	for _, agency := range t.Agencies {
		agency = strings.Join(strings.Fields(agency), " ")
		if agency == "" {
			err = cmp.Or(err, errors.New("an agency cannot be empty"))
		}
		if !slices.ContainsFunc(tidied.Agencies, func(a string) bool { return wf.AreaOf(a) == wf.AreaOf(agency) }) {
			tidied.Agencies = append(tidied.Agencies, agency)
		}
	}
	const earliestZone = 14 * time.Hour // the date is the campus's
	switch {
	case err != nil:
	case len(t.Agencies) == 0 || len(t.Universes) == 0:
		err = errors.New("a grant names at least one agency and one universe")
	case tidied.ApprovedBy == "":
		err = errors.New("a grant needs the name of whoever approved it for the agency")
	case t.NDASigned.IsZero():
		err = errors.New("a grant needs the date on which the non-disclosure statement was signed")
	case t.NDASigned.After(now.Add(earliestZone)):
		err = errors.New("the non-disclosure statement cannot have been signed on a day yet to come")
	case t.PowerUser && !policy.MayBePowerUser(role):
		err = errors.New("only agency-user, small-agency-user and enterprise-user can be power users")
	}
	if err != nil {
		return tidied, refusal.New(refusal.ConstraintViolation, "%v", err)
	}
	return tidied, nil
}

// GrantAccess gives a person workforce access, in place of any that they had.
func (v Desk) GrantAccess(ctx context.Context, id schema.NetID, terms GrantTerms) (view.Receipt, error) {
	return v.update(ctx, func(d *draft) error {
		if err := d.NeedAdmin("grant workforce access"); err != nil {
			return err
		}
		now := d.Store.Now().UTC()
		terms, err := terms.tidy(now)
		if err != nil {
			return err
		}
		holder := d.Snap.Person(id)
		if holder == nil || holder.State != store.Active {
			return view.UnknownMember(id.Member())
		}
		old, had, err := d.grantOf(holder)
		if err == nil && !had {
			old.key, err = newGrantKey(d.Snap, holder)
		}
		if err != nil {
			return err
		}
		g := grant{Grant: Grant{Holder: id, GrantTerms: terms, Granted: now, Confirmed: now}, Subject: holder.Num, Since: holder.Since, key: old.key}
		if had && old.liveIn(d.Snap) {
			g.Used = old.Used
			d.Warn("this replaces the grant that %s had, as %s", id, old.Role)
		}
		return errors.Join(d.warnOfEmptyAgencies(terms), grants.Put(&d.Change, g.key, g), d.stopSchedules(func(s *schedule) bool { return s.under(&g) && !s.allowedBy(&g) }),
			d.audit(AuditRecord{Action: AuditGrant, Holder: id, Terms: &terms}))
	})
}

// warnOfEmptyAgencies points out a slip, unless the universes have no records yet.
func (d *draft) warnOfEmptyAgencies(terms GrantTerms) error {
	c, err := d.data.catalogOf(d.Snap)
	if err != nil {
		return err
	}
	unseen, loaded := slices.Clone(terms.Agencies), false
	for _, name := range terms.Universes {
		x, err := c.universes[name].index(d.Snap)
		if err != nil {
			return err
		}
		loaded = loaded || len(x.areas) > 0
		unseen = slices.DeleteFunc(unseen, func(agency string) bool { return slices.Contains(x.areas, wf.AreaOf(agency)) })
	}
	if loaded && len(unseen) > 0 {
		d.Warn("no record in these universes has the business area %s", strings.Join(unseen, " or "))
	}
	return nil
}

// RevokeAccess removes a grant, whether or not it has ended, and stops its holder's schedules.
func (v Desk) RevokeAccess(ctx context.Context, id schema.NetID) (view.Receipt, error) {
	return v.changeGrant(ctx, id, func(d *draft, g grant) error {
		grants.Delete(&d.Change, g.key)
		return errors.Join(d.stopSchedules(func(s *schedule) bool { return s.under(&g) }),
			d.audit(AuditRecord{Action: AuditRevoke, Holder: id, Terms: &g.GrantTerms}))
	})
}

// ConfirmAccess records that a grant is still needed.
func (v Desk) ConfirmAccess(ctx context.Context, id schema.NetID, approvedBy string) (view.Receipt, error) {
	return v.changeGrant(ctx, id, func(d *draft, g grant) (err error) {
		if !g.liveIn(d.Snap) {
			return refusal.New(refusal.Unwilling, "the grant of %s ended when they left; revoke it, or grant anew", id)
		}
		g.ApprovedBy, g.Confirmed = approvedBy, d.Store.Now().UTC()
		if g.GrantTerms, err = g.tidy(g.Confirmed); err != nil {
			return err
		}
		return errors.Join(grants.Put(&d.Change, g.key, g), d.audit(AuditRecord{Action: AuditConfirm, Holder: id, Terms: &g.GrantTerms}))
	})
}

func (v Desk) changeGrant(ctx context.Context, id schema.NetID, change func(*draft, grant) error) (view.Receipt, error) {
	return v.update(ctx, func(d *draft) error {
		if err := d.NeedAdmin("change workforce grants"); err != nil {
			return err
		}
		g, found, err := grantNamed(d.Snap, id)
		if err != nil || !found {
			return cmp.Or[error](err, refusal.New(refusal.NoSuchObject, "%s has no workforce grant", id))
		}
		return change(d, g)
	})
}

// DiscardSecureData removes the secure values of every record, so that the next
// sync can load them under another key.
func (v Desk) DiscardSecureData(ctx context.Context) error {
	_, err := v.update(ctx, func(d *draft) error {
		if err := d.NeedAdmin("discard the secure workforce data"); err != nil {
			return err
		}
		return errors.Join(records.DiscardSecure(d.Snap, &d.Change), d.audit(AuditRecord{Action: AuditDiscard}))
	})
	return err
}
