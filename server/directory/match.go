package directory

import (
	"strings"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/logic"
)

// matcher evaluates terms, with room for the values that it reads.
type matcher struct {
	*View
	room [8]string
}

func (m *matcher) match(t *term, e entry) logic.Truth {
	switch {
	case t.spoilt:
		return logic.Undefined
	case t.op == schema.And:
		result := logic.True
		for i := 0; i < len(t.operands) && result != logic.False; i++ {
			result = min(result, m.match(&t.operands[i], e))
		}
		return result
	case t.op == schema.Or:
		result := logic.False
		for i := 0; i < len(t.operands) && result != logic.True; i++ {
			result = max(result, m.match(&t.operands[i], e))
		}
		return result
	case t.op == schema.Not:
		return logic.True - m.match(&t.operands[0], e)
	case t.anyAttribute != nil:
		return m.matchAnyAttribute(t.anyAttribute, e)
	case t.dnAttributes && m.matchInDN(t, e):
		return logic.True
	}
	result, decided := e.decide(t)
	if decided {
		return result
	}
	values := e.values(t.attr, m.room[:0])
	if t.op == schema.Present {
		return logic.Of(count(&values) > 0)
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
func (m *matcher) matchAnyAttribute(f *schema.Filter, e entry) logic.Truth {
	for _, attr := range e.types() {
		if t := m.compileOn(attr, f); attr.Usage != schema.NamedAttribute && m.match(&t, e) == logic.True {
			return logic.True
		}
	}
	for _, attr := range []*schema.AttributeType{schema.AttrOU, schema.AttrDC} {
		if t := m.compileOn(attr, f); t.dnAttributes && !t.spoilt && m.matchInDN(&t, e) {
			return logic.True
		}
	}
	return logic.False
}

// matchInDN may split the DN as text: no name in the tree holds , or =.
func (m *matcher) matchInDN(t *term, e entry) bool {
	name := e.name()
	for rdn := range strings.SplitSeq(name[0]+name[1]+name[2], ",") {
		if attr, value, _ := strings.Cut(rdn, "="); m.attribute(attr) == t.attr && m.matchValue(t, value) {
			return true
		}
	}
	return false
}

func (m *matcher) matchValue(t *term, value string) bool {
	switch {
	case t.attr.Syntax == schema.DNSyntax:
		dn, err := m.Site.ParseDN(value)
		return err == nil && dn == t.dn
	case t.exact:
		return strings.Join(strings.Fields(value), " ") == t.key
	case t.op == schema.Approx:
		return schema.FoldLoosely(value) == t.key
	}
	syntax := t.attr.Syntax
	if t.op == schema.Substrings {
		syntax = syntax.ForSubstrings()
	}
	key, ok := syntax.Key(value)
	switch {
	case !ok || !syntax.Comparable(key, t.key):
		return false
	case t.op == schema.Substrings:
		return hasPieces(key, t.pieces)
	case t.op == schema.GreaterOrEqual:
		return key >= t.key
	case t.op == schema.LessOrEqual:
		return key < t.key || key == t.key && !t.strict
	}
	return key == t.key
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
