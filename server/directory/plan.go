package directory

import (
	"slices"
	"strconv"
	"strings"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/store/numset"
)

// A planner gives, for one assertion, a set that holds every entry for which it
// can be true, or reports that it knows none. With cheap, it uses only what
// needs no index to be built or walked.
type planner[N ~uint32] func(t *term, cheap bool) (candidates numset.Set[N], narrowed bool)

// fewCandidates is the number of entries that are quicker to test than to narrow further.
const fewCandidates = 64

// narrow plans a whole filter, from its most selective terms wherever they stand.
func (p planner[N]) narrow(t *term, cheap bool) (best numset.Set[N], narrowed bool) {
	switch {
	case t.spoilt:
		return best, true
	case t.op == schema.And:
		for _, pass := range [...]bool{true, false} {
			for i := range t.operands {
				if set, ok := p.narrow(&t.operands[i], pass); ok && narrowed {
					best = best.Intersect(set)
				} else if ok {
					best, narrowed = set, true
				}
				if narrowed && best.Len() <= fewCandidates {
					return best, true
				}
			}
			if cheap {
				break
			}
		}
		return best, narrowed
	case t.op == schema.Or:
		sets := make([]numset.Set[N], len(t.operands))
		for i := range t.operands {
			if sets[i], narrowed = p.narrow(&t.operands[i], cheap); !narrowed {
				return best, false
			}
		}
		return numset.Union(sets), true
	case t.op == schema.Not || t.anyAttribute != nil || t.dnAttributes:
		return best, false
	}
	return p(t, cheap)
}

// impossible reports whether no entry with these attributes and classes can satisfy t.
func (t *term) impossible(types []*schema.AttributeType, classes []string) bool {
	if t.attr == schema.AttrObjectClass && t.op == schema.Equal {
		return !slices.ContainsFunc(classes, func(class string) bool { return strings.EqualFold(class, t.key) })
	}
	return !slices.Contains(types, t.attr)
}

// prefix returns what every value that satisfies t starts with, once folded.
func (t *term) prefix() string {
	switch {
	case t.op == schema.Equal && t.exact:
		return schema.Fold(t.key)
	case t.op == schema.Equal:
		return t.key
	case t.op == schema.Substrings:
		return t.pieces[0]
	}
	return ""
}

var personIndexes = map[*schema.AttributeType]store.Field{
	schema.AttrCN: store.ByDisplayName, schema.AttrDisplayName: store.ByDisplayName, schema.AttrSN: store.ByFamilyName,
	schema.AttrGivenName: store.ByGivenName, schema.AttrMail: store.ByMail, schema.AttrEntryUUID: store.ByUUID,
	schema.AttrUID: store.ByNetID, schema.AttrAccountName: store.ByNetID, schema.AttrPrincipalName: store.ByNetID, schema.AttrLogonName: store.ByNetID,
}

func (v *View) planPeople(t *term, cheap bool) (people store.Subjects, narrowed bool) {
	if t.op == schema.Equal {
		switch t.attr {
		case schema.AttrUID, schema.AttrAccountName, schema.AttrPrincipalName, schema.AttrLogonName, schema.AttrEntryDN:
			if t.subject != nil {
				people = people.With(t.subject.Num)
			}
			return people, true
		case schema.AttrMemberOf, schema.AttrIsMemberOf:
			// A roster that the caller may not view is not walked: the time would tell its size.
			if t.group != nil && v.MayView(t.group) {
				return t.group.Effective, true
			}
			if v.Me != nil {
				people = people.With(v.Me.Num)
			}
			return people, true
		}
	}
	if t.impossible(personTypes, personClasses) {
		return people, true
	}
	field, indexed := personIndexes[t.attr]
	prefix := t.prefix()
	if field == store.ByNetID {
		prefix, _, _ = strings.Cut(prefix, "@")
	}
	if cheap || !indexed || prefix == "" {
		return people, false
	}
	return v.Snap.PeopleBy(field, prefix), true
}

func (v *View) planGroups(t *term, cheap bool) (groups store.Groups, narrowed bool) {
	equal, prefix := t.op == schema.Equal, t.prefix()
	switch attr := t.attr; {
	case t.impossible(groupTypes, groupClasses):
		return groups, true
	case equal && (attr == schema.AttrMember || attr == schema.AttrMemberUID):
		if t.subject != nil {
			groups = v.MayBeIn(t.subject)
		}
		return groups, true
	case equal && attr == schema.AttrAllowedSender:
		return v.mailableBy(t.addressees), true
	case equal && attr == schema.AttrEntryDN:
		return groupSet(t.group), true
	case equal && attr == schema.AttrGIDNumber:
		gid, _ := strconv.ParseUint(t.key, 16, 64) // see schema.Syntax.Key
		return groupSet(v.Snap.Group(store.GroupNum(gid - uint64(v.GIDBase)))), true
	case prefix != "" && (attr == schema.AttrCN || attr == schema.AttrGroupID || attr == schema.AttrAccountName || attr == schema.AttrMail):
		return v.planByID(t, cheap)
	case attr == schema.AttrOwner || attr == schema.AttrMail || attr == schema.AttrSenderPolicy || attr == schema.AttrSenderGroup,
		attr == schema.AttrAllowedSender,
		equal && t.key == "true" && (attr == schema.AttrExchange || attr == schema.AttrGoogle):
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
func (v *View) planByID(t *term, cheap bool) (store.Groups, bool) {
	urn := v.Site.URN("")
	id, whole := strings.TrimPrefix(t.prefix(), urn), t.op == schema.Equal
	if at := strings.IndexAny(id, "@~"); at >= 0 {
		id, whole = id[:at], id[at] == '@' // what stands before the ~ of a short name is only a prefix
	}
	if whole {
		return groupSet(v.Snap.GroupByID(schema.GroupID(id))), true
	}
	if cheap || id == "" || t.attr == schema.AttrCN && strings.HasPrefix(urn, t.prefix()) {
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
