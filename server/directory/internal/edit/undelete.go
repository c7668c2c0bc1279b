package edit

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/groupsd/groupsd/internal/span"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
	"github.com/groupsd/groupsd/server/directory/internal/view"
	"github.com/groupsd/groupsd/store"
)

// Undeletion says how to bring back a deleted group. The zero one takes the last of its ID, under that ID.
type Undeletion struct {
	// Change, if it is not 0, is the number of the change that deleted it.
	Change uint64
	NewID  schema.GroupID
	// DropConditions goes on without a required or excluded group that is gone, or
	// that the caller may not view. That may let people in.
	DropConditions bool
}

// Undelete brings back a deleted group with its UUID, number and history. Its members,
// roles and links are given again under the caller's rights of today, and a warning
// names each that cannot be.
func (v Editor) Undelete(ctx context.Context, id schema.GroupID, u Undeletion) (view.Receipt, error) {
	return v.update(ctx, func(d *draft) error { return d.undelete(id, u) })
}

func (d *draft) undelete(id schema.GroupID, u Undeletion) error {
	was, err := d.NeedDeleted(id, u.Change)
	if err != nil {
		return err
	}
	if when := was.Deletion.Time.Time(); d.Store.Now().Sub(when) > view.UndeleteWindow {
		return refusal.New(refusal.Unwilling, "%s was deleted on %s, and a group can be brought back for only %s", id, when.Format(time.DateOnly), span.Format(view.UndeleteWindow))
	}
	if err := cmp.Or(d.Store.Remains(d.Snap, *was), d.revive(was, cmp.Or(u.NewID, id))); err != nil {
		return err
	}
	if err := cmp.Or(d.restoreLinks(was, u.DropConditions), d.restoreMembers(was)); err != nil {
		return err
	}
	if was.Reception != (store.Reception{}) {
		if err := d.apply(was.Num, Edit{Contact: d.contactAgain(was.Contact, id), Requests: &was.TakesRequests}); err != nil {
			return err
		}
	}
	d.restoreMail(was)
	d.restoreUses(was)
	d.restoreRoles(was)
	return nil
}

// revive creates the group empty, with the caller as its admin for the time being.
func (d *draft) revive(was *store.Deleted, id schema.GroupID) (err error) {
	naming, creation := UnderStem, store.Creation{Kind: was.Kind, Authority: was.Authority}
	if id.Parent() == "" && was.Kind == schema.ExceptionalGroup {
		naming = Exception
	} else if id.Parent() == "" && id == was.ID {
		naming = TopLevel
	}
	switch {
	case d.Snap.GroupByID(id) != nil:
		return refusal.New(refusal.AlreadyExists, "%s is now another group's name; give this one a new name", id)
	case id != was.ID || !d.KeepsName(was) || d.Snap.Person(schema.NetID(id)) != nil:
		if creation, err = d.claim(id, naming); err != nil {
			return err
		}
		if stem := d.StemThatKeeps(d.Remains(was), was.Stems, id); stem != nil {
			return refusal.New(refusal.InsufficientAccess, "moving %s out of %s takes the admin role on that stem", was.ID, stem.ID)
		}
		if d.openStem(id.Parent()); id == was.ID {
			creation.Authority = was.Authority
		}
	}
	creation.UUID, creation.Revive = was.UUID, was.Num
	c := store.GroupChange{ID: id, Create: &creation, Profile: &was.Profile}
	if was.Kind == schema.RuleGroup {
		creation.Kind = was.Kind
	} else if d.Me != nil {
		c.Grant = []store.Assignment{{Role: schema.Admin, Member: d.Me.Member()}}
	}
	d.Add(c)
	return d.advance()
}

// attempt applies an edit to group n, or else changes nothing and returns why.
func (d *draft) attempt(n store.GroupNum, e Edit) error {
	before := d.Editor
	err := d.Attempt(func() error { return d.apply(n, e) })
	if err != nil {
		d.Editor = before
	}
	return err
}

func (d *draft) restoreLinks(was *store.Deleted, dropConditions bool) error {
	for n := range was.Sources().All() {
		to, end, err := linkTo(was.Links, n), was.Until(store.Holder{Group: n}), errors.New("a group that it drew on is gone")
		if d.hasPassed(end) {
			to.nested, to.follows = false, to.follows && (to.required || to.excluded)
		}
		if source := d.live(n); source != nil {
			err = d.attempt(was.Num, relink(source.ID, link{}, to, end))
		}
		switch {
		case err == nil:
		case (to.required || to.excluded) && !dropConditions:
			return refusal.New(refusal.Unwilling, "%s cannot have one of its conditions again (%v); it can be brought back without that condition, which may let people in", was.ID, err)
		default:
			d.Warn("a source is left out: %v", err)
		}
	}
	return nil
}

func (d *draft) restoreMembers(was *store.Deleted) error {
	if was.Kind == schema.RuleGroup {
		return d.apply(was.Num, Edit{Rule: was.Rule})
	}
	terms := slices.Clone(was.Starts)
	for n := range was.Direct.Union(was.Suspended).All() {
		terms = append(terms, store.Start{Subject: n, Until: was.Until(store.Holder{Subject: n})})
	}
	return d.readmit(was.Num, terms)
}

func (d *draft) restoreMail(was *store.Deleted) {
	if was.Marks == (schema.Marks{}) && was.Senders.Empty() {
		return
	}
	senders, exist := d.sendersAmong(was.Senders, was.OpenToAll)
	if !exist {
		d.Warn("its mail stays off, since a group that it took mail from is gone")
	} else if err := d.attempt(was.Num, Edit{Exchange: &was.Exchange, Google: &was.Google, Senders: senders}); err != nil {
		d.Warn("its mail stays off: %v", err)
	}
}

// restoreUses gives the group its roles on others again, where the caller may. What
// drew on it was cut off on purpose, and is only named.
func (d *draft) restoreUses(was *store.Deleted) {
	self := d.Snap.Group(was.Num).ID.Member()
	for _, use := range was.Uses {
		user := d.live(use.By)
		if user == nil {
			continue
		}
		role, err := schema.ParseRole(string(use.Way))
		if err != nil || d.attempt(use.By, Edit{Grant: []view.Assignment{{Role: role, Member: self}}}) != nil {
			d.Warn("%s used it as %s, and does not until its admins link it again", user.ID, use.Way)
		}
	}
}

func (d *draft) restoreRoles(was *store.Deleted) {
	for _, grant := range was.Grants {
		m, present := d.nameNow(grant.Holder)
		if !present {
			d.Warn("a holder of the %s role has left or been deleted, and does not get it again", grant.Role)
		} else if err := d.attempt(was.Num, Edit{Grant: []view.Assignment{{Role: grant.Role, Member: m}}}); err != nil {
			d.Warn("%s does not get the %s role again: %v", m, grant.Role, err)
		}
	}
	if d.Me == nil || was.Kind == schema.RuleGroup || slices.Contains(was.Holders(schema.Admin), store.Holder{Subject: d.Me.Num}) {
		return
	}
	if d.attempt(was.Num, Edit{Revoke: []view.Assignment{{Role: schema.Admin, Member: d.Me.Member()}}}) != nil {
		d.Warn("you are now its admin, since it would have none")
	}
}
