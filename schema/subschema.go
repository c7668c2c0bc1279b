package schema

import (
	"fmt"
	"slices"
	"strings"
)

// ObjectClass describes an object class. It lists the attributes that groupsd
// can serve, not all that the class's RFC allows. Nothing is required that an
// access rule can hide, or that an empty group lacks.
type ObjectClass struct {
	OID, Name, Superior string
	Kind                string // ABSTRACT, STRUCTURAL or AUXILIARY
	Must, May           []*AttributeType
}

func attrs(a ...*AttributeType) []*AttributeType { return a }

var objectClasses = []ObjectClass{
	{"2.5.6.0", "top", "", "ABSTRACT", attrs(AttrObjectClass), nil},
	{"2.5.6.4", "organization", "top", "STRUCTURAL", attrs(AttrO), attrs(AttrDescription)},
	{"2.5.6.5", "organizationalUnit", "top", "STRUCTURAL", attrs(AttrOU), attrs(AttrDescription)},
	{"2.5.6.6", "person", "top", "STRUCTURAL", nil, attrs(AttrCN, AttrSN, AttrPhone)},
	{"2.5.6.7", "organizationalPerson", "person", "STRUCTURAL", nil, attrs(AttrTitle, AttrOU, AttrAddress)},
	{"2.5.6.9", "groupOfNames", "top", "STRUCTURAL", attrs(AttrCN), attrs(AttrMember, AttrOwner, AttrDescription)},
	{"2.5.6.11", "applicationProcess", "top", "STRUCTURAL", attrs(AttrCN), attrs(AttrDescription)},
	// No entry has this class. Clients name it in filters that serve many kinds of server.
	{"2.5.6.17", "groupOfUniqueNames", "top", "STRUCTURAL", attrs(AttrCN), attrs(AttrUniqueMember)},
	{"2.5.17.0", "subentry", "top", "STRUCTURAL", attrs(AttrCN), nil},
	{"2.5.20.1", "subschema", "", "AUXILIARY", nil, attrs(AttrAttributeTypes, AttrObjectClasses, AttrMatchingRules, AttrSyntaxes)},
	{"1.3.6.1.4.1.1466.344", "dcObject", "top", "AUXILIARY", attrs(AttrDC), nil},
	{"2.16.840.1.113730.3.2.2", "inetOrgPerson", "organizationalPerson", "STRUCTURAL", nil,
		attrs(AttrUID, AttrGivenName, AttrDisplayName, AttrMail, AttrEmployeeType)},
	{"1.3.6.1.4.1.5923.1.1.2", "eduPerson", "top", "AUXILIARY", nil, attrs(AttrAffiliation, AttrScopedAffiliation, AttrPrincipalName)},
	{"1.3.6.1.1.1.2.2", "posixGroup", "top", "AUXILIARY", attrs(AttrGIDNumber), attrs(AttrMemberUID)},
	{arc + ".2.1", "groupsdGroup", "top", "AUXILIARY", attrs(AttrGroupID, AttrClassification),
		attrs(AttrDisplayName, AttrMail, AttrAccountName, AttrExchange, AttrGoogle, AttrSenderPolicy, AttrSenderGroup, AttrAllowedSender)},
	{arc + ".2.2", "groupsdPerson", "top", "AUXILIARY", nil, attrs(AttrAccountName, AttrLogonName)},
}

// classKey gives a class's name and its OID the same key.
func classKey(value string) string {
	if value != "" && '0' <= value[0] && value[0] <= '9' {
		for _, c := range objectClasses {
			if c.OID == value {
				return Fold(c.Name)
			}
		}
	}
	return Fold(value)
}

// Subschema returns the values of the subschema subentry (RFC 4512, section
// 4.1): the fixed schema, then the given types and classes.
func Subschema(moreTypes []*AttributeType, moreClasses []ObjectClass) map[*AttributeType][]string {
	values := map[*AttributeType][]string{}
	add := func(to *AttributeType, format string, args ...any) {
		values[to] = append(values[to], fmt.Sprintf(format, args...))
	}
	const substringAssertion = rfc4517 + "58"
	add(AttrSyntaxes, "( %s DESC 'Substring Assertion' )", substringAssertion)
	for _, x := range syntaxes {
		add(AttrSyntaxes, "( %s DESC '%s' )", x.oid, x.description)
	}
	for _, r := range matchingRules {
		syntax := syntaxes[r.syntax].oid
		if r.Use == SubstringsRule {
			syntax = substringAssertion
		}
		add(AttrMatchingRules, "( %s NAME '%s' SYNTAX %s )", r.oid, r.name, syntax)
	}
	for _, a := range slices.Concat(attributeTypes, moreTypes) {
		add(AttrAttributeTypes, "( %s )", a.definition())
	}
	for _, c := range slices.Concat(objectClasses, moreClasses) {
		add(AttrObjectClasses, "( %s NAME '%s'%s %s%s%s )", c.OID, c.Name, clause("SUP", c.Superior), c.Kind,
			clause("MUST", nameList(c.Must)), clause("MAY", nameList(c.May)))
	}
	return values
}

func (a *AttributeType) definition() string {
	names := "'" + a.Name + "'"
	if a.Alias != "" {
		names = "( " + names + " '" + a.Alias + "' )"
	}
	x := syntaxes[a.Syntax]
	text := a.OID + " NAME " + names + clause("EQUALITY", x.equality) + clause("ORDERING", x.ordering) +
		clause("SUBSTR", x.substrings) + " SYNTAX " + x.oid
	if a.Single {
		text += " SINGLE-VALUE"
	}
	switch a.Usage {
	case OperationalAttribute:
		text += " NO-USER-MODIFICATION USAGE directoryOperation"
	case RootDSEAttribute:
		text += " NO-USER-MODIFICATION USAGE dSAOperation"
	}
	return text
}

func clause(keyword, value string) string {
	if value == "" {
		return ""
	}
	return " " + keyword + " " + value
}

func nameList(types []*AttributeType) string {
	if len(types) == 0 {
		return ""
	}
	names := make([]string, len(types))
	for i, a := range types {
		names[i] = a.Name
	}
	return "( " + strings.Join(names, " $ ") + " )"
}
