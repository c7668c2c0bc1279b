package tree

import (
	"cmp"
	"slices"
	"strings"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/logic"
	"github.com/groupsd/groupsd/server/directory/internal/policy"
	"github.com/groupsd/groupsd/server/directory/internal/query"
	"github.com/groupsd/groupsd/store"
)

// subjectEntry is the entry of a person or an application.
type subjectEntry struct {
	v       caller
	subject *store.Subject
	named   policy.Naming
	seen    policy.Facets
}

// set points e at s, which may be nil, and reports whether the caller sees it.
func (e *subjectEntry) set(v caller, s *store.Subject, named policy.Naming) bool {
	*e = subjectEntry{v, s, named, v.FacetsOf(s, named)}
	return e.seen != 0
}

var (
	personClasses = []string{"top", "person", "organizationalPerson", "inetOrgPerson", "eduPerson", "groupsdPerson"}
	appClasses    = []string{"top", "applicationProcess"}

	personTypes = query.WithOperational(schema.AttrObjectClass, schema.AttrUID, schema.AttrCN, schema.AttrSN, schema.AttrGivenName,
		schema.AttrDisplayName, schema.AttrMail, schema.AttrPrincipalName, schema.AttrAccountName, schema.AttrLogonName, schema.AttrPhone, schema.AttrAddress,
		schema.AttrTitle, schema.AttrOU, schema.AttrEmployeeType, schema.AttrAffiliation, schema.AttrScopedAffiliation,
		schema.AttrMemberOf, schema.AttrIsMemberOf)
	// stubTypes leaves out isMemberOf, which a hidden person's entry gives only when it is named.
	stubTypes = slices.DeleteFunc(slices.Clone(personTypes), func(attr *schema.AttributeType) bool { return attr == schema.AttrIsMemberOf })
	appTypes  = query.WithOperational(schema.AttrObjectClass, schema.AttrCN, schema.AttrMemberOf, schema.AttrIsMemberOf)
)

func (e *subjectEntry) Name() [3]string { return e.v.nameOf(e.subject.Member()) }

func (e *subjectEntry) Types() []*schema.AttributeType {
	switch {
	case e.subject.Kind == schema.AppMember:
		return appTypes
	case e.seen&policy.Identity == 0:
		return stubTypes
	}
	return personTypes
}

// facetOf returns the part of a person that an attribute belongs to.
func facetOf(attr *schema.AttributeType) policy.Facets {
	switch attr {
	case schema.AttrObjectClass, schema.AttrUID, schema.AttrMemberOf, schema.AttrIsMemberOf:
		return policy.Existence
	case schema.AttrPrincipalName, schema.AttrAccountName, schema.AttrLogonName, schema.AttrEntryUUID:
		return policy.AccountNames
	case schema.AttrMail:
		return policy.MailAddress
	case schema.AttrPhone, schema.AttrAddress:
		return policy.Address
	case schema.AttrTitle, schema.AttrOU, schema.AttrAffiliation, schema.AttrScopedAffiliation:
		return policy.Role
	case schema.AttrEmployeeType:
		return policy.WorkerType
	}
	return policy.Identity
}

func (e *subjectEntry) Values(attr *schema.AttributeType, buf []string) query.Attribute {
	s, site := e.subject, e.v.Site
	if e.seen&facetOf(attr) == 0 {
		return query.Attribute{}
	}
	switch attr {
	case schema.AttrMemberOf, schema.AttrIsMemberOf:
		for g := range e.v.PlacesOf(s, e.named) {
			buf = append(buf, string(g.ID))
		}
		if attr == schema.AttrMemberOf {
			return e.v.dns(schema.GroupMember, buf)
		}
		return query.Attribute{Head: site.URN(""), Values: buf}
	case schema.AttrEntryUUID:
		return query.Text(buf, s.UUID.String())
	case schema.AttrCreated:
		return query.Text(buf, schema.FormatTime(s.Created.Time()))
	case schema.AttrModified:
		return query.Text(buf, schema.FormatTime(e.v.PersonModified(s, e.seen).Time()))
	case schema.AttrEntryDN, schema.AttrSubschema, schema.AttrHasSubordinates:
		return query.Structural(e, attr, buf, false)
	}
	switch {
	case s.Kind == schema.PersonMember:
		return e.personValues(attr, buf)
	case attr == schema.AttrObjectClass:
		return query.Attribute{Values: appClasses}
	case attr == schema.AttrCN:
		return query.Text(buf, s.Name)
	}
	return query.Attribute{}
}

