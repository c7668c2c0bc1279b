package directory

import (
	"cmp"
	"strings"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/logic"
	"github.com/groupsd/groupsd/server/directory/internal/policy"
	"github.com/groupsd/groupsd/store"
)

// subjectEntry is the entry of a person or an application.
type subjectEntry struct {
	v       *View
	subject *store.Subject
	named   policy.Naming
	seen    policy.Facets
}

// set points e at s, which may be nil, and reports whether the caller sees it.
func (e *subjectEntry) set(v *View, s *store.Subject, named policy.Naming) bool {
	*e = subjectEntry{v, s, named, v.FacetsOf(s, named)}
	return e.seen != 0
}

var (
	personClasses = []string{"top", "person", "organizationalPerson", "inetOrgPerson", "eduPerson", "groupsdPerson"}
	appClasses    = []string{"top", "applicationProcess"}

	personTypes = withOperational(schema.AttrObjectClass, schema.AttrUID, schema.AttrCN, schema.AttrSN, schema.AttrGivenName,
		schema.AttrDisplayName, schema.AttrMail, schema.AttrPrincipalName, schema.AttrAccountName, schema.AttrLogonName, schema.AttrPhone, schema.AttrAddress,
		schema.AttrTitle, schema.AttrOU, schema.AttrEmployeeType, schema.AttrAffiliation, schema.AttrScopedAffiliation,
		schema.AttrMemberOf, schema.AttrIsMemberOf)
	// stubTypes leaves out isMemberOf, which a hidden person's entry gives only when it is named.
	stubTypes = []*schema.AttributeType{schema.AttrObjectClass, schema.AttrUID, schema.AttrMail, schema.AttrPrincipalName, schema.AttrAccountName,
		schema.AttrLogonName, schema.AttrEntryUUID, schema.AttrMemberOf}
	appTypes = withOperational(schema.AttrObjectClass, schema.AttrCN, schema.AttrMemberOf, schema.AttrIsMemberOf)
)

func (e *subjectEntry) name() [3]string { return e.v.nameOf(e.subject.Member()) }

func (e *subjectEntry) types() []*schema.AttributeType {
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

func (e *subjectEntry) values(attr *schema.AttributeType, buf []string) Attribute {
	s, site := e.subject, e.v.Site
	if e.seen&facetOf(attr) == 0 {
		return Attribute{}
	}
	switch attr {
	case schema.AttrMemberOf, schema.AttrIsMemberOf:
		for g := range e.v.PlacesOf(s, e.named) {
			buf = append(buf, string(g.ID))
		}
		if attr == schema.AttrMemberOf {
			return e.v.dns(schema.GroupMember, buf)
		}
		return Attribute{Head: site.URN(""), Values: buf}
	case schema.AttrEntryUUID:
		return text(buf, s.UUID.String())
	case schema.AttrCreated:
		return text(buf, schema.FormatTime(s.Created.Time()))
	case schema.AttrModified:
		return text(buf, schema.FormatTime(e.v.PersonModified(s, e.seen).Time()))
	case schema.AttrEntryDN, schema.AttrSubschema, schema.AttrHasSubordinates:
		return structural(e, attr, buf, false)
	}
	switch {
	case s.Kind == schema.PersonMember:
		return e.personValues(attr, buf)
	case attr == schema.AttrObjectClass:
		return Attribute{Values: appClasses}
	case attr == schema.AttrCN:
		return text(buf, s.Name)
	}
	return Attribute{}
}

func (e *subjectEntry) personValues(attr *schema.AttributeType, buf []string) Attribute {
	s, site := e.subject, e.v.Site
	switch attr {
	case schema.AttrObjectClass:
		return Attribute{Values: personClasses}
	case schema.AttrUID, schema.AttrAccountName:
		return text(buf, s.Name)
	case schema.AttrPrincipalName, schema.AttrLogonName:
		return Attribute{Values: append(buf, s.Name), Tail: site.Scope()}
	case schema.AttrAffiliation, schema.AttrScopedAffiliation:
		for affiliation, name := range s.Affiliations.Each() {
			if affiliation != schema.Student || e.seen&policy.StudentAffiliation != 0 {
				buf = append(buf, name)
			}
		}
		if attr == schema.AttrScopedAffiliation {
			return Attribute{Values: buf, Tail: site.Scope()}
		}
		return Attribute{Values: buf}
	}
	p := s.Person()
	switch attr {
	case schema.AttrCN, schema.AttrDisplayName:
		return text(buf, p.FullName())
	case schema.AttrSN:
		return text(buf, cmp.Or(p.FamilyName, p.GivenName, s.Name))
	case schema.AttrGivenName:
		return text(buf, p.GivenName)
	case schema.AttrMail:
		return text(buf, p.Mail)
	case schema.AttrPhone:
		return text(buf, p.Phone)
	case schema.AttrAddress:
		return text(buf, schema.FormatPostal(p.Address))
	case schema.AttrTitle:
		return text(buf, p.Title)
	case schema.AttrOU:
		return text(buf, p.Department)
	case schema.AttrEmployeeType:
		return text(buf, p.WorkerType)
	}
	return Attribute{}
}

// decide makes a term on what is withheld Undefined, so that its negation admits no one.
func (e *subjectEntry) decide(t *term) (logic.Truth, bool) {
	v, equal := e.v, t.op == schema.Equal && !t.exact
	switch facet := facetOf(t.attr); {
	case t.attr == schema.AttrMemberOf || t.attr == schema.AttrIsMemberOf:
		if !equal {
			return v.TestPlaces(e.subject, e.named), false
		} else if t.group == nil {
			return v.TestMissing(t.groupID), true
		}
		return v.test(t, e.subject, t.group, e.named), true
	case e.subject.Kind != schema.PersonMember:
	case facet == policy.MailAddress && e.seen&facet == 0 && e.seen&policy.AccountNames != 0 && equal:
		return logic.Of(hasAddress(e.subject, t.key)), true // it may be what named them
	case facet&(policy.Role|policy.WorkerType) != 0 && e.seen&facet == 0:
		return logic.Undefined, false
	case (t.attr == schema.AttrAffiliation || t.attr == schema.AttrScopedAffiliation) && e.seen&policy.StudentAffiliation == 0:
		if value, _, _ := strings.Cut(t.key, "@"); !equal || value == "student" {
			return logic.Undefined, false
		}
	}
	return logic.False, false
}

// test answers a term on one membership.
func (v *View) test(t *term, s *store.Subject, g *store.Group, named policy.Naming) logic.Truth {
	if t.compared {
		return v.PlaceOf(s, g, named)
	}
	return v.TestPlace(s, g, named)
}
