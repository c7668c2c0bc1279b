package request

import (
	"github.com/vjeantet/goldap/message"
	"github.com/vjeantet/ldapserver"

	"github.com/groupsd/groupsd/server/ldap/internal/ber"
)

// Limits bound the stack and memory that decoding a request can take.
type Limits struct {
	Elements    int // of any kind, in the whole request
	FilterDepth int // (a=b) has 1, (!(a=b)) 2
	FilterTerms int // operators, comparisons and the pieces of substrings
	SortKeys    int
}

const (
	filterAnd        = ber.Context | ber.Constructed | message.TagFilterAnd
	filterOr         = ber.Context | ber.Constructed | message.TagFilterOr
	filterNot        = ber.Context | ber.Constructed | message.TagFilterNot
	filterSubstrings = ber.Context | ber.Constructed | message.TagFilterSubstrings
	filterExtensible = ber.Context | ber.Constructed | message.TagFilterExtensibleMatch

	// maxNesting is as deep as LDAP's grammar goes outside filters: a modify's
	// changes, one change, its attribute, its values.
	maxNesting = 4
)

// check walks a request without allocating. If it passes, every element lies
// within its parent, and recursion over them is bounded.
func (l *Limits) check(operation ber.Element, controls []byte) error {
	t := tally{limits: l}
	if operation.Tag&ber.Constructed != 0 {
		if err := t.fields(operation.Content, 0, Kind(operation.Tag) == Search); err != nil {
			return err
		}
	}
	return t.fields(controls, 0, false)
}

type tally struct {
	limits          *Limits
	elements, terms int
}

// fields counts the elements in b. Among a search's own fields, the one with a
// context tag is the filter.
func (t *tally) fields(b []byte, nesting int, search bool) error {
	if nesting > maxNesting {
		return refuse(ldapserver.LDAPResultProtocolError, "the request is nested more deeply than LDAP allows")
	}
	for len(b) > 0 {
		e, rest, err := ber.Next(b)
		if err != nil {
			return err
		}
		b = rest
		if t.elements++; t.elements > t.limits.Elements {
			return overLimit("the request has more than %d elements", t.limits.Elements)
		}
		switch {
		case search && e.Tag&ber.Context != 0:
			err = t.filter(e, 1)
		case e.Tag&ber.Constructed != 0:
			err = t.fields(e.Content, nesting+1, false)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (t *tally) filter(f ber.Element, depth int) error {
	if depth > t.limits.FilterDepth {
		return overLimit("the filter is nested more than %d deep", t.limits.FilterDepth)
	}
	t.terms++
	switch {
	case f.Tag == filterAnd || f.Tag == filterOr || f.Tag == filterNot:
		for b := f.Content; len(b) > 0; {
			operand, rest, err := ber.Next(b)
			if err == nil {
				err = t.filter(operand, depth+1)
			}
			if err != nil {
				return err
			}
			b = rest
		}
	case f.Tag&ber.Constructed != 0:
		before := t.elements
		if err := t.fields(f.Content, 0, false); err != nil {
			return err
		}
		if f.Tag == filterSubstrings {
			// Its attribute, its list and its first piece are the term already counted.
			t.terms += max(0, t.elements-before-3)
		}
	}
	if t.terms > t.limits.FilterTerms {
		return overLimit("the filter has more than %d terms", t.limits.FilterTerms)
	}
	return nil
}

func overLimit(format string, limit int) error {
	return refuse(ldapserver.LDAPResultAdminLimitExceeded, format, limit)
}
