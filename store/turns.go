package store

import (
	"cmp"
	"maps"
	"slices"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store/numset"
)

// Turns tells when a subject last gained or lost what may give it rights: a role
// of its own on a group, or a place in a group whose members have some. What a
// caller is sent changes with its rights, and so must the timestamps that it reads.
type Turns struct {
	// Forgotten is the time of the newest turn that is no longer kept, or 0.
	Forgotten Stamp
	kept      []keptTurn // the oldest first, and one for a group
}

type keptTurn struct {
	group GroupNum
	at    Stamp
}

// maxTurns bounds a subject's memory. An application seldom has more.
const maxTurns = 8

var noTurns = &Turns{}

// Turns returns a subject's turns, which must not be changed.
func (s *Snapshot) Turns(n SubjectNum) *Turns { return cmp.Or(s.turns.Get(uint32(n)), noTurns) }

// Last returns the time of the last kept turn in a group, or 0.
func (t *Turns) Last(group GroupNum) Stamp {
	for _, kept := range t.kept {
		if kept.group == group {
			return kept.at
		}
	}
	return 0
}

// groupTurn is what the log keeps of one change's turns in one group.
type groupTurn struct {
	group    GroupNum
	subjects Subjects
}

func (s *Snapshot) applyTurns(e *Entry) {
	groups := map[SubjectNum][]GroupNum{}
	for _, t := range e.turns {
		for n := range t.subjects.All() {
			groups[n] = append(groups[n], t.group)
		}
	}
	for n, turned := range groups {
		was := s.Turns(n)
		next := &Turns{Forgotten: was.Forgotten, kept: make([]keptTurn, 0, len(was.kept)+len(turned))}
		for _, t := range was.kept {
			if !slices.Contains(turned, t.group) {
				next.kept = append(next.kept, t)
			}
		}
		for _, group := range turned {
			next.kept = append(next.kept, keptTurn{group, e.Time})
		}
		if extra := len(next.kept) - maxTurns; extra > 0 {
			next.Forgotten, next.kept = next.kept[extra-1].at, slices.Clone(next.kept[extra:])
		}
		*s.turns.Edit(uint32(n)) = next
	}
}

// recordTurns leaves out new subjects, which have read nothing yet.
func (d *draft) recordTurns() {
	d.turnOwnViewers()
	for _, n := range slices.Sorted(maps.Keys(d.turned)) {
		if subjects := numset.Of(d.turned[n]...).Filter(func(s SubjectNum) bool { return s <= d.old.lastSubject }); !subjects.Empty() {
			d.entry.turns = append(d.entry.turns, groupTurn{n, subjects})
		}
	}
	d.applyTurns(&d.entry)
}

// confers reports whether a place in g can change what its member is sent. A turn
// in any other group would only tell the member of a place that it may not know.
// That a group which draws on others is its own viewer is for [draft.turnOwnViewers].
func (d *draft) confers(before, g *Group) bool {
	if g.Kind == schema.ServiceGroup || g.knownToMembers() {
		return true
	}
	for n := range d.CitedBy(g.Num).With(g.Num).All() {
		apart := n == g.Num && (before.Draws() || g.Draws())
		if slices.ContainsFunc(d.Group(n).Grants, func(grant Grant) bool {
			return grant.Group == g.Num && grant.views() && (!apart || grant.Role != schema.Viewer)
		}) {
			return true
		}
	}
	return false
}

func (g Grant) views() bool {
	return g.Role == schema.Admin || g.Role == schema.Updater || g.Role == schema.Viewer
}

// stampMakeup moves the times that follow a group's roll, roles and sources.
func (d *draft) stampMakeup(before, after *Group) {
	if !after.Kind.Fed() && !after.Gone && d.rollDiffers(before, after) {
		after.RollModified, d.entry.Rolls = d.time, d.entry.Rolls.With(after.Num)
	}
	if !before.sameSources(after.Links) || before.Classification != after.Classification || before.Gone != after.Gone {
		after.Relinked = d.time
	}
	if before.Links == after.Links {
		return
	}
	for _, grant := range slices.Concat(before.Grants, after.Grants) {
		if !grant.views() || before.has(grant) == after.has(grant) {
			continue
		}
		if grant.Subject != 0 {
			d.turned[after.Num] = append(d.turned[after.Num], grant.Subject)
		} else {
			after.Regranted = d.time
		}
		if !d.hides(grant.Holder) {
			after.Relinked = d.time
		}
	}
}

func (l *Links) has(grant Grant) bool {
	_, found := slices.BinarySearchFunc(l.Grants, grant, compareGrants)
	return found
}

func (d *draft) rollDiffers(before, after *Group) bool {
	touched := numset.Of(d.edited[after.Num].members...).Union(differing(before.Suspended, after.Suspended)).Union(d.renamed)
	roll := func(g *Group) Subjects { return touched.Intersect(g.Direct).Union(touched.Intersect(g.Suspended)) }
	return !roll(before).Equal(roll(after)) || !roll(after).Intersect(d.renamed).Empty()
}