func (e *subjectEntry) personValues(attr *schema.AttributeType, buf []string) query.Attribute {
	s, site := e.subject, e.v.Site
	switch attr {
	case schema.AttrObjectClass:
		return query.Attribute{Values: personClasses}
	case schema.AttrUID, schema.AttrAccountName:
		return query.Text(buf, s.Name)
	case schema.AttrPrincipalName, schema.AttrLogonName:
		return query.Attribute{Values: append(buf, s.Name), Tail: site.Scope()}
	case schema.AttrAffiliation, schema.AttrScopedAffiliation:
		for affiliation, name := range s.Affiliations.Each() {
			if affiliation != schema.Student || e.seen&policy.StudentAffiliation != 0 {
				buf = append(buf, name)
			}
		}
		if attr == schema.AttrScopedAffiliation {
			return query.Attribute{Values: buf, Tail: site.Scope()}
		}
		return query.Attribute{Values: buf}
	}
	p := s.Person()
	switch attr {
	case schema.AttrCN, schema.AttrDisplayName:
		return query.Text(buf, p.FullName())
	case schema.AttrSN:
		return query.Text(buf, cmp.Or(p.FamilyName, p.GivenName, s.Name))
	case schema.AttrGivenName:
		return query.Text(buf, p.GivenName)
	case schema.AttrMail:
		return query.Text(buf, p.Mail)
	case schema.AttrPhone:
		return query.Text(buf, p.Phone)
	case schema.AttrAddress:
		return query.Text(buf, schema.FormatPostal(p.Address))
	case schema.AttrTitle:
		return query.Text(buf, p.Title)
	case schema.AttrOU:
		return query.Text(buf, p.Department)
	case schema.AttrEmployeeType:
		return query.Text(buf, p.WorkerType)
	}
	return query.Attribute{}
}

// Decide makes a term on what is withheld Undefined, so that its negation admits no one.
func (e *subjectEntry) Decide(t *query.Term) (logic.Truth, bool) {
	v, equal := e.v, t.Op == schema.Equal && !t.Exact
	switch facet := facetOf(t.Attr); {
	case t.Attr == schema.AttrMemberOf || t.Attr == schema.AttrIsMemberOf:
		if !equal {
			return e.missed(t), false
		} else if g := v.groupIn(t); g != nil {
			return v.test(t, e.subject, g, e.named), true
		}
		return v.TestMissing(groupIDIn(t)), true
	case e.subject.Kind != schema.PersonMember:
	case facet == policy.MailAddress && e.seen&facet == 0 && e.seen&policy.AccountNames != 0 && equal:
		return max(logic.Undefined, logic.Of(hasAddress(e.subject, t.Key))), true // it may be what named them
	case e.seen&facet == 0 && slices.Contains(personTypes, t.Attr):
		return logic.Undefined, false
	case (t.Attr == schema.AttrAffiliation || t.Attr == schema.AttrScopedAffiliation) && e.seen&policy.StudentAffiliation == 0:
		if value, _, _ := strings.Cut(t.Key, "@"); !equal || value == "student" {
			return logic.Undefined, false
		}
	}
	return logic.False, false
}

// missed answers a pattern on memberships that none of the entry's values suits.
// That takes a pass over the groups, so it is made once, and only where it matters.
func (e *subjectEntry) missed(t *query.Term) logic.Truth {
	if !t.Negated {
		return logic.Undefined
	}
	if t.Op == schema.Equal && e.v.groupIn(t) == nil {
		return e.v.TestMissing(groupIDIn(t))
	}
	if t.Memo == nil {
		t.Memo = e.v.PatternOf(func(id schema.GroupID) bool { return t.Suits(e.v.Site.URN(id)) })
	}
	return e.v.TestPlaces(e.subject, t.Memo.(policy.Pattern), e.named)
}

// Withheld is nil, since a person's entry is silent on the groups that the caller may not view.
func (e *subjectEntry) Withheld(*schema.AttributeType) error { return nil }

// test answers a term on one membership.
func (v caller) test(t *query.Term, s *store.Subject, g *store.Group, named policy.Naming) logic.Truth {
	if t.Compared {
		return v.PlaceOf(s, g, named)
	}
	return v.TestPlace(s, g, named)
}
