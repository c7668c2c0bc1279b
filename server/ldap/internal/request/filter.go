package request

import (
	"slices"

	"github.com/vjeantet/goldap/message"

	"github.com/groupsd/groupsd/schema"
)

// Filter translates a filter that was decoded as part of r. It keeps the
// outermost operands in room, if they fit.
func (r *Request) Filter(decoded message.Filter, room []schema.Filter) schema.Filter {
	switch f := decoded.(type) {
	case message.FilterEqualityMatch:
		return comparison(schema.Equal, message.AttributeValueAssertion(f))
	case message.FilterPresent:
		return schema.Filter{Op: schema.Present, Attribute: string(f)}
	case message.FilterAnd:
		return r.operator(schema.And, r.operands(f), room)
	case message.FilterOr:
		return r.operator(schema.Or, r.operands(f), room)
	case message.FilterNot:
		return r.operator(schema.Not, []message.Filter{f.Filter}, room)
	case message.FilterSubstrings:
		return substrings(f)
	case message.FilterGreaterOrEqual:
		return comparison(schema.GreaterOrEqual, message.AttributeValueAssertion(f))
	case message.FilterLessOrEqual:
		return comparison(schema.LessOrEqual, message.AttributeValueAssertion(f))
	case message.FilterApproxMatch:
		return comparison(schema.Approx, message.AttributeValueAssertion(f))
	}
	return extensible(decoded.(message.FilterExtensibleMatch))
}

func (r *Request) operator(op schema.FilterOp, operands []message.Filter, room []schema.Filter) schema.Filter {
	f := schema.Filter{Op: op}
	if len(operands) > 0 {
		f.Operands = slices.Grow(room[:0], len(operands))[:len(operands)]
	}
	for i, operand := range operands {
		f.Operands[i] = r.Filter(operand, nil)
	}
	return f
}

func comparison(op schema.FilterOp, a message.AttributeValueAssertion) schema.Filter {
	return schema.Filter{Op: op, Attribute: string(a.AttributeDesc()), Value: string(a.AssertionValue())}
}

func substrings(decoded message.FilterSubstrings) schema.Filter {
	f := schema.Filter{Op: schema.Substrings, Attribute: string(decoded.Type_())}
	for _, piece := range decoded.Substrings() {
		switch piece := piece.(type) {
		case message.SubstringInitial:
			f.Initial = string(piece)
		case message.SubstringAny:
			f.Any = append(f.Any, string(piece))
		case message.SubstringFinal:
			f.Final = string(piece)
		}
	}
	return f
}
