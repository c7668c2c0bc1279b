package tree

import (
	"strconv"
	"strings"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/query"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/store/numset"
)

var personIndexes = map[*schema.AttributeType]store.Field{
	schema.AttrCN: store.ByDisplayName, schema.AttrDisplayName: store.ByDisplayName, schema.AttrSN: store.ByFamilyName,
	schema.AttrGivenName: store.ByGivenName, schema.AttrMail: store.ByMail, schema.AttrEntryUUID: store.ByUUID,
	schema.AttrUID: store.ByNetID, schema.AttrAccountName: store.ByNetID, schema.AttrPrincipalName: store.ByNetID, schema.AttrLogonName: store.ByNetID,
}

func (v caller) planPeople(t *query.Term, cheap bool) (people store.Subjects, narrowed bool) {
	if t.Op == schema.Equal {
		switch t.Attr {
		case schema.AttrUID, schema.AttrAccountName, schema.AttrPrincipalName, schema.AttrLogonName, schema.AttrEntryDN:
			if s := v.subjectIn(t); s != nil {
				people = people.With(s.Num)
			}
			return people, true
		case schema.AttrMemberOf, schema.AttrIsMemberOf:
			// A roster that the caller may not view is not walked: the time would tell its size.
			if g := v.groupIn(t); g != nil && v.MayView(g) {
				return g.Effective, true
			}
			if v.Me != nil {
				people = people.With(v.Me.Num)
			}
			return people, true
		}
	}
	if t.Impossible(personTypes, personClasses) {
		return people, true
	}
	field, indexed := personIndexes[t.Attr]
	prefix := t.Prefix()
	if field == store.ByNetID {
		prefix, _, _ = strings.Cut(prefix, "@")
	}
	if cheap || !indexed || prefix == "" {
		return people, false
	}
	return v.Snap.PeopleBy(field, prefix), true
}

func (v caller) planGroups(t *query.Term, cheap bool) (groups store.Groups, narrowed bool) {
	equal, prefix := t.Op == schema.Equal, t.Prefix()
	switch attr := t.Attr; {
	case t.Impossible(GroupTypes, GroupClasses):
		return groups, true
	case equal && (attr == schema.AttrMember || attr == schema.AttrMemberUID):
		if s := v.subjectIn(t); s != nil {
			groups = v.MayBeIn(s)
		}
		return groups, true
	case equal && attr == schema.AttrAllowedSender:
		return v.mailableBy(t.Named.Numbers), true
	case equal && attr == schema.AttrEntryDN:
		return groupSet(v.groupIn(t)), true
	case equal && attr == schema.AttrGIDNumber:
		gid, _ := strconv.ParseUint(t.Key, 16, 64) // see schema.Syntax.Key
		return groupSet(v.Snap.Group(store.GroupNum(gid - uint64(v.GIDBase)))), true
	case prefix != "" && (attr == schema.AttrCN || attr == schema.AttrGroupID || attr == schema.AttrAccountName || attr == schema.AttrMail):
		return v.planByID(t, cheap)
	case attr == schema.AttrOwner || attr == schema.AttrMail || attr == schema.AttrSenderPolicy || attr == schema.AttrSenderGroup,
		attr == schema.AttrAllowedSender,
		equal && t.Key == "true" && (attr == schema.AttrExchange || attr == schema.AttrGoogle):
		return v.Snap.Curated(), true
	case cheap || prefix == "":
	case attr == schema.AttrDisplayName:
		return v.Snap.GroupsBy(store.ByDisplayName, prefix), true
	case attr == schema.AttrEntryUUID:
		return v.Snap.GroupsBy(store.ByUUID, prefix), true
	}
	return groups, false
}

// planByID plans a term on an attribute whose values start with a group's ID or URN.
func (v caller) planByID(t *query.Term, cheap bool) (store.Groups, bool) {
	urn := v.Site.URN("")
	id, whole := strings.TrimPrefix(t.Prefix(), urn), t.Op == schema.Equal
	if at := strings.IndexAny(id, "@~"); at >= 0 {
		id, whole = id[:at], id[at] == '@' // what stands before the ~ of a short name is only a prefix
	}
	if whole {
		return groupSet(v.Snap.GroupByID(schema.GroupID(id))), true
	}
	if cheap || id == "" || t.Attr == schema.AttrCN && strings.HasPrefix(urn, t.Prefix()) {
		return store.Groups{}, false
	}
	var nums []store.GroupNum
	for g := range v.Snap.GroupsWithPrefix(id) {
		nums = append(nums, g.Num)
	}
	return numset.Of(nums...), true
}

func groupSet(g *store.Group) (groups store.Groups) {
	if g != nil {
		groups = groups.With(g.Num)
	}
	return groups
}
