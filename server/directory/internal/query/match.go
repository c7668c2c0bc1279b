package query

import (
	"strings"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/logic"
)

// matcher evaluates terms, with room for the values that it reads.
type matcher struct {
	compiler
	room [8]string
}

func (m *matcher) match(t *Term, e Item) logic.Truth {
	switch {
	case t.Spoilt:
		return logic.Undefined
	case t.Op == schema.And:
		result := logic.True
		for i := 0; i < len(t.Operands) && result != logic.False; i++ {
			result = min(result, m.match(&t.Operands[i], e))
		}
		return result
	case t.Op == schema.Or:
		result := logic.False
		for i := 0; i < len(t.Operands) && result != logic.True; i++ {
			result = max(result, m.match(&t.Operands[i], e))
		}
		return result
	case t.Op == schema.Not:
		return logic.True - m.match(&t.Operands[0], e)
	case t.anyAttribute != nil:
		return m.matchAnyAttribute(t, e)
	case t.dnAttributes && m.matchInDN(t, e):
		return logic.True
	}
	result, decided := e.Decide(t)
	if decided {
		return result
	}
	values := e.Values(t.Attr, m.room[:0])
	if t.Op == schema.Present {
		return max(result, logic.Of(values.count() > 0))
	}
	for a := &values; a != nil; a = a.More {
		for _, value := range a.Values {
			if m.matchValue(t, a.Head+value+a.Tail) {
				return logic.True
			}
		}
	}
	return result
}

// matchAnyAttribute tries an extensible match on each attribute that its rule applies to.
func (m *matcher) matchAnyAttribute(whole *Term, e Item) logic.Truth {
	result := logic.False
	for _, attr := range e.Types() {
		if t := m.on(attr, whole); attr.Usage != schema.NamedAttribute && !t.Spoilt && result != logic.True {
			result = max(result, m.match(t, e))
		}
	}
	for _, attr := range []*schema.AttributeType{schema.AttrOU, schema.AttrDC} {
		if t := m.on(attr, whole); t.dnAttributes && !t.Spoilt && m.matchInDN(t, e) {
			return logic.True
		}
	}
	return result
}

// on returns an extensible match that names no attribute as a term on attr.
func (m *matcher) on(attr *schema.AttributeType, whole *Term) *Term {
	if whole.onAttribute == nil {
		whole.onAttribute = map[*schema.AttributeType]*Term{}
	}
	t := whole.onAttribute[attr]
	if t == nil {
		t = new(m.compileOn(attr, whole.anyAttribute))
		t.Negated, whole.onAttribute[attr] = whole.Negated, t
	}
	return t
}

// matchInDN may split the DN as text: no name in the tree holds , or =.
func (m *matcher) matchInDN(t *Term, e Item) bool {
	for rdn := range strings.SplitSeq(DN(e), ",") {
		if attr, value, _ := strings.Cut(rdn, "="); m.Attribute(attr) == t.Attr && m.matchValue(t, value) {
			return true
		}
	}
	return false
}

func (m *matcher) matchValue(t *Term, value string) bool {
	if t.Attr.Syntax == schema.DNSyntax {
		dn, err := m.Site.ParseDN(value)
		return err == nil && dn == t.dn
	}
	return t.Suits(value)
}

// Suits reports whether a value satisfies an assertion other than the equality of DNs.
func (t *Term) Suits(value string) bool {
	switch {
	case t.Op == schema.Present:
		return true
	case t.Exact:
		return strings.Join(strings.Fields(value), " ") == t.Key
	case t.Op == schema.Approx:
		return schema.FoldLoosely(value) == t.Key
	}
	syntax := t.Attr.Syntax
	if t.Op == schema.Substrings {
		syntax = syntax.ForSubstrings()
	}
	key, ok := syntax.Key(value)
	switch {
	case !ok || !syntax.Comparable(key, t.Key):
		return false
	case t.Op == schema.Substrings:
		return hasPieces(key, t.pieces)
	case t.Op == schema.GreaterOrEqual:
		return key >= t.Key
	case t.Op == schema.LessOrEqual:
		return key < t.Key || key == t.Key && !t.strict
	}
	return key == t.Key
}

func hasPieces(key string, pieces []string) bool {
	last := len(pieces) - 1
	rest, ok := strings.CutPrefix(key, pieces[0])
	for i := 1; i < last && ok; i++ {
		// Two parts may share the space between two words.
		if strings.HasSuffix(pieces[i-1], " ") && strings.HasPrefix(pieces[i], " ") {
			rest = " " + rest
		}
		_, rest, ok = strings.Cut(rest, pieces[i])
	}
	if strings.HasSuffix(pieces[last-1], " ") && strings.HasPrefix(pieces[last], " ") {
		rest = " " + rest
	}
	return ok && strings.HasSuffix(rest, pieces[last])
}
