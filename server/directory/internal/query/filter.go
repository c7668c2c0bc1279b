package query

import (
	"slices"
	"strings"

	"github.com/groupsd/groupsd/schema"
)

// Term is a filter with its names resolved and its values normalised.
type Term struct {
	Op       schema.FilterOp
	Operands []Term
	// Spoilt makes the term Undefined: its attribute is unknown, has no such rule, or its value is ill-formed.
	Spoilt bool
	// Compared marks a compare's assertion, which no "not" can turn round.
	Compared bool
	// Negated marks an assertion under a "not", the only place where False differs from Undefined.
	Negated bool

	Attr   *schema.AttributeType
	Key    string      // the value, as Attr's syntax keys it
	dn     schema.Name // the value, if Attr holds DNs
	pieces []string    // a substring filter's initial, middle and final parts
	// Exact respects case. It, strict and dnAttributes come from an extensible match.
	Exact        bool
	strict       bool // less, and not equal
	dnAttributes bool
	anyAttribute *schema.Filter                  // the match, if it names no attribute
	onAttribute  map[*schema.AttributeType]*Term // that match, on each that it has been tried on

	// Named is what the value of an equality stands for. It may be hidden.
	Named Referent
	// Memo keeps, for the entries of one request, what they work out from the term alone.
	Memo any
}

type compiler struct {
	*Engine
	Vocabulary
	negated bool
}

// Compile resolves a filter's names.
func (e *Engine) Compile(words Vocabulary, f *schema.Filter) Term {
	return compiler{Engine: e, Vocabulary: words}.compile(f)
}

func (c compiler) compile(f *schema.Filter) Term { return c.compileIn(nil, f) }

// compileIn keeps the outermost operands in room, if they fit.
func (c compiler) compileIn(room []Term, f *schema.Filter) Term {
	t := Term{Op: f.Op}
	switch f.Op {
	case schema.And, schema.Or, schema.Not:
		c.negated = c.negated || f.Op == schema.Not
		t.Operands = slices.Grow(room[:0], len(f.Operands))[:len(f.Operands)]
		for i := range f.Operands {
			t.Operands[i] = c.compile(&f.Operands[i])
		}
		t.Spoilt = f.Op == schema.Not && len(t.Operands) != 1
		return t
	case schema.Extensible:
		if f.Attribute == "" {
			_, known := schema.LookupRule(f.Rule)
			return Term{Op: f.Op, anyAttribute: f, Spoilt: !known, Negated: c.negated}
		}
	}
	return c.compileOn(c.Attribute(f.Attribute), f)
}

// compileOn compiles an assertion on attr, which may be nil, whatever attribute f names.
func (c compiler) compileOn(attr *schema.AttributeType, f *schema.Filter) Term {
	t := Term{Op: f.Op, Attr: attr, Negated: c.negated}
	ok := attr != nil
	switch {
	case !ok, f.Op == schema.Present:
	case f.Op == schema.Extensible:
		ok = c.compileExtensible(&t, f)
	case f.Op == schema.Substrings:
		ok = t.setPieces(f.Initial, f.Any, f.Final)
	case f.Op == schema.Approx && attr.Syntax.ForSubstrings() == schema.TextSyntax && attr != schema.AttrIsMemberOf:
		t.Key = schema.FoldLoosely(f.Value)
	case f.Op == schema.GreaterOrEqual || f.Op == schema.LessOrEqual:
		ok = attr.Syntax.Ordered() && c.setValue(&t, f.Value)
	default:
		t.Op = schema.Equal
		ok = c.setValue(&t, f.Value)
	}
	t.Spoilt = !ok
	return t
}

func (c compiler) compileExtensible(t *Term, f *schema.Filter) bool {
	t.Op, t.dnAttributes = schema.Equal, f.DNAttributes
	if f.Rule == "" {
		return c.setValue(t, f.Value)
	}
	rule, known := schema.LookupRule(f.Rule)
	if !known || !rule.AppliesTo(t.Attr.Syntax) {
		return false
	}
	switch rule.Use {
	case schema.SubstringsRule:
		pieces := strings.Split(f.Value, "*")
		t.Op = schema.Substrings
		return len(pieces) > 1 && t.setPieces(pieces[0], pieces[1:len(pieces)-1], pieces[len(pieces)-1])
	case schema.OrderingRule:
		t.Op, t.strict = schema.LessOrEqual, true
	case schema.ExactRule:
		ok := c.setValue(t, f.Value)
		t.Exact, t.Key = true, strings.Join(strings.Fields(f.Value), " ")
		return ok
	}
	return c.setValue(t, f.Value)
}

// setValue normalises an assertion's value, and finds whom or what it names.
func (c compiler) setValue(t *Term, value string) (ok bool) {
	if t.Attr.Syntax == schema.DNSyntax {
		var err error
		t.dn, err = c.Site.ParseDN(value)
		ok = err == nil
	} else {
		t.Key, ok = t.Attr.Syntax.Key(value)
	}
	if ok && t.Op == schema.Equal {
		t.Named = c.Resolve(t.Attr, t.Key, t.dn)
	}
	return ok
}

// setPieces keys the parts of a substring assertion. A space at a part's inner
// end is significant (RFC 4518, section 2.6.1): "van *" does not match "Vance".
func (t *Term) setPieces(initial string, middle []string, final string) bool {
	t.pieces = append(append([]string{initial}, middle...), final)
	for i, piece := range t.pieces {
		key, _ := t.Attr.Syntax.ForSubstrings().Key(piece)
		if key != "" && t.Attr.Syntax != schema.PhoneSyntax {
			if i > 0 && strings.HasPrefix(piece, " ") {
				key = " " + key
			}
			if i < len(t.pieces)-1 && strings.HasSuffix(piece, " ") {
				key += " "
			}
		}
		t.pieces[i] = key
	}
	return t.Attr.Syntax.HasSubstrings()
}
