package directory

import (
	"slices"
	"strings"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
)

// term is a filter with its names resolved and its values normalised.
type term struct {
	op       schema.FilterOp
	operands []term
	// spoilt makes the term Undefined: its attribute is unknown, has no such rule, or its value is ill-formed.
	spoilt bool
	// compared marks a compare's assertion, which no "not" can turn round.
	compared bool

	attr   *schema.AttributeType
	key    string      // the value, as attr's syntax keys it
	dn     schema.Name // the value, if attr holds DNs
	pieces []string    // a substring filter's initial, middle and final parts
	// exact respects case. It, strict and dnAttributes come from an extensible match.
	exact        bool
	strict       bool // less, and not equal
	dnAttributes bool
	anyAttribute *schema.Filter // the match, if it names no attribute

	// What the value names, for a term on a membership or a NetID. It may be hidden.
	subject *store.Subject
	group   *store.Group
	groupID schema.GroupID
	// addressees have the address that a term on mailAllowedSender names.
	addressees store.Subjects
}

// attribute finds an attribute type by name or OID, or returns nil.
func (v *View) attribute(name string) *schema.AttributeType {
	if v.inquiry != nil {
		return v.inquiry.attribute(name)
	}
	return schema.LookupAttribute(name)
}

func (v *View) compile(f *schema.Filter) term { return v.compileIn(nil, f) }

// compileIn keeps the outermost operands in room, if they fit.
func (v *View) compileIn(room []term, f *schema.Filter) term {
	t := term{op: f.Op}
	switch f.Op {
	case schema.And, schema.Or, schema.Not:
		t.operands = slices.Grow(room[:0], len(f.Operands))[:len(f.Operands)]
		for i := range f.Operands {
			t.operands[i] = v.compile(&f.Operands[i])
		}
		t.spoilt = f.Op == schema.Not && len(t.operands) != 1
		return t
	case schema.Extensible:
		if f.Attribute == "" {
			_, known := schema.LookupRule(f.Rule)
			return term{op: f.Op, anyAttribute: f, spoilt: !known}
		}
	}
	return v.compileOn(v.attribute(f.Attribute), f)
}

// compileOn compiles an assertion on attr, which may be nil, whatever attribute f names.
func (v *View) compileOn(attr *schema.AttributeType, f *schema.Filter) term {
	t := term{op: f.Op, attr: attr}
	ok := attr != nil
	switch {
	case !ok, f.Op == schema.Present:
	case f.Op == schema.Extensible:
		ok = v.compileExtensible(&t, f)
	case f.Op == schema.Substrings:
		ok = t.setPieces(f.Initial, f.Any, f.Final)
	case f.Op == schema.Approx && attr.Syntax.ForSubstrings() == schema.TextSyntax && attr != schema.AttrIsMemberOf:
		t.key = schema.FoldLoosely(f.Value)
	case f.Op == schema.GreaterOrEqual || f.Op == schema.LessOrEqual:
		ok = attr.Syntax.Ordered() && v.setValue(&t, f.Value)
	default:
		t.op = schema.Equal
		ok = v.setValue(&t, f.Value)
	}
	t.spoilt = !ok
	return t
}

func (v *View) compileExtensible(t *term, f *schema.Filter) bool {
	t.op, t.dnAttributes = schema.Equal, f.DNAttributes
	if f.Rule == "" {
		return v.setValue(t, f.Value)
	}
	rule, known := schema.LookupRule(f.Rule)
	if !known || !rule.AppliesTo(t.attr.Syntax) {
		return false
	}
	switch rule.Use {
	case schema.SubstringsRule:
		pieces := strings.Split(f.Value, "*")
		t.op = schema.Substrings
		return len(pieces) > 1 && t.setPieces(pieces[0], pieces[1:len(pieces)-1], pieces[len(pieces)-1])
	case schema.OrderingRule:
		t.op, t.strict = schema.LessOrEqual, true
	case schema.ExactRule:
		ok := v.setValue(t, f.Value)
		t.exact, t.key = true, strings.Join(strings.Fields(f.Value), " ")
		return ok
	}
	return v.setValue(t, f.Value)
}

// setValue normalises an assertion's value, and finds whom or what it names.
func (v *View) setValue(t *term, value string) (ok bool) {
	site := v.Site
	if t.attr.Syntax == schema.DNSyntax {
		var err error
		if t.dn, err = site.ParseDN(value); err != nil {
			return false
		}
		if m, isMember := t.dn.Member(); isMember && m.Kind == schema.GroupMember {
			t.groupID = schema.GroupID(m.Name)
			t.group = v.Snap.GroupByID(t.groupID)
		} else if isMember {
			t.subject = v.Snap.Named(m)
		}
		return true
	}
	if t.key, ok = t.attr.Syntax.Key(value); !ok || t.op != schema.Equal {
		return ok
	}
	switch t.attr {
	case schema.AttrUID, schema.AttrMemberUID, schema.AttrAccountName:
		t.subject = v.Snap.Person(schema.NetID(t.key))
	case schema.AttrPrincipalName, schema.AttrLogonName:
		if id, scoped := strings.CutSuffix(t.key, site.Scope()); scoped {
			t.subject = v.Snap.Person(schema.NetID(id))
		}
	case schema.AttrAllowedSender:
		t.addressees = v.peopleAt(t.key)
	case schema.AttrIsMemberOf:
		t.groupID = schema.GroupID(strings.TrimPrefix(t.key, site.URN("")))
		t.group = v.Snap.GroupByID(t.groupID)
	}
	return true
}

// setPieces keys the parts of a substring assertion. A space at a part's inner
// end is significant (RFC 4518, section 2.6.1): "van *" does not match "Vance".
func (t *term) setPieces(initial string, middle []string, final string) bool {
	t.pieces = append(append([]string{initial}, middle...), final)
	for i, piece := range t.pieces {
		key, _ := t.attr.Syntax.ForSubstrings().Key(piece)
		if key != "" && t.attr.Syntax != schema.PhoneSyntax {
			if i > 0 && strings.HasPrefix(piece, " ") {
				key = " " + key
			}
			if i < len(t.pieces)-1 && strings.HasSuffix(piece, " ") {
				key += " "
			}
		}
		t.pieces[i] = key
	}
	return t.attr.Syntax.HasSubstrings()
}

// namedBy returns the people whom a filter names: by an exact identifier that it,
// or one of its branches, requires.
func (v *View) namedBy(t *term) (people store.Subjects) {
	switch {
	case t.op == schema.And || t.op == schema.Or:
		for i := range t.operands {
			people = people.Union(v.namedBy(&t.operands[i]))
		}
	case t.op != schema.Equal || t.spoilt || t.prefix() == "":
	case t.attr == schema.AttrMail:
		return v.Snap.PeopleBy(store.ByMail, t.prefix()).Filter(func(n store.SubjectNum) bool { return hasAddress(v.Snap.Subject(n), t.prefix()) })
	case t.attr == schema.AttrEntryUUID:
		return v.Snap.PeopleBy(store.ByUUID, t.prefix()).Filter(func(n store.SubjectNum) bool { return v.Snap.Subject(n).UUID.String() == t.prefix() })
	case t.subject != nil && isAccountName(t.attr):
		return people.With(t.subject.Num)
	}
	return people
}

func hasAddress(s *store.Subject, key string) bool {
	own, ok := schema.AttrMail.Syntax.Key(s.Person().Mail)
	return ok && own == key
}

func isAccountName(attr *schema.AttributeType) bool {
	return attr == schema.AttrUID || attr == schema.AttrAccountName || attr == schema.AttrPrincipalName || attr == schema.AttrLogonName
}
