package store

import (
	"cmp"
	"slices"
	"time"

	"github.com/groupsd/groupsd/store/numset"
)

// Grace keeps those who leave a nested group for a period.
type Grace struct {
	Source GroupNum
	Period time.Duration
}

// Stay is one subject's time of grace.
type Stay struct {
	Subject SubjectNum
	Source  GroupNum
	Since   Stamp
}

// GraceOf returns the period of a nested group's grace, or 0.
func (l *Links) GraceOf(source GroupNum) time.Duration {
	if at := slices.IndexFunc(l.Graces, func(g Grace) bool { return g.Source == source }); at >= 0 {
		return l.Graces[at].Period
	}
	return 0
}

// EndOf returns when one of g's stays ends.
func (g *Group) EndOf(s Stay) Stamp { return s.Since + Stamp(g.GraceOf(s.Source)) }

// StaysOf returns a subject's stays.
func (t *Terms) StaysOf(n SubjectNum) []Stay {
	find := func(n SubjectNum) int {
		at, _ := slices.BinarySearchFunc(t.Stays, n, func(s Stay, n SubjectNum) int { return cmp.Compare(s.Subject, n) })
		return at
	}
	return t.Stays[find(n):find(n+1)]
}

func (t *Terms) setStays(stays []Stay) {
	subjects := make([]SubjectNum, len(stays))
	for i, s := range stays {
		subjects[i] = s.Subject
	}
	t.Stays, t.Staying = stays, numset.Of(subjects...)
}

func (d *draft) applyGraces(g *Group, c *GroupChange) {
	if len(c.Graces)+len(c.Fade) == 0 {
		return
	}
	links := *g.Links
	for _, set := range c.Graces {
		for n := range d.among(links.Nested, set.Source).All() {
			links.Graces = slices.DeleteFunc(slices.Clone(links.Graces), func(g Grace) bool { return g.Source == n })
			if set.Period > 0 {
				links.Graces = append(links.Graces, Grace{n, set.Period})
			}
		}
	}
	slices.SortFunc(links.Graces, func(a, b Grace) int { return cmp.Compare(a.Source, b.Source) })
	for _, id := range c.Fade {
		for n := range d.among(links.Nested, id).All() {
			if end, own := d.time+Stamp(links.GraceOf(n)), g.Until(Holder{Group: n}); own == 0 || end < own {
				d.edited[g.Num].timed = append(d.edited[g.Num].timed, g.setUntil(Subjects{}, numset.Of(n), end)...)
			}
			if !links.Exclude.Has(n) {
				links.Follow = links.Follow.Without(n)
			}
		}
	}
	d.setLinks(g, links)
	d.needs = 2
}

// settleStays brings g's stays up to date, given that its sources' members are.
// A grace is for those members of g who leave a source. It ends for good for whoever
// fails a condition of g or an exclusion below, and for all once the source has dropped a source
// of its own, since nothing would then tell whose members they were, and so who may know of them.
func (p *propagation) settleStays(g *Group) {
	var asked edit
	if e := p.edited[g.Num]; e != nil {
		asked = *e
	}
	before := p.old.Group(g.Num)
	var stays []Stay
	for _, grace := range g.Graces {
		source, was := p.Group(grace.Source), p.old.Group(grace.Source)
		below := p.drawnOn(source)
		if before == nil || before.GraceOf(source.Num) == 0 || !p.old.drawnOn(was).Minus(below).Empty() {
			continue
		}
		var barred []Subjects
		for n := range below.With(source.Num).With(g.Num).All() {
			for excluded := range p.Group(n).Exclude.All() {
				barred = append(barred, p.Group(excluded).Effective, p.Group(excluded).Doubtful)
			}
		}
		keep := func(s Stay) {
			s.Subject = p.heirOf(s.Subject)
			for n := range g.Require.All() {
				if required := p.Group(n); !required.Effective.Has(s.Subject) && !required.Doubtful.Has(s.Subject) {
					return
				}
			}
			if !source.Effective.Has(s.Subject) && !asked.dismissed.Has(s.Subject) && g.EndOf(s) > asked.due && p.Subject(s.Subject).State != Retired &&
				!slices.ContainsFunc(barred, func(set Subjects) bool { return set.Has(s.Subject) }) {
				stays = append(stays, s)
			}
		}
		for _, s := range g.Stays {
			if s.Source == source.Num {
				keep(s)
			}
		}
		for n := range p.moved[source.Num].Intersect(was.Effective).Intersect(before.Effective).All() {
			keep(Stay{n, source.Num, p.time})
		}
	}
	slices.SortFunc(stays, func(a, b Stay) int {
		return cmp.Or(cmp.Compare(a.Subject, b.Subject), cmp.Compare(a.Source, b.Source), cmp.Compare(a.Since, b.Since))
	})
	if slices.Equal(stays, g.Stays) {
		return
	}
	was := g.Staying
	g, p.needs = p.editGroup(g.Num), 2
	g.editTerms().setStays(stays)
	p.edited[g.Num].members = slices.AppendSeq(p.edited[g.Num].members, differing(was, g.Staying).All())
}
