package view

import (
	"fmt"
	"iter"
	"strings"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/policy"
	"github.com/groupsd/groupsd/store"
)

// GID returns g's gidNumber.
func (v *View) GID(g *store.Group) int { return v.GIDBase + int(g.Num) }

// HoldersOf returns the holders of a role that the caller may know of.
func (v *View) HoldersOf(g *store.Group, role schema.Role) (holders []schema.Member) {
	for _, h := range g.Holders(role) {
		if h.Subject == 0 || v.ShowsHolder(v.Snap.Subject(h.Subject), g) {
			holders = append(holders, v.Snap.NameOf(h))
		}
	}
	return holders
}

// ContactName returns the NetID or address of a contact of g, or "" if the caller may know of none.
func (v *View) ContactName(c store.Contact, g *store.Group) string {
	if s := v.Snap.Subject(c.Person); s != nil && v.ShowsHolder(s, g) {
		return PastName(s)
	}
	return c.Address
}

// Withheld stands for the name of someone who has acted, and whom the caller may not know of.
const Withheld = "(withheld)"

// PastName marks a name that may since have been given to someone else.
func PastName(s *store.Subject) string {
	if s.State == store.Retired {
		return s.Member().String() + " (former)"
	}
	return s.Member().String()
}

// PlacesOf yields the groups that the caller finds s in.
func (v *View) PlacesOf(s *store.Subject, named policy.Naming) iter.Seq[*store.Group] {
	return func(yield func(*store.Group) bool) {
		var room [64]*store.Group
		for _, g := range v.Snap.AppendGroups(room[:0], v.Snap.MemberOf(s.Num)) {
			if v.Finds(s, g, named) && !yield(g) {
				return
			}
		}
	}
}

// Senders tells who may mail a group: anyone, the members of some groups or, if
// neither is set, its own members.
type Senders struct {
	Anyone bool             `json:"anyone,omitempty"`
	Groups []schema.GroupID `json:"groups,omitempty"`
}

// Policy returns anyone, groups or members.
func (s Senders) Policy() string {
	switch {
	case s.Anyone:
		return "anyone"
	case len(s.Groups) > 0:
		return "groups"
	}
	return "members"
}

// SendersOf returns who may mail g.
func (v *View) SendersOf(g *store.Group) Senders {
	senders := Senders{Anyone: g.OpenToAll}
	for n := range g.Senders.All() {
		senders.Groups = append(senders.Groups, v.Snap.Group(n).ID)
	}
	return senders
}

// MailOf returns g's address, or "".
func (v *View) MailOf(g *store.Group) string {
	if !v.MailEnabled(g) {
		return ""
	}
	return string(g.ID) + "@" + v.MailDomain
}

// Assignment gives a role to a person, an application, a group or anyone.
type Assignment struct {
	Role   schema.Role   `json:"role"`
	Member schema.Member `json:"member"`
}

// NamedGroup returns the group that m names, or nil.
func (v *View) NamedGroup(m schema.Member) *store.Group {
	if m.Kind != schema.GroupMember {
		return nil
	}
	return v.Snap.GroupByID(schema.GroupID(m.Name))
}

// ListGroups names the first few of groups.
func ListGroups(groups []*store.Group) string {
	const most = 10
	var names []string
	for _, g := range groups[:min(len(groups), most)] {
		names = append(names, string(g.ID))
	}
	if len(groups) > most {
		names = append(names, fmt.Sprintf("and %d more", len(groups)-most))
	}
	return strings.Join(names, ", ")
}
