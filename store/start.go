package store

import (
	"cmp"
	"errors"
	"maps"
	"slices"

	"github.com/groupsd/groupsd/store/numset"
)

// Start is a direct membership that has yet to begin.
type Start struct {
	Subject   SubjectNum
	At, Until Stamp
}

// StartOf returns a subject's start, and whether it has one.
func (t *Terms) StartOf(n SubjectNum) (Start, bool) {
	at, found := slices.BinarySearchFunc(t.Starts, n, func(s Start, n SubjectNum) int { return cmp.Compare(s.Subject, n) })
	if !found {
		return Start{}, false
	}
	return t.Starts[at], true
}

// replaceStarts drops the starts of some subjects, and adds others.
func (d *draft) replaceStarts(g *Group, drop Subjects, add ...Start) {
	starts := slices.DeleteFunc(slices.Clone(g.Starts), func(s Start) bool { return drop.Has(s.Subject) })
	if len(starts) == len(g.Starts) && len(add) == 0 {
		return
	}
	starts = append(starts, add...)
	slices.SortFunc(starts, func(a, b Start) int { return cmp.Compare(a.Subject, b.Subject) })
	d.editGroup(g.Num).editTerms().Starts, d.needs = starts, 2
}

func (d *draft) planStarts(g *Group, c *GroupChange) error {
	var subjects []SubjectNum
	for _, m := range c.Add {
		h, err := d.holder(m)
		if err != nil {
			return err
		}
		if h.Subject == 0 || g.Kind.Fed() {
			return errors.New("only a person or an application in a hand-kept group can start later")
		}
		subjects = append(subjects, h.Subject)
	}
	planned := numset.Of(subjects...)
	var starts []Start
	for n := range planned.All() {
		starts = append(starts, Start{n, StampOf(c.From), StampOf(c.Until)})
	}
	d.replaceStarts(g, planned, starts...)
	return nil
}

// beginDue makes members of those whose start has come.
func (d *draft) beginDue(g *Group, by Stamp) {
	byEnd := map[Stamp][]SubjectNum{}
	for _, s := range g.Starts {
		if s.At <= by {
			byEnd[s.Until] = append(byEnd[s.Until], s.Subject)
		}
	}
	for _, until := range slices.Sorted(maps.Keys(byEnd)) {
		due := numset.Of(byEnd[until]...)
		d.replaceStarts(g, due)
		d.admit(g, due, Groups{}, until)
	}
}

// passStarts gives the starts of folded subjects to their heirs, who keep any of their own.
func (d *draft) passStarts(g *Group, heirs map[SubjectNum]SubjectNum) {
	for _, s := range g.Starts {
		heir := heirs[s.Subject]
		if _, has := d.Group(g.Num).StartOf(heir); has {
			d.replaceStarts(d.Group(g.Num), numset.Of(s.Subject))
		} else if heir != 0 {
			d.replaceStarts(d.Group(g.Num), numset.Of(s.Subject), Start{heir, s.At, s.Until})
		}
	}
}

// startsMissing returns those of from that are not in without.
func startsMissing(from []Start, without *Terms) []Start {
	return slices.DeleteFunc(slices.Clone(from), func(s Start) bool {
		other, _ := without.StartOf(s.Subject)
		return other == s
	})
}
