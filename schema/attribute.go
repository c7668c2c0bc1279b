package schema

// arc is the OID under which groupsd's own schema stands (ITU-T X.667).
const arc = "2.25.198217635210947305286349115428740263517"

// Arc is that OID, for schema that is made from data.
const Arc = arc

// Usage tells when an attribute is sent.
type Usage uint8

// The usages.
const (
	UserAttribute        Usage = iota // when named, with * or with no list
	OperationalAttribute              // when named or with +
	RootDSEAttribute                  // like OperationalAttribute, but of the server
	NamedAttribute                    // only when named
)

// AttributeType describes an attribute. Types are compared by pointer, and are
// never changed once made.
type AttributeType struct {
	OID    string
	Name   string
	Alias  string
	Syntax Syntax
	Single bool
	Usage  Usage
}

// The attribute types of the fixed tree.
var (
	AttrObjectClass = &AttributeType{OID: "2.5.4.0", Name: "objectClass", Syntax: OIDSyntax}
	AttrCN          = &AttributeType{OID: "2.5.4.3", Name: "cn", Alias: "commonName"}
	AttrSN          = &AttributeType{OID: "2.5.4.4", Name: "sn", Alias: "surname"}
	AttrO           = &AttributeType{OID: "2.5.4.10", Name: "o", Alias: "organizationName"}
	AttrOU          = &AttributeType{OID: "2.5.4.11", Name: "ou", Alias: "organizationalUnitName"}
	AttrTitle       = &AttributeType{OID: "2.5.4.12", Name: "title"}
	AttrDescription = &AttributeType{OID: "2.5.4.13", Name: "description"}
	AttrAddress     = &AttributeType{OID: "2.5.4.16", Name: "postalAddress", Syntax: PostalSyntax}
	AttrPhone       = &AttributeType{OID: "2.5.4.20", Name: "telephoneNumber", Syntax: PhoneSyntax}
	AttrMember      = &AttributeType{OID: "2.5.4.31", Name: "member", Syntax: DNSyntax}
	AttrOwner       = &AttributeType{OID: "2.5.4.32", Name: "owner", Syntax: DNSyntax}
	AttrGivenName   = &AttributeType{OID: "2.5.4.42", Name: "givenName", Alias: "gn"}
	// AttrUniqueMember has no values. Apache compares it by default.
	AttrUniqueMember = &AttributeType{OID: "2.5.4.50", Name: "uniqueMember", Syntax: DNSyntax}

	AttrUID          = &AttributeType{OID: "0.9.2342.19200300.100.1.1", Name: "uid", Alias: "userid"}
	AttrMail         = &AttributeType{OID: "0.9.2342.19200300.100.1.3", Name: "mail", Alias: "rfc822Mailbox", Syntax: ASCIISyntax}
	AttrDC           = &AttributeType{OID: "0.9.2342.19200300.100.1.25", Name: "dc", Alias: "domainComponent", Syntax: ASCIISyntax, Single: true}
	AttrEmployeeType = &AttributeType{OID: "2.16.840.1.113730.3.1.4", Name: "employeeType"}
	AttrDisplayName  = &AttributeType{OID: "2.16.840.1.113730.3.1.241", Name: "displayName", Single: true}

	AttrAffiliation       = &AttributeType{OID: "1.3.6.1.4.1.5923.1.1.1.1", Name: "eduPersonAffiliation"}
	AttrPrincipalName     = &AttributeType{OID: "1.3.6.1.4.1.5923.1.1.1.6", Name: "eduPersonPrincipalName", Single: true}
	AttrScopedAffiliation = &AttributeType{OID: "1.3.6.1.4.1.5923.1.1.1.9", Name: "eduPersonScopedAffiliation"}
	AttrIsMemberOf        = &AttributeType{OID: "1.3.6.1.4.1.5923.1.5.1.1", Name: "isMemberOf", Usage: OperationalAttribute}

	AttrMemberOf    = &AttributeType{OID: "1.2.840.113556.1.2.102", Name: "memberOf", Syntax: DNSyntax, Usage: OperationalAttribute}
	AttrAccountName = &AttributeType{OID: "1.2.840.113556.1.4.221", Name: "sAMAccountName", Single: true}
	AttrLogonName   = &AttributeType{OID: "1.2.840.113556.1.4.656", Name: "userPrincipalName", Single: true, Usage: NamedAttribute}
	AttrGIDNumber   = &AttributeType{OID: "1.3.6.1.1.1.1.1", Name: "gidNumber", Syntax: IntegerSyntax, Single: true}
	AttrMemberUID   = &AttributeType{OID: "1.3.6.1.1.1.1.12", Name: "memberUid", Syntax: ASCIISyntax, Usage: NamedAttribute}

	AttrGroupID        = &AttributeType{OID: arc + ".1.1", Name: "groupId", Single: true}
	AttrClassification = &AttributeType{OID: arc + ".1.2", Name: "groupClassification", Single: true}
	AttrExchange       = &AttributeType{OID: arc + ".1.3", Name: "exchangeEnabled", Syntax: BooleanSyntax, Single: true}
	AttrGoogle         = &AttributeType{OID: arc + ".1.4", Name: "googleEnabled", Syntax: BooleanSyntax, Single: true}
	AttrSenderPolicy   = &AttributeType{OID: arc + ".1.5", Name: "mailSenderPolicy", Single: true}
	AttrSenderGroup    = &AttributeType{OID: arc + ".1.6", Name: "mailSenderGroup", Syntax: DNSyntax}
	AttrAllowedSender  = &AttributeType{OID: arc + ".1.7", Name: "mailAllowedSender", Syntax: ASCIISyntax, Usage: NamedAttribute}

	AttrEntryUUID       = &AttributeType{OID: "1.3.6.1.1.16.4", Name: "entryUUID", Syntax: UUIDSyntax, Single: true, Usage: OperationalAttribute}
	AttrEntryDN         = &AttributeType{OID: "1.3.6.1.1.20", Name: "entryDN", Syntax: DNSyntax, Single: true, Usage: OperationalAttribute}
	AttrCreated         = &AttributeType{OID: "2.5.18.1", Name: "createTimestamp", Syntax: TimeSyntax, Single: true, Usage: OperationalAttribute}
	AttrModified        = &AttributeType{OID: "2.5.18.2", Name: "modifyTimestamp", Syntax: TimeSyntax, Single: true, Usage: OperationalAttribute}
	AttrHasSubordinates = &AttributeType{OID: "2.5.18.9", Name: "hasSubordinates", Syntax: BooleanSyntax, Single: true, Usage: OperationalAttribute}
	AttrSubschema       = &AttributeType{OID: "2.5.18.10", Name: "subschemaSubentry", Syntax: DNSyntax, Single: true, Usage: OperationalAttribute}

	AttrMatchingRules  = &AttributeType{OID: "2.5.21.4", Name: "matchingRules", Syntax: matchingRuleSyntax, Usage: OperationalAttribute}
	AttrAttributeTypes = &AttributeType{OID: "2.5.21.5", Name: "attributeTypes", Syntax: attributeTypeSyntax, Usage: OperationalAttribute}
	AttrObjectClasses  = &AttributeType{OID: "2.5.21.6", Name: "objectClasses", Syntax: objectClassSyntax, Usage: OperationalAttribute}
	AttrSyntaxes       = &AttributeType{OID: "1.3.6.1.4.1.1466.101.120.16", Name: "ldapSyntaxes", Syntax: syntaxSyntax, Usage: OperationalAttribute}

	AttrNamingContexts = &AttributeType{OID: "1.3.6.1.4.1.1466.101.120.5", Name: "namingContexts", Syntax: DNSyntax, Usage: RootDSEAttribute}
	AttrDefaultContext = &AttributeType{OID: arc + ".1.8", Name: "defaultNamingContext", Syntax: DNSyntax, Single: true, Usage: RootDSEAttribute}
	AttrExtensions     = &AttributeType{OID: "1.3.6.1.4.1.1466.101.120.7", Name: "supportedExtension", Syntax: OIDSyntax, Usage: RootDSEAttribute}
	AttrControls       = &AttributeType{OID: "1.3.6.1.4.1.1466.101.120.13", Name: "supportedControl", Syntax: OIDSyntax, Usage: RootDSEAttribute}
	AttrMechanisms     = &AttributeType{OID: "1.3.6.1.4.1.1466.101.120.14", Name: "supportedSASLMechanisms", Usage: RootDSEAttribute}
	AttrLDAPVersion    = &AttributeType{OID: "1.3.6.1.4.1.1466.101.120.15", Name: "supportedLDAPVersion", Syntax: IntegerSyntax, Usage: RootDSEAttribute}
	AttrFeatures       = &AttributeType{OID: "1.3.6.1.4.1.4203.1.3.5", Name: "supportedFeatures", Syntax: OIDSyntax, Usage: RootDSEAttribute}
	AttrVendorName     = &AttributeType{OID: "1.3.6.1.1.4", Name: "vendorName", Single: true, Usage: RootDSEAttribute}
	AttrVendorVersion  = &AttributeType{OID: "1.3.6.1.1.5", Name: "vendorVersion", Single: true, Usage: RootDSEAttribute}
)

