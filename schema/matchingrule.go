package schema

import "strings"

// RuleUse tells what a matching rule does.
type RuleUse uint8

// The uses of matching rules.
const (
	EqualityRule RuleUse = iota
	ExactRule            // equality that respects case
	OrderingRule
	SubstringsRule
)

// MatchingRule is a rule that an extensible filter or a sort key can name.
type MatchingRule struct {
	Use RuleUse

	oid, name string
	syntax    Syntax
}

var matchingRules = []MatchingRule{
	{EqualityRule, "2.5.13.0", "objectIdentifierMatch", OIDSyntax},
	{EqualityRule, "2.5.13.1", "distinguishedNameMatch", DNSyntax},
	{EqualityRule, "2.5.13.2", "caseIgnoreMatch", TextSyntax},
	{OrderingRule, "2.5.13.3", "caseIgnoreOrderingMatch", TextSyntax},
	{SubstringsRule, "2.5.13.4", "caseIgnoreSubstringsMatch", TextSyntax},
	{ExactRule, "2.5.13.5", "caseExactMatch", TextSyntax},
	{EqualityRule, "2.5.13.11", "caseIgnoreListMatch", PostalSyntax},
	{SubstringsRule, "2.5.13.12", "caseIgnoreListSubstringsMatch", PostalSyntax},
	{EqualityRule, "2.5.13.13", "booleanMatch", BooleanSyntax},
	{EqualityRule, "2.5.13.14", "integerMatch", IntegerSyntax},
	{OrderingRule, "2.5.13.15", "integerOrderingMatch", IntegerSyntax},
	{EqualityRule, "2.5.13.20", "telephoneNumberMatch", PhoneSyntax},
	{SubstringsRule, "2.5.13.21", "telephoneNumberSubstringsMatch", PhoneSyntax},
	{EqualityRule, "2.5.13.27", "generalizedTimeMatch", TimeSyntax},
	{OrderingRule, "2.5.13.28", "generalizedTimeOrderingMatch", TimeSyntax},
	{EqualityRule, "2.5.13.30", firstOIDKey, OIDSyntax},
	{ExactRule, "1.3.6.1.4.1.1466.109.114.1", "caseExactIA5Match", ASCIISyntax},
	{EqualityRule, "1.3.6.1.4.1.1466.109.114.2", "caseIgnoreIA5Match", ASCIISyntax},
	{SubstringsRule, "1.3.6.1.4.1.1466.109.114.3", "caseIgnoreIA5SubstringsMatch", ASCIISyntax},
	{EqualityRule, "1.3.6.1.1.16.2", "uuidMatch", UUIDSyntax},
	{OrderingRule, "1.3.6.1.1.16.3", "uuidOrderingMatch", UUIDSyntax},
	{EqualityRule, arc + ".4.1", "numberMatch", NumberSyntax},
	{OrderingRule, arc + ".4.2", "numberOrderingMatch", NumberSyntax},
	// Active Directory's in-chain rule. Memberships are flattened, so it is equality.
	{EqualityRule, "1.2.840.113556.1.4.1941", "inChainMatch", DNSyntax},
}

// LookupRule finds a matching rule by name or OID.
func LookupRule(name string) (MatchingRule, bool) {
	for _, r := range matchingRules {
		if r.oid == name || strings.EqualFold(r.name, name) {
			return r, true
		}
	}
	return MatchingRule{}, false
}

// AppliesTo reports whether the rule can compare values of syntax x.
func (r MatchingRule) AppliesTo(x Syntax) bool {
	if x == NumberSyntax && (r.syntax == IntegerSyntax || r.syntax == TextSyntax && r.Use != OrderingRule) {
		return true
	}
	return r.syntax == x || r.syntax <= ASCIISyntax && x <= ASCIISyntax
}
