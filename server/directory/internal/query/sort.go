package query

import (
	"cmp"
	"slices"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/bounded"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
)

// maxSortKeys bounds the memory of a sorted search.
const maxSortKeys = 4

type sortKey struct {
	attr    *schema.AttributeType
	reverse bool
}

// sortValue is an entry's value for one key, after a mark that puts a missing one last.
type sortValue string

const (
	presentMark sortValue = "+"
	missingMark sortValue = "-"
)

// sortedEntry is where a matching entry is, and what it sorts by.
type sortedEntry struct {
	section int32
	number  uint32
	keys    []sortValue
}

// Orders keeps the order of sorted searches between their pages. It must end with the data.
type Orders struct {
	bounded.Cache[fingerprint, []sortedEntry]
}

// sortOrder checks the sort keys. It returns nil if the results go unsorted.
func (s *search) sortOrder() ([]sortKey, error) {
	var order []sortKey
	for i, key := range s.query.Sort {
		attr := s.Attribute(key.Attribute)
		rule, known := schema.LookupRule(key.Rule)
		switch {
		case attr == nil:
			s.outcome.SortFault = refusal.NoSuchAttribute
		case !attr.Syntax.Ordered() || key.Rule != "" && (!known || rule.Use != schema.OrderingRule || !rule.AppliesTo(attr.Syntax)):
			s.outcome.SortFault = refusal.InappropriateMatching
		case i >= maxSortKeys || attr.Usage == schema.NamedAttribute:
			s.outcome.SortFault = refusal.Unwilling
		default:
			order = append(order, sortKey{attr, key.Reverse})
			continue
		}
		if s.outcome.SortAttribute = key.Attribute; s.query.SortCritical {
			return nil, refusal.New(refusal.UnavailableExtension, "the results cannot be sorted by %.80q", key.Attribute)
		}
		return nil, nil
	}
	return order, nil
}

// sortValueOf takes the value of several that comes first in the order (RFC 2891, section 2.2).
func (s *search) sortValueOf(e Item, key sortKey) sortValue {
	values := e.Values(key.attr, s.matcher.room[:0])
	best := missingMark
	for _, value := range values.Strings() {
		keyed, ok := key.attr.Syntax.Key(value)
		if v := presentMark + sortValue(keyed); ok && (best == missingMark || (v < best) != key.reverse) {
			best = v
		}
	}
	return best
}

func (s *search) sendSorted(order []sortKey) {
	compare := func(a, b sortedEntry) int {
		for i, key := range order {
			if c := cmp.Compare(a.keys[i], b.keys[i]); c != 0 && key.reverse {
				return -c
			} else if c != 0 {
				return c
			}
		}
		return cmp.Or(cmp.Compare(a.section, b.section), cmp.Compare(a.number, b.number))
	}
	// The order is kept for the next page, unless the data change first.
	key, orders := s.fingerprint(), s.tree.Paging().Orders
	sorted, found := orders.Get(key)
	if !found {
		s.walk(position{}, func(at position, e Item) bool {
			keys := make([]sortValue, len(order))
			for i, key := range order {
				keys[i] = s.sortValueOf(e, key)
			}
			sorted = append(sorted, sortedEntry{int32(at.section), at.number, keys})
			return true
		})
		if s.err != nil || s.tree.Fault() != nil {
			return
		}
		slices.SortFunc(sorted, compare)
		if page := s.query.Page; page != nil && len(sorted) > page.Size {
			orders.Put(key, sorted, len(sorted))
		}
	}
	if s.at.keys != nil {
		next, _ := slices.BinarySearchFunc(sorted, sortedEntry{int32(s.at.section), s.at.number, s.at.keys}, compare)
		sorted = sorted[next:]
	}
	more := true
	for i := 0; i < len(sorted) && more; i++ {
		at := position{section: int(sorted[i].section), number: sorted[i].number, keys: sorted[i].keys}
		s.sections[at.section](at.number, func(_ uint32, e Item) bool {
			more = s.pace() && s.send(at, e)
			return false
		})
	}
}
