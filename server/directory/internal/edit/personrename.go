package edit

import (
	"context"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/schema/rule"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
	"github.com/groupsd/groupsd/server/directory/internal/view"
	"github.com/groupsd/groupsd/store"
)

// RenamePerson gives someone another NetID, for a service administrator. They keep
// all that they have. If the people feed has already dropped the old NetID and
// brought the new one, the two are made one person again.
//
// Their groups keep their IDs: a client that denies by a group's name would
// otherwise let its members in.
func (v Editor) RenamePerson(ctx context.Context, from, to schema.NetID) (view.Receipt, error) {
	return v.update(ctx, func(d *draft) error {
		if err := d.NeedAdmin("change a person's NetID"); err != nil {
			return err
		}
		if _, err := schema.ParseNetID(string(to)); err != nil {
			return refusal.New(refusal.NamingViolation, "%v", err)
		}
		person, holder := d.Snap.Person(from), d.Snap.Person(to)
		rename := store.NetIDChange{From: from, To: to}
		switch bearer := d.Snap.Bearer(from); {
		case person == nil && bearer != nil:
			return refusal.New(refusal.NoSuchObject, "%s has already become %s", from, bearer.Name)
		case person == nil || person.State == store.Placeholder:
			return refusal.New(refusal.NoSuchObject, "%s is not in the people feed, and has not left it within the days of grace", from)
		case person == holder:
			return refusal.New(refusal.Unwilling, "%s already has that NetID", from)
		case d.Snap.GroupByID(schema.GroupID(to)) != nil && !d.Snap.GroupByID(schema.GroupID(to)).Kind.Fed():
			return refusal.New(refusal.NamingViolation, "%s is the name of a group: rename the group first", to)
		case holder == nil:
			if earlier := d.Snap.Bearer(to); earlier != nil && earlier != person {
				d.Warn("%s was the NetID of %s; a feed that still uses it for them will give their places to %s", to, earlier.Name, from)
			}
		case holder.State == store.Placeholder:
			if d.Snap.Departed().Has(holder.Num) { // other feeds' leftovers of an earlier holder
				d.Change.Retire = []schema.Member{to.Member()}
			}
		case !arrivedInPlaceOf(holder, person):
			return refusal.New(refusal.AlreadyExists, "%s is someone else's NetID; it can be joined to %s only if it entered the people feed when or after %s left", to, from, from)
		default:
			rename.Merge, d.Change.People = true, []schema.Person{holder.Person()}
			if holder.Login != nil {
				d.Change.Logins = []store.LoginChange{{Subject: to.Member(), Login: *holder.Login}}
			}
			d.Warn("%s had already left the people feed, which ended their password and any workforce grant", from)
		}
		d.Change.Renames, d.Change.Reason = []store.NetIDChange{rename}, "changed a NetID"
		for n := range d.Snap.Curated().All() {
			if g := d.Snap.Group(n); rule.Names(g.Rule, from) {
				d.Warn("the rule of %s names %s: change it before someone else gets that NetID", g.ID, from)
			}
		}
		return nil
	})
}

// arrivedInPlaceOf reports whether two people were never in the feed together. Leaving
// erases a name, so NameModified dates it by the same clock as Created.
func arrivedInPlaceOf(arrival, leaver *store.Subject) bool {
	return arrival.State == store.Active && leaver.State == store.Left && arrival.Created >= leaver.NameModified
}
