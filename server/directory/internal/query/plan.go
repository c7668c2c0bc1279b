package query

import (
	"slices"
	"strings"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store/numset"
)

// A Planner gives, for one assertion, a set that holds every entry for which it
// can be true, or reports that it knows none. With cheap, it uses only what
// needs no index to be built or walked.
type Planner[N ~uint32] func(t *Term, cheap bool) (candidates numset.Set[N], narrowed bool)

// fewCandidates is the number of entries that are quicker to test than to narrow further.
const fewCandidates = 64

// Narrow plans a whole filter, from its most selective terms wherever they stand.
func (p Planner[N]) Narrow(t *Term, cheap bool) (best numset.Set[N], narrowed bool) {
	switch {
	case t.Spoilt:
		return best, true
	case t.Op == schema.And:
		for _, pass := range [...]bool{true, false} {
			for i := range t.Operands {
				if set, ok := p.Narrow(&t.Operands[i], pass); ok && narrowed {
					best = best.Intersect(set)
				} else if ok {
					best, narrowed = set, true
				}
				if narrowed && best.Len() <= fewCandidates {
					return best, true
				}
			}
			if cheap {
				break
			}
		}
		return best, narrowed
	case t.Op == schema.Or:
		sets := make([]numset.Set[N], len(t.Operands))
		for i := range t.Operands {
			if sets[i], narrowed = p.Narrow(&t.Operands[i], cheap); !narrowed {
				return best, false
			}
		}
		return numset.Union(sets), true
	case t.Op == schema.Not || t.anyAttribute != nil || t.dnAttributes:
		return best, false
	}
	return p(t, cheap)
}

// Impossible reports whether no entry with these attributes and classes can satisfy t.
func (t *Term) Impossible(types []*schema.AttributeType, classes []string) bool {
	if t.Attr == schema.AttrObjectClass && t.Op == schema.Equal {
		return !slices.ContainsFunc(classes, func(class string) bool { return strings.EqualFold(class, t.Key) })
	}
	return !slices.Contains(types, t.Attr)
}

// Prefix returns what every value that satisfies t starts with, once folded.
func (t *Term) Prefix() string {
	switch {
	case t.Op == schema.Equal && t.Exact:
		return schema.Fold(t.Key)
	case t.Op == schema.Equal:
		return t.Key
	case t.Op == schema.Substrings:
		return t.pieces[0]
	}
	return ""
}

// MayMatch reports whether an entry with these attributes and classes can satisfy a whole filter.
func (t *Term) MayMatch(types []*schema.AttributeType, classes []string) bool {
	_, none := Planner[uint32](func(t *Term, _ bool) (numset.Set[uint32], bool) {
		return numset.Set[uint32]{}, t.Impossible(types, classes)
	}).Narrow(t, true)
	return !none
}
