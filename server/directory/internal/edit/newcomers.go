package edit

import (
	"strings"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/logic"
	"github.com/groupsd/groupsd/server/directory/internal/policy"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
	"github.com/groupsd/groupsd/store"
)

// Newcomer tells what adding someone to a group would come to.
type Newcomer uint8

// The kinds of newcomer.
const (
	Welcome Newcomer = iota
	AlreadyIn
	Unknown
	// Ineligible is someone whom the caller can see to be outside a required group.
	Ineligible
)

// Sift judges each of a list that the caller means to add to a group, so that
// one misspelt name need not refuse the rest. It takes the right to add them.
func (v Editor) Sift(id schema.GroupID, members []schema.Member) ([]Newcomer, error) {
	g, err := v.NeedGroup(id)
	if err == nil {
		err = v.CheckMemberRights(g, members, nil)
	}
	if err != nil {
		return nil, err
	}
	kinds := make([]Newcomer, len(members))
	for i, m := range members {
		kinds[i] = v.sift(g, m)
	}
	return kinds, nil
}

func (v Editor) sift(g *store.Group, m schema.Member) Newcomer {
	switch {
	case m.Kind == schema.AnyoneMember || v.NeedNamed(m) != nil:
		return Unknown
	case v.IsDirect(g, m):
		return AlreadyIn
	case v.seenOutside(g, v.Snap.Named(m)):
		return Ineligible
	}
	return Welcome
}

// seenOutside is false for a hidden person, who is thus neither kept out nor told of.
func (v Editor) seenOutside(g *store.Group, s *store.Subject) bool {
	if s == nil || !v.SeesMakeup(g) {
		return false
	}
	for n := range g.Require.All() {
		if source := v.Snap.Group(n); v.KnowsPlace(s, source, policy.Unnamed) && v.PlaceOf(s, source, policy.Unnamed) == logic.False {
			return true
		}
	}
	return false
}

// MayChangeMembers refuses a caller who may neither manage a group's members, nor join or leave it.
func (v Editor) MayChangeMembers(id schema.GroupID) error {
	g, err := v.NeedGroup(id)
	if err == nil && !v.Manages(g) && !v.MayJoin(g) && !v.MayLeave(g) {
		err = refusal.New(refusal.InsufficientAccess, "%s: changing its members takes the admin or updater role", id)
	}
	return err
}

// MayChangeSettings refuses a caller who is no admin of a group and cannot become one.
func (v Editor) MayChangeSettings(id schema.GroupID) error {
	g, err := v.NeedGroup(id)
	if err == nil && !v.IsAdmin(g) && !v.MayRegain(g) {
		err = refusal.New(refusal.InsufficientAccess, "%s: changing its settings takes the admin role", id)
	}
	return err
}

// Recognise is like [schema.Site.ParseMember], but takes a bare name for a
// group's if it has _ and there is such a group, and for an application's if it
// has a dot and there is such an application. Whether a NetID exists plays no
// part, since that may be hidden.
func (v Editor) Recognise(text string) (schema.Member, error) {
	name := strings.ToLower(strings.TrimSpace(text))
	switch {
	case v.Bound() && strings.Contains(name, "_") && v.Snap.GroupByID(schema.GroupID(name)) != nil:
		return schema.GroupID(name).Member(), nil
	case v.Bound() && strings.Contains(name, ".") && v.Snap.App(schema.AppName(name)) != nil:
		return schema.AppName(name).Member(), nil
	}
	return v.Site.ParseMember(text)
}
