package schema

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// Syntax tells how an attribute's values are written and compared.
type Syntax uint8

// The syntaxes.
const (
	TextSyntax Syntax = iota // ignores case
	ASCIISyntax
	PostalSyntax
	PhoneSyntax
	DNSyntax
	OIDSyntax
	IntegerSyntax
	BooleanSyntax
	TimeSyntax
	UUIDSyntax
	NumberSyntax // decimal numbers by value, and anything else as text
	attributeTypeSyntax
	objectClassSyntax
	matchingRuleSyntax
	syntaxSyntax
)

const (
	rfc4517     = "1.3.6.1.4.1.1466.115.121.1."
	timeLayout  = "20060102150405Z"
	firstOIDKey = "objectIdentifierFirstComponentMatch"
)

var syntaxes = [...]struct{ oid, description, equality, ordering, substrings string }{
	TextSyntax:          {rfc4517 + "15", "Directory String", "caseIgnoreMatch", "caseIgnoreOrderingMatch", "caseIgnoreSubstringsMatch"},
	ASCIISyntax:         {rfc4517 + "26", "IA5 String", "caseIgnoreIA5Match", "caseIgnoreOrderingMatch", "caseIgnoreIA5SubstringsMatch"},
	PostalSyntax:        {rfc4517 + "41", "Postal Address", "caseIgnoreListMatch", "", "caseIgnoreListSubstringsMatch"},
	PhoneSyntax:         {rfc4517 + "50", "Telephone Number", "telephoneNumberMatch", "", "telephoneNumberSubstringsMatch"},
	DNSyntax:            {rfc4517 + "12", "DN", "distinguishedNameMatch", "", ""},
	OIDSyntax:           {rfc4517 + "38", "OID", "objectIdentifierMatch", "", ""},
	IntegerSyntax:       {rfc4517 + "27", "INTEGER", "integerMatch", "integerOrderingMatch", ""},
	BooleanSyntax:       {rfc4517 + "7", "Boolean", "booleanMatch", "", ""},
	TimeSyntax:          {rfc4517 + "24", "Generalized Time", "generalizedTimeMatch", "generalizedTimeOrderingMatch", ""},
	UUIDSyntax:          {"1.3.6.1.1.16.1", "UUID", "uuidMatch", "uuidOrderingMatch", ""},
	NumberSyntax:        {arc + ".3.1", "Number or Code", "numberMatch", "numberOrderingMatch", "caseIgnoreSubstringsMatch"},
	attributeTypeSyntax: {rfc4517 + "3", "Attribute Type Description", firstOIDKey, "", ""},
	objectClassSyntax:   {rfc4517 + "37", "Object Class Description", firstOIDKey, "", ""},
	matchingRuleSyntax:  {rfc4517 + "30", "Matching Rule Description", firstOIDKey, "", ""},
	syntaxSyntax:        {rfc4517 + "54", "LDAP Syntax Description", firstOIDKey, "", ""},
}

// Ordered reports whether values can be sorted and compared with >= and <=.
func (x Syntax) Ordered() bool { return syntaxes[x].ordering != "" }

// HasSubstrings reports whether substring filters apply.
func (x Syntax) HasSubstrings() bool { return syntaxes[x].substrings != "" }

var (
	phonePunctuation = strings.NewReplacer(" ", "", "-", "")
	uuidPattern      = regexp.MustCompile(`^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$`)
)

// Key returns the form of a value in which equal values are equal strings and,
// for an ordered syntax, byte order is their order. It reports false for an
// ill-formed value. DNs are not keyed: compare the results of [Site.ParseDN].
func (x Syntax) Key(value string) (string, bool) {
	switch x {
	case PhoneSyntax:
		return phonePunctuation.Replace(Fold(value)), value != ""
	case OIDSyntax:
		return classKey(value), value != ""
	case IntegerSyntax:
		n, err := strconv.ParseInt(strings.TrimSpace(value), 10, 64)
		return fmt.Sprintf("%016x", uint64(n)^1<<63), err == nil
	case NumberSyntax:
		return numberKey(value), value != ""
	case BooleanSyntax:
		key := Fold(value)
		return key, key == "true" || key == "false"
	case TimeSyntax:
		t, ok := parseTime(value)
		return t.UTC().Format("20060102150405.000000000"), ok
	case UUIDSyntax:
		key := Fold(value)
		return key, uuidPattern.MatchString(key)
	case attributeTypeSyntax, objectClassSyntax, matchingRuleSyntax, syntaxSyntax:
		oid, _, _ := strings.Cut(strings.TrimLeft(value, "( "), " ")
		return oid, oid != ""
	default:
		return Fold(value), value != ""
	}
}

// FormatTime writes t as a GeneralizedTime in whole seconds.
func FormatTime(t time.Time) string { return t.UTC().Format(timeLayout) }

var timePattern = regexp.MustCompile(`^(\d{10}(?:\d\d){0,2})(?:[.,](\d{1,18}))?(Z|[+-]\d\d(?:\d\d)?)$`)

// parseTime reads every form of RFC 4517, section 3.3.13. A fraction is one of
// the last unit given.
func parseTime(s string) (time.Time, bool) {
	m := timePattern.FindStringSubmatch(s)
	if m == nil {
		return time.Time{}, false
	}
	digits, zone := m[1], m[3]
	if len(zone) == len("+00") {
		zone += "00"
	}
	t, err := time.Parse("20060102150405Z0700", (digits + "0000")[:14]+zone)
	fraction, _ := strconv.ParseFloat("0."+m[2]+"0", 64)
	unit := [...]time.Duration{time.Hour, time.Minute, time.Second}[(len(digits)-10)/2]
	return t.Add(time.Duration(fraction * float64(unit))), err == nil
}

// FormatPostal writes an address as RFC 4517, section 3.3.28 asks: $ between
// lines, and $ and \ within them escaped.
func FormatPostal(address string) string { return postalEscapes.Replace(address) }

var postalEscapes = strings.NewReplacer(`\`, `\5C`, "$", `\24`, "\r\n", "$", "\n", "$")
