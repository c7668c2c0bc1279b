package explain

import (
	"slices"
	"strings"
	"time"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/logic"
	"github.com/groupsd/groupsd/server/directory/internal/policy"
	"github.com/groupsd/groupsd/store"
)

// Members returns a group's effective people, then its applications, in a stable order.
func (v Reader) Members(id schema.GroupID) ([]schema.Member, error) {
	g, err := v.NeedGroup(id)
	if err == nil {
		err = v.NeedRoster(g)
	}
	if err != nil {
		return nil, err
	}
	return v.RosterOf(g, nil).Members(), nil
}

// HasMember reports whether a person or an application is an effective member.
func (v Reader) HasMember(id schema.GroupID, m schema.Member) (bool, error) {
	g, err := v.NeedGroup(id)
	if err != nil {
		return false, err
	}
	place := v.PlaceOf(v.Snap.Named(m), g, policy.ByName)
	if place == logic.Undefined {
		return false, v.NeedView(g)
	}
	return place == logic.True, nil
}

// Membership is a direct member: a person, an application or a nested group.
type Membership struct {
	Member     schema.Member `json:"member"`
	Until      time.Time     `json:"until,omitzero"`
	Instructor bool          `json:"instructor,omitempty"`
	// Inactive marks a person who is suspended for having left, or a group that is gone.
	Inactive bool `json:"inactive,omitempty"`
}

// DirectMembers returns who and what was put in a group itself. Its managers get
// all, whether or not they meet its conditions; its viewers those that it lists.
func (v Reader) DirectMembers(id schema.GroupID) ([]Membership, error) {
	g, err := v.NeedGroup(id)
	if err != nil {
		return nil, err
	}
	direct, err := v.directOf(g)
	if err != nil {
		return nil, err
	}
	members := make([]Membership, 0, direct.Len()+g.Nested.Len())
	for n := range direct.All() {
		members = append(members, v.membership(g, v.Snap.Subject(n)))
	}
	for n := range g.Nested.All() {
		nested := v.Snap.Group(n)
		members = append(members, Membership{Member: nested.ID.Member(), Until: g.Until(store.Holder{Group: n}).Time(), Inactive: nested.Gone})
	}
	return members, nil
}

func (v Reader) directOf(g *store.Group) (store.Subjects, error) {
	if err := v.NeedRoster(g); err != nil && !v.Manages(g) {
		return store.Subjects{}, err
	}
	return v.DirectOf(g), nil
}

func (v Reader) membership(g *store.Group, s *store.Subject) Membership {
	return Membership{s.Member(), g.Until(store.Holder{Subject: s.Num}).Time(), g.Instructors.Has(s.Num), v.SeesSuspended(s, g)}
}

// GroupsOf returns the groups that a person or an application is in, in order of
// ID. For someone who is hidden or unknown there are none.
func (v Reader) GroupsOf(m schema.Member) ([]GroupSummary, error) {
	if err := v.NeedBound(); err != nil {
		return nil, err
	}
	groups := []GroupSummary{}
	if s := v.Snap.Named(m); v.FacetsOf(s, policy.ByName) != 0 {
		for g := range v.PlacesOf(s, policy.ByName) {
			groups = append(groups, summarise(g))
		}
	}
	slices.SortFunc(groups, func(a, b GroupSummary) int { return strings.Compare(string(a.ID), string(b.ID)) })
	return groups, nil
}
