package schema

import (
	"errors"
	"strings"

	ber "github.com/go-asn1-ber/asn1-ber"
	"github.com/go-ldap/ldap/v3"
)

// maxFilterText bounds the work, and the depth, of parsing.
const maxFilterText = 16 << 10

// ParseFilter reads a filter in the form of RFC 4515. Empty text matches
// everything. Errors do not quote the text, which may hold private values.
func ParseFilter(text string) (Filter, error) {
	switch text = strings.TrimSpace(text); {
	case text == "":
		return Filter{}, nil
	case len(text) > maxFilterText:
		return Filter{}, errors.New("the filter is longer than 16 KB")
	case text[0] != '(':
		text = "(" + text + ")"
	}
	packet, err := ldap.CompileFilter(text)
	if err != nil {
		return Filter{}, errors.New(`the filter is not like (&(jobClass=Nurse*)(fte>=0.5)); check its brackets, and write ( ) * \ in a value as \28 \29 \2a \5c`)
	}
	return filterOf(packet), nil
}

var filterOps = map[ber.Tag]FilterOp{
	ldap.FilterAnd: And, ldap.FilterOr: Or, ldap.FilterNot: Not, ldap.FilterEqualityMatch: Equal,
	ldap.FilterSubstrings: Substrings, ldap.FilterGreaterOrEqual: GreaterOrEqual, ldap.FilterLessOrEqual: LessOrEqual,
	ldap.FilterPresent: Present, ldap.FilterApproxMatch: Approx, ldap.FilterExtensibleMatch: Extensible,
}

func filterOf(p *ber.Packet) Filter {
	f := Filter{Op: filterOps[p.Tag]}
	switch f.Op {
	case And, Or, Not:
		for _, operand := range p.Children {
			f.Operands = append(f.Operands, filterOf(operand))
		}
	case Present:
		f.Attribute = p.Data.String()
	case Substrings:
		f.Attribute = p.Children[0].Data.String()
		for _, piece := range p.Children[1].Children {
			switch piece.Tag {
			case ldap.FilterSubstringsInitial:
				f.Initial = piece.Data.String()
			case ldap.FilterSubstringsAny:
				f.Any = append(f.Any, piece.Data.String())
			default:
				f.Final = piece.Data.String()
			}
		}
	case Extensible:
		for _, field := range p.Children {
			switch field.Tag {
			case ldap.MatchingRuleAssertionMatchingRule:
				f.Rule = field.Data.String()
			case ldap.MatchingRuleAssertionType:
				f.Attribute = field.Data.String()
			case ldap.MatchingRuleAssertionMatchValue:
				f.Value = field.Data.String()
			default:
				f.DNAttributes = true
			}
		}
	default:
		f.Attribute, f.Value = p.Children[0].Data.String(), p.Children[1].Data.String()
	}
	return f
}
