package edit

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
	"github.com/groupsd/groupsd/server/directory/internal/view"
	"github.com/groupsd/groupsd/store"
)

// Offboarding asks to take a person out of the groups that the caller has the right to change.
type Offboarding struct {
	Person schema.NetID
	// Stem, if it is set, keeps to that group and those under it.
	Stem schema.GroupID
	// Heir becomes the admin where the person is the last. If it is nil the caller
	// does or, for the operator, the service administrators do.
	Heir   *schema.Member
	DryRun bool
}

// Parting is what a person loses in one group.
type Parting struct {
	Group schema.GroupID `json:"group"`
	// Member is set for a direct membership, one that is yet to start, or a grace.
	Member bool          `json:"member,omitempty"`
	Roles  []schema.Role `json:"roles,omitempty"`
	// Heir is who becomes the group's admin.
	Heir *schema.Member `json:"heir,omitempty"`
}

// Offboarded tells of an [Offboarding].
type Offboarded struct {
	view.Receipt
	// Change is the number by which it can be undone, or 0 if nothing was changed.
	Change   uint64    `json:"change,omitempty"`
	Partings []Parting `json:"partings"`
}

// Offboard removes a person's direct memberships and roles, in one change. It leaves
// them in a group that keeps them out of another. The groups of their own stem are
// changed only if Stem is among those.
func (v Editor) Offboard(ctx context.Context, o Offboarding) (done Offboarded, err error) {
	plan := func(d *view.Draft) (err error) {
		done.Partings, err = (&draft{Editor{d.Start}, d}).offboard(o)
		if done.Change = 0; len(done.Partings) > 0 && !o.DryRun {
			done.Change = d.Start.Snap.Seq() + 1
		}
		return err
	}
	if o.DryRun {
		done.Receipt, err = v.Rehearse(plan)
	} else {
		done.Receipt, err = v.Update(ctx, plan)
	}
	if err != nil {
		return Offboarded{}, err
	}
	return done, nil
}

func (d *draft) offboard(o Offboarding) ([]Parting, error) {
	person, heir := o.Person.Member(), schema.Admins.Member()
	if d.Me != nil {
		heir = d.Me.Member()
	}
	if person == heir || o.Heir != nil && person == *o.Heir {
		return nil, refusal.New(refusal.Unwilling, "the person who leaves can neither be you nor take over their own groups")
	}
	if o.Heir != nil {
		heir = *o.Heir
	}
	if _, err := d.NeedGroup(o.Stem); o.Stem != "" && err != nil {
		return nil, err
	}
	if err := d.checkRecipient(heir); err != nil {
		return nil, err
	}
	partings, unchecked := []Parting{}, 0
	for _, g := range d.offboardable(o) {
		g = d.Snap.Group(g.Num)
		regains := !d.IsAdmin(g) && d.MayRegain(g) && slices.Contains(d.HoldersOf(g, schema.Admin), person)
		switch {
		case regains && o.DryRun: // the rest is for its admins to know, and becoming one leaves a trace
			partings = append(partings, Parting{Group: g.ID, Roles: []schema.Role{schema.Admin}, Heir: new(d.Me.Member())})
			continue
		case regains:
			if err := d.apply(g.Num, Edit{Grant: []view.Assignment{{Role: schema.Admin, Member: d.Me.Member()}}}); err != nil {
				return nil, err
			}
		case !d.Manages(g):
			unchecked++
			continue
		}
		p, err := d.part(d.Snap.Group(g.Num), person, heir)
		if err != nil {
			return nil, err
		}
		if regains {
			p.Heir = new(d.Me.Member())
		}
		if p.Member || len(p.Roles) > 0 {
			partings = append(partings, p)
		}
	}
	if unchecked > 0 {
		d.Warn("groups under your stems that were not looked at, since you have no role on them: %d; make yourself their admin to include them", unchecked)
	}
	return partings, d.warnOfDeleted(o)
}

// warnOfDeleted names the groups that the person could bring back, with the role that they had.
func (d *draft) warnOfDeleted(o Offboarding) error {
	deleted, err := d.DeletedGroups(string(o.Stem))
	for _, was := range deleted {
		if end := was.Deletion.Time.Time().Add(view.UndeleteWindow); end.After(d.Store.Now()) && slices.Contains(d.HoldersOf(d.Remains(&was), schema.Admin), o.Person.Member()) {
			d.Warn("%s was an admin of the deleted group %s, and may be able to bring it back until %s; to prevent that, undelete it and offboard them again", o.Person, was.ID, end.Format(time.DateOnly))
		}
	}
	return err
}

// offboardable returns, in order of ID, the groups that the caller manages or could.
func (v Editor) offboardable(o Offboarding) (groups []*store.Group) {
	own := schema.PersonalStem.Child(string(o.Person))
	for n := range v.Snap.Curated().All() {
		g := v.Snap.Group(n)
		if (o.Stem == "" || g.ID.Within(o.Stem)) && (!g.ID.Within(own) || o.Stem.Within(own)) && (v.Manages(g) || v.MayRegain(g)) {
			groups = append(groups, g)
		}
	}
	slices.SortFunc(groups, func(a, b *store.Group) int { return cmp.Compare(a.ID, b.ID) })
	return groups
}

func (d *draft) part(g *store.Group, person, heir schema.Member) (Parting, error) {
	p, e := Parting{Group: g.ID}, Edit{}
	direct := !g.Kind.Fed() && (d.IsDirect(g, person) || d.hasStart(g, person))
	switch {
	case !direct && len(g.Graces) == 0:
	case d.Snap.UnderExclusion(g.Num):
		if direct {
			d.Warn("%s stays in %s, since an exclusion counts on that group; to let them in there, remove them by hand", person, g.ID)
		}
	case direct:
		p.Member, e.Remove = true, []schema.Member{person}
	default:
		p.Member = d.seenInGrace(g, person)
		d.Add(store.GroupChange{ID: g.ID, Dismiss: []schema.Member{person}})
	}
	for _, role := range schema.Roles() {
		if a := (view.Assignment{Role: role, Member: person}); d.IsAdmin(g) && d.IsAssigned(g, a) {
			p.Roles, e.Revoke = append(p.Roles, role), append(e.Revoke, a)
		}
	}
	other := func(h store.Holder) bool { return d.Snap.NameOf(h) != person }
	if slices.Contains(p.Roles, schema.Admin) && !slices.ContainsFunc(d.liveAdmins(g), other) {
		p.Heir, e.Grant = &heir, []view.Assignment{{Role: schema.Admin, Member: heir}}
	}
	if len(e.Remove)+len(e.Revoke) == 0 {
		return p, nil
	}
	return p, d.edit(g, e)
}
