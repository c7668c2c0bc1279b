package directory

import (
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/policy"
	"github.com/groupsd/groupsd/store"
)

// roster holds the names that a group lists, each kind in order of number. It must not be changed.
type roster struct {
	people, apps []string
	memo         *Memo // of the member attribute; nil unless the roster is shared
}

type rosterKey struct {
	group    store.GroupNum
	audience policy.Audience
}

// sharedRosterSize is the size from which a roster is worth keeping for the next reader.
const sharedRosterSize = 1000

// rosterOf lists a group that the caller may view. It may use buf for the people.
func (v *View) rosterOf(g *store.Group, buf []string) roster {
	l, size := v.ListingOf(g), g.Effective.Len()
	audience, shared := l.Audience()
	if size < sharedRosterSize || !shared {
		return v.list(l.Among(g), &l, buf)
	}
	key := rosterKey{g.Num, audience}
	r, found := v.rosters.get(key)
	if !found {
		r = v.list(g.Effective, &l, nil)
		r.memo = &Memo{}
		v.rosters.put(key, r, size)
	}
	return r
}

func (v *View) list(subjects store.Subjects, l *policy.Listing, buf []string) (r roster) {
	r.people = v.Snap.AppendNames(buf, subjects, func(s *store.Subject) bool {
		shown := l.Shows(s)
		if shown && s.Kind == schema.AppMember {
			r.apps = append(r.apps, s.Name)
		}
		return shown && s.Kind != schema.AppMember
	})
	return r
}

// listsAny reports whether a group that the caller may view lists anyone or,
// with peopleOnly, any person.
func (v *View) listsAny(g *store.Group, peopleOnly bool) bool {
	l := v.ListingOf(g)
	for n := range l.Among(g).All() {
		if s := v.Snap.Subject(n); l.Shows(s) && (!peopleOnly || s.Kind == schema.PersonMember) {
			return true
		}
	}
	return false
}

func (r roster) members() []schema.Member {
	members := make([]schema.Member, 0, len(r.people)+len(r.apps))
	for _, name := range r.people {
		members = append(members, schema.NetID(name).Member())
	}
	for _, name := range r.apps {
		members = append(members, schema.AppName(name).Member())
	}
	return members
}
