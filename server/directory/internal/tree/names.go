package tree

import (
	"strings"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/query"
	"github.com/groupsd/groupsd/store"
)

// Resolve implements [query.Vocabulary].
func (v caller) Resolve(attr *schema.AttributeType, key string, dn schema.Name) query.Referent {
	if attr.Syntax == schema.DNSyntax {
		if m, isMember := dn.Member(); isMember {
			return v.referent(m)
		}
		return query.Referent{}
	}
	switch attr {
	case schema.AttrUID, schema.AttrMemberUID, schema.AttrAccountName:
		return v.referent(schema.NetID(key).Member())
	case schema.AttrPrincipalName, schema.AttrLogonName:
		if id, scoped := strings.CutSuffix(key, v.Site.Scope()); scoped {
			return v.referent(schema.NetID(id).Member())
		}
	case schema.AttrIsMemberOf:
		return v.referent(schema.GroupID(strings.TrimPrefix(key, v.Site.URN(""))).Member())
	case schema.AttrAllowedSender:
		return query.Referent{Numbers: v.peopleAt(key)}
	}
	return query.Referent{}
}

func (v caller) referent(m schema.Member) query.Referent {
	r := query.Referent{Name: m}
	if g := v.NamedGroup(m); g != nil {
		r.Number = uint32(g.Num)
	} else if s := v.Snap.Named(m); s != nil {
		r.Number = uint32(s.Num)
	}
	return r
}

// subjectIn returns the person or application that a term names, or nil.
func (v caller) subjectIn(t *query.Term) *store.Subject {
	if t.Named.Name.Kind == schema.GroupMember {
		return nil
	}
	return v.Snap.Subject(store.SubjectNum(t.Named.Number))
}

// groupIn returns the group that a term names, or nil.
func (v caller) groupIn(t *query.Term) *store.Group {
	if t.Named.Name.Kind != schema.GroupMember {
		return nil
	}
	return v.Snap.Group(store.GroupNum(t.Named.Number))
}

// groupIDIn returns the ID of the group that a term names, whether or not it exists, or "".
func groupIDIn(t *query.Term) schema.GroupID {
	if t.Named.Name.Kind != schema.GroupMember {
		return ""
	}
	return schema.GroupID(t.Named.Name.Name)
}

// namedBy returns the people whom a filter names: by an exact identifier that it,
// or one of its branches, requires.
func (v caller) namedBy(t *query.Term) (people store.Subjects) {
	switch {
	case t.Op == schema.And || t.Op == schema.Or:
		for i := range t.Operands {
			people = people.Union(v.namedBy(&t.Operands[i]))
		}
	case t.Op != schema.Equal || t.Spoilt || t.Prefix() == "":
	case t.Attr == schema.AttrMail:
		return v.Snap.PeopleBy(store.ByMail, t.Prefix()).Filter(func(n store.SubjectNum) bool { return hasAddress(v.Snap.Subject(n), t.Prefix()) })
	case t.Attr == schema.AttrEntryUUID:
		return v.Snap.PeopleBy(store.ByUUID, t.Prefix()).Filter(func(n store.SubjectNum) bool { return v.Snap.Subject(n).UUID.String() == t.Prefix() })
	case isAccountName(t.Attr) && v.subjectIn(t) != nil:
		return people.With(v.subjectIn(t).Num)
	}
	return people
}

func hasAddress(s *store.Subject, key string) bool {
	own, ok := schema.AttrMail.Syntax.Key(s.Person().Mail)
	return ok && own == key
}

func isAccountName(attr *schema.AttributeType) bool {
	return attr == schema.AttrUID || attr == schema.AttrAccountName || attr == schema.AttrPrincipalName || attr == schema.AttrLogonName
}

// dns returns names of one kind as DNs.
func (v caller) dns(kind schema.MemberKind, names []string) query.Attribute {
	head, tail := v.Site.DNFrame(kind)
	return query.Attribute{Head: head, Tail: tail, Values: names}
}

func (v caller) nameOf(m schema.Member) [3]string {
	head, tail := v.Site.DNFrame(m.Kind)
	return [3]string{head, m.Name, tail}
}
