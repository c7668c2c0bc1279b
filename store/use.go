package store

import (
	"cmp"
	"iter"
	"maps"
	"slices"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store/numset"
)

// Way is how one group uses another: one of the constants, or the name of a role that it gives it.
type Way string

// The ways other than roles.
const (
	AsMember   Way = "member"
	AsRequired Way = "required"
	AsExcluded Way = "excluded"
	AsSender   Way = "sender"
)

// Use is one group's use of another.
type Use struct {
	By  GroupNum
	Way Way
}

// uses yields each group that l names, once for each way.
func (l *Links) uses() iter.Seq2[GroupNum, Way] {
	return func(yield func(GroupNum, Way) bool) {
		for i, set := range [...]Groups{l.Nested, l.Require, l.Exclude, l.Senders} {
			for n := range set.All() {
				if !yield(n, [...]Way{AsMember, AsRequired, AsExcluded, AsSender}[i]) {
					return
				}
			}
		}
		for _, grant := range l.Grants {
			if grant.Group != 0 && !yield(grant.Group, Way(grant.Role)) {
				return
			}
		}
	}
}

func (l *Links) isUsing(n GroupNum, way Way) bool {
	switch way {
	case AsMember:
		return l.Nested.Has(n)
	case AsRequired:
		return l.Require.Has(n)
	case AsExcluded:
		return l.Exclude.Has(n)
	case AsSender:
		return l.Senders.Has(n)
	}
	return l.has(Grant{schema.Role(way), Holder{Group: n}})
}

// UsesOf returns the uses that other groups make of n, in order of their numbers.
func (s *Snapshot) UsesOf(n GroupNum) (uses []Use) {
	for citer := range s.CitedBy(n).All() {
		for used, way := range s.Group(citer).liveLinks().uses() {
			if used == n {
				uses = append(uses, Use{citer, way})
			}
		}
	}
	return uses
}

// liveLinks returns the links of a group that exists. g may be nil.
func (g *Group) liveLinks() *Links {
	if g == nil || g.Gone {
		return noLinks
	}
	return g.Links
}

// completeSteps adds to history what the change did beside the groups that it
// edited: the uses of their sources, and who departed.
func (d *draft) completeSteps() {
	steps := map[GroupNum]*groupStep{}
	for i := range d.steps {
		steps[d.steps[i].num] = &d.steps[i]
	}
	for i := range d.steps {
		user := d.steps[i].num
		before, after := d.old.Group(user).liveLinks(), d.Group(user).liveLinks()
		note := func(from, without *Links, list func(*groupStep) *[]Use) {
			for n, way := range from.uses() {
				if source := d.Group(n); n != user && source != nil && !source.Gone && !without.isUsing(n, way) {
					steps[n] = cmp.Or(steps[n], &groupStep{num: n})
					*list(steps[n]) = append(*list(steps[n]), Use{user, way})
				}
			}
		}
		if before != after {
			note(after, before, func(s *groupStep) *[]Use { return &s.used })
			note(before, after, func(s *groupStep) *[]Use { return &s.unused })
		}
	}
	if !d.departed.Equal(d.old.departed) {
		steps[departures] = &groupStep{added: d.departed.Minus(d.old.departed), removed: d.old.departed.Minus(d.departed)}
	}
	nums := slices.Sorted(maps.Keys(steps))
	d.steps = make([]groupStep, len(nums))
	for i, n := range nums {
		d.steps[i] = *steps[n]
	}
	d.entry.stepped = numset.Of(nums...)
}
