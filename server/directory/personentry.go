package directory

import (
	"cmp"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
)

// subjectEntry is the entry of a person or an application.
type subjectEntry struct {
	v       *View
	subject *store.Subject
	named   naming
	seen    facets
}

// set points e at s, which may be nil, and reports whether the caller sees it.
func (e *subjectEntry) set(v *View, s *store.Subject, named naming) bool {
	*e = subjectEntry{v, s, named, v.facetsOf(s, named)}
	return e.seen != 0
}

var (
	personClasses = []string{"top", "person", "organizationalPerson", "inetOrgPerson", "eduPerson", "groupsdPerson"}
	appClasses    = []string{"top", "applicationProcess"}

	personTypes = withOperational(schema.AttrObjectClass, schema.AttrUID, schema.AttrCN, schema.AttrSN, schema.AttrGivenName,
		schema.AttrDisplayName, schema.AttrMail, schema.AttrPrincipalName, schema.AttrAccountName, schema.AttrPhone, schema.AttrAddress,
		schema.AttrTitle, schema.AttrOU, schema.AttrEmployeeType, schema.AttrAffiliation, schema.AttrScopedAffiliation,
		schema.AttrMemberOf, schema.AttrIsMemberOf)
	// stubTypes leaves out isMemberOf, which a hidden person's entry gives only when it is named.
	stubTypes = []*schema.AttributeType{schema.AttrObjectClass, schema.AttrUID, schema.AttrMail, schema.AttrPrincipalName, schema.AttrMemberOf}
	appTypes  = withOperational(schema.AttrObjectClass, schema.AttrCN, schema.AttrMemberOf, schema.AttrIsMemberOf)
)

func (e *subjectEntry) name() [3]string { return e.v.nameOf(e.subject.Member()) }

func (e *subjectEntry) types() []*schema.AttributeType {
	switch {
	case e.subject.Kind == schema.AppMember:
		return appTypes
	case e.seen&identity == 0:
		return stubTypes
	}
	return personTypes
}

// facetOf returns the part of a person that an attribute belongs to.
func facetOf(attr *schema.AttributeType) facets {
	switch attr {
	case schema.AttrObjectClass, schema.AttrUID, schema.AttrMemberOf, schema.AttrIsMemberOf:
		return existence
	case schema.AttrPrincipalName:
		return principalName
	case schema.AttrMail:
		return mailAddress
	case schema.AttrPhone, schema.AttrAddress:
		return address
	case schema.AttrTitle, schema.AttrOU, schema.AttrEmployeeType, schema.AttrAffiliation, schema.AttrScopedAffiliation:
		return role
	}
	return identity
}

func (e *subjectEntry) values(attr *schema.AttributeType, buf []string) Attribute {
	s, site := e.subject, e.v.d.site
	if e.seen&facetOf(attr) == 0 {
		return Attribute{}
	}
	switch attr {
	case schema.AttrMemberOf, schema.AttrIsMemberOf:
		for g := range e.v.placesOf(s, e.named) {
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
		return text(buf, schema.FormatTime(e.v.personModified(s, e.seen).Time()))
	case schema.AttrEntryDN, schema.AttrSubschema, schema.AttrHasSubordinates:
		return structural(e, attr, buf, false)
	}
	switch {
	case s.Kind == schema.PersonMember:
		return personValues(s, site, attr, buf)
	case attr == schema.AttrObjectClass:
		return Attribute{Values: appClasses}
	case attr == schema.AttrCN:
		return text(buf, s.Name)
	}
	return Attribute{}
}

func personValues(s *store.Subject, site *schema.Site, attr *schema.AttributeType, buf []string) Attribute {
	switch attr {
	case schema.AttrObjectClass:
		return Attribute{Values: personClasses}
	case schema.AttrUID, schema.AttrAccountName:
		return text(buf, s.Name)
	case schema.AttrPrincipalName:
		return Attribute{Values: append(buf, s.Name), Tail: site.Scope()}
	case schema.AttrAffiliation, schema.AttrScopedAffiliation:
		for _, name := range s.Affiliations.Each() {
			buf = append(buf, name)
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

// decide makes a term on a group that the caller may not view Undefined, so that
// its negation does not admit everyone.
func (e *subjectEntry) decide(t *term) (truth, bool) {
	switch {
	case t.op != schema.Equal || t.exact || t.attr != schema.AttrMemberOf && t.attr != schema.AttrIsMemberOf:
		return no, false
	case t.group == nil:
		return no, true
	}
	return e.v.placeOf(e.subject, t.group, e.named), true
}
