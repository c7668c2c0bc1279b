package view

import (
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/policy"
	"github.com/groupsd/groupsd/server/directory/internal/query"
	"github.com/groupsd/groupsd/store"
)

// Roster holds the names that a group lists, each kind in order of number. It must not be changed.
type Roster struct {
	People, Apps []string
	Memo         *query.Memo // of the member attribute; nil unless the roster is shared
}

type rosterKey struct {
	group    store.GroupNum
	audience policy.Audience
}

// sharedRosterSize is the size from which a roster is worth keeping for the next reader.
const sharedRosterSize = 1000

// RosterOf lists a group that the caller may view. It may use buf for the people.
func (v *View) RosterOf(g *store.Group, buf []string) Roster {
	l, size := v.ListingOf(g), g.Effective.Len()
	audience, shared := l.Audience()
	if size < sharedRosterSize || !shared {
		return v.List(l.Among(g), &l, buf)
	}
	key := rosterKey{g.Num, audience}
	r, found := v.shared.rosters.Get(key)
	if !found {
		r = v.List(g.Effective, &l, nil)
		r.Memo = &query.Memo{}
		v.shared.rosters.Put(key, r, size)
	}
	return r
}

// List returns those of subjects whom l shows. It may use buf for the people.
func (v *View) List(subjects store.Subjects, l *policy.Listing, buf []string) (r Roster) {
	r.People = v.Snap.AppendNames(buf, subjects, func(s *store.Subject) bool {
		shown := l.Shows(s)
		if shown && s.Kind == schema.AppMember {
			r.Apps = append(r.Apps, s.Name)
		}
		return shown && s.Kind != schema.AppMember
	})
	return r
}

// ListsAny reports whether a group that the caller may view lists anyone or,
// with peopleOnly, any person.
func (v *View) ListsAny(g *store.Group, peopleOnly bool) bool {
	l := v.ListingOf(g)
	for n := range l.Among(g).All() {
		if s := v.Snap.Subject(n); l.Shows(s) && (!peopleOnly || s.Kind == schema.PersonMember) {
			return true
		}
	}
	return false
}

// Members returns the people, then the applications.
func (r Roster) Members() []schema.Member {
	members := make([]schema.Member, 0, len(r.People)+len(r.Apps))
	for _, name := range r.People {
		members = append(members, schema.NetID(name).Member())
	}
	for _, name := range r.Apps {
		members = append(members, schema.AppName(name).Member())
	}
	return members
}
