package tree

import (
	"slices"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/logic"
	"github.com/groupsd/groupsd/server/directory/internal/policy"
	"github.com/groupsd/groupsd/server/directory/internal/query"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/store/numset"
)

// A group's mailAllowedSender joins two things that the caller could ask for
// apart: who is listed in its sender groups, and those people's addresses.

// senderGroups returns the groups whose members may mail g. There are none if
// it takes no mail, or takes it from anyone.
func (v caller) senderGroups(g *store.Group) (groups []*store.Group) {
	switch {
	case g.OpenToAll || !g.Google && !v.MailEnabled(g):
		return nil
	case g.Senders.Empty():
		return []*store.Group{g}
	}
	for n := range g.Senders.All() {
		if source := v.Snap.Group(n); !source.Gone {
			groups = append(groups, source)
		}
	}
	return groups
}

// addressOf returns s's mail address, or "" if the caller sees none.
func (v caller) addressOf(s *store.Subject) string {
	if s.Kind != schema.PersonMember || v.FacetsOf(s, policy.Unnamed)&policy.MailAddress == 0 {
		return ""
	}
	return s.Person().Mail
}

// peopleAt returns those whom the caller knows to have an address, given as its key.
func (v caller) peopleAt(key string) (people []uint32) {
	if key == "" {
		return nil
	}
	for n := range v.Snap.PeopleBy(store.ByMail, key).All() {
		if own, ok := schema.AttrMail.Syntax.Key(v.addressOf(v.Snap.Subject(n))); ok && own == key {
			people = append(people, uint32(n))
		}
	}
	return people
}

// allowedSenders lists, sorted, the addresses that the caller knows may mail g.
func (v caller) allowedSenders(g *store.Group) (addresses []string) {
	for _, source := range v.senderGroups(g) {
		if !v.SendsRosters() || !v.MayView(source) {
			continue
		}
		l := v.ListingOf(source)
		for n := range l.Among(source).All() {
			s := v.Snap.Subject(n)
			if address := v.addressOf(s); address != "" && l.Shows(s) {
				addresses = append(addresses, address)
			}
		}
	}
	slices.Sort(addresses)
	return slices.Compact(addresses)
}

// decideSender answers a term on mailAllowedSender. Like one on member, it is
// Undefined where the answer lies in a group that the caller may not view.
func (v caller) decideSender(t *query.Term, g *store.Group) (result logic.Truth, decided bool) {
	byAddress := t.Op == schema.Equal && !t.Exact
	for _, source := range v.senderGroups(g) {
		if !v.MayView(source) || !byAddress && !v.SendsRosters() {
			result = max(result, logic.Undefined)
		} else if byAddress {
			for _, n := range t.Named.Numbers {
				result = max(result, v.PlaceOf(v.Snap.Subject(store.SubjectNum(n)), source, policy.Unnamed))
			}
		}
	}
	return result, byAddress || result == logic.Undefined
}

// mailableBy returns every group that any of people may mail as a member of it
// or of a sender group, and some others.
func (v caller) mailableBy(people []uint32) store.Groups {
	var sets []store.Groups
	for _, person := range people {
		groups := v.Snap.MemberOf(store.SubjectNum(person))
		sets = append(sets, groups)
		for n := range groups.All() {
			sets = append(sets, v.Snap.CitedBy(n))
		}
	}
	return numset.Union(sets)
}
