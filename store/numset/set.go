// Package numset holds immutable sets of small numbers.
package numset

import (
	"iter"
	"slices"

	"github.com/RoaringBitmap/roaring/v2"
)

// smallLimit is the size up to which a sorted slice beats a bitmap. Most sets
// are a class or one person's groups, where a bitmap's headers would outweigh
// its content.
const smallLimit = 512

// Set is an immutable set, safe for concurrent use. The zero Set is empty.
type Set[N ~uint32] struct {
	small []N             // sorted
	large *roaring.Bitmap // set exactly when there are more than smallLimit
}

// Of returns the set of nums, which may be unsorted and may repeat.
func Of[N ~uint32](nums ...N) Set[N] {
	sorted := slices.Clone(nums)
	slices.Sort(sorted)
	return fromSorted(slices.Compact(sorted))
}

func fromSorted[N ~uint32](nums []N) Set[N] {
	switch {
	case len(nums) == 0:
		return Set[N]{}
	case len(nums) <= smallLimit:
		return Set[N]{small: nums}
	}
	return Set[N]{large: Set[N]{small: nums}.bitmap()}
}

func fromBitmap[N ~uint32](b *roaring.Bitmap) Set[N] {
	s := Set[N]{large: b}
	if s.Len() <= smallLimit {
		return fromSorted(s.Slice())
	}
	return s
}

func (s Set[N]) bitmap() *roaring.Bitmap {
	if s.large != nil {
		return s.large
	}
	b := roaring.New()
	for _, n := range s.small {
		b.Add(uint32(n))
	}
	return b
}

// Len returns the number of elements.
func (s Set[N]) Len() int {
	if s.large != nil {
		return int(s.large.GetCardinality())
	}
	return len(s.small)
}

// Empty reports whether s has no elements.
func (s Set[N]) Empty() bool { return s.large == nil && len(s.small) == 0 }

// Has reports whether n is in s.
func (s Set[N]) Has(n N) bool {
	if s.large != nil {
		return s.large.Contains(uint32(n))
	}
	_, found := slices.BinarySearch(s.small, n)
	return found
}

// All yields the elements in ascending order.
func (s Set[N]) All() iter.Seq[N] { return s.From(0) }

// From yields the elements that are not less than first, in ascending order.
func (s Set[N]) From(first N) iter.Seq[N] {
	return func(yield func(N) bool) { s.each(first, yield) }
}

func (s Set[N]) each(first N, yield func(N) bool) {
	if s.large == nil {
		at, _ := slices.BinarySearch(s.small, first)
		for _, n := range s.small[at:] {
			if !yield(n) {
				return
			}
		}
		return
	}
	it := s.large.Iterator()
	it.AdvanceIfNeeded(uint32(first))
	for more := true; more && it.HasNext(); {
		more = yield(N(it.Next()))
	}
}

// Slice returns the elements in ascending order, in a new slice.
func (s Set[N]) Slice() []N { return slices.AppendSeq(make([]N, 0, s.Len()), s.All()) }

// Equal reports whether s and t have the same elements.
func (s Set[N]) Equal(t Set[N]) bool {
	if s.large != nil && t.large != nil {
		return s.large == t.large || s.large.Equals(t.large)
	}
	return s.large == t.large && slices.Equal(s.small, t.small)
}

// With returns s with n in it.
func (s Set[N]) With(n N) Set[N] { return s.Union(Set[N]{small: []N{n}}) }

// Without returns s without n.
func (s Set[N]) Without(n N) Set[N] { return s.Minus(Set[N]{small: []N{n}}) }

// Union returns the elements that are in s or in t.
func (s Set[N]) Union(t Set[N]) Set[N] {
	switch {
	case t.Empty():
		return s
	case s.Empty():
		return t
	case s.large != nil || t.large != nil:
		return Set[N]{large: roaring.Or(s.bitmap(), t.bitmap())}
	}
	a, b := s.small, t.small
	merged := make([]N, 0, len(a)+len(b))
	for len(a) > 0 && len(b) > 0 {
		n := min(a[0], b[0])
		merged = append(merged, n)
		if a[0] == n {
			a = a[1:]
		}
		if b[0] == n {
			b = b[1:]
		}
	}
	return fromSorted(append(append(merged, a...), b...))
}

// Union returns the elements that are in any of sets.
func Union[N ~uint32](sets []Set[N]) Set[N] {
	switch len(sets) {
	case 0:
		return Set[N]{}
	case 1:
		return sets[0]
	}
	return Union(sets[:len(sets)/2]).Union(Union(sets[len(sets)/2:]))
}

// Intersect returns the elements that are in both s and t.
func (s Set[N]) Intersect(t Set[N]) Set[N] {
	if s.large != nil && t.large != nil {
		return fromBitmap[N](roaring.And(s.large, t.large))
	}
	if s.large != nil || t.large == nil && len(t.small) < len(s.small) {
		s, t = t, s
	}
	return s.Filter(t.Has)
}

// Minus returns the elements of s that are not in t.
func (s Set[N]) Minus(t Set[N]) Set[N] {
	switch {
	case t.Empty():
		return s
	case s.large != nil:
		return fromBitmap[N](roaring.AndNot(s.large, t.bitmap()))
	}
	return s.Filter(func(n N) bool { return !t.Has(n) })
}

// Filter returns the elements for which keep is true.
func (s Set[N]) Filter(keep func(N) bool) Set[N] {
	var kept []N
	for n := range s.All() {
		if keep(n) {
			kept = append(kept, n)
		}
	}
	if len(kept) == s.Len() {
		return s
	}
	return fromSorted(kept)
}