var attributeTypes = []*AttributeType{
	AttrObjectClass, AttrCN, AttrSN, AttrO, AttrOU, AttrTitle, AttrDescription, AttrAddress, AttrPhone,
	AttrMember, AttrOwner, AttrGivenName, AttrUniqueMember, AttrUID, AttrMail, AttrDC, AttrEmployeeType,
	AttrDisplayName, AttrAffiliation, AttrPrincipalName, AttrScopedAffiliation, AttrIsMemberOf, AttrMemberOf,
	AttrAccountName, AttrLogonName, AttrGIDNumber, AttrMemberUID, AttrGroupID, AttrClassification, AttrExchange, AttrGoogle,
	AttrSenderPolicy, AttrSenderGroup, AttrAllowedSender, AttrEntryUUID, AttrEntryDN, AttrCreated, AttrModified,
	AttrHasSubordinates, AttrSubschema, AttrMatchingRules, AttrAttributeTypes, AttrObjectClasses, AttrSyntaxes,
	AttrNamingContexts, AttrDefaultContext, AttrExtensions, AttrControls, AttrMechanisms, AttrLDAPVersion,
	AttrFeatures, AttrVendorName, AttrVendorVersion,
}

var attributesByName = func() map[string]*AttributeType {
	byName := map[string]*AttributeType{}
	for _, a := range attributeTypes {
		for _, name := range []string{a.OID, a.Name, lowerASCII(a.Name), lowerASCII(a.Alias)} {
			byName[name] = a
		}
	}
	delete(byName, "")
	return byName
}()

// LookupAttribute finds a type of the fixed tree by OID, or by name in any
// case. It returns nil for an unknown one.
func LookupAttribute(name string) *AttributeType {
	if a := attributesByName[name]; a != nil {
		return a
	}
	return attributesByName[lowerASCII(name)]
}
