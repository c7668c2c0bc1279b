package imports

import (
	"slices"

	"github.com/groupsd/groupsd/internal/foreign"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/view"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/store/numset"
)

// Verdict tells how the groups here differ from the source's.
type Verdict struct {
	Compared    int              `json:"compared"`
	Differences foreign.Findings `json:"differences,omitempty"`
}

// Verify compares each group's effective members with those that source gives.
func Verify(v *view.View, source *foreign.Directory, stem schema.GroupID) (*Verdict, error) {
	p, err := newPlan(v, source, Options{Stem: stem})
	if err != nil {
		return nil, err
	}
	verdict := &Verdict{}
	differs := func(n *node, format string, args ...any) {
		verdict.Differences.Add(foreign.Difference, n.Name, format, args...)
	}
	for _, n := range p.nodes {
		if n.Outside || n.Folder {
			continue
		}
		if verdict.Compared++; n.here == nil {
			differs(n, "it is not here")
			continue
		}
		var known []store.SubjectNum
		var unknown []string
		for _, i := range n.Effective {
			if who := p.people[i]; who.num != 0 {
				known = append(known, who.num)
			} else {
				unknown = append(unknown, source.People[i].Name)
			}
		}
		theirs := numset.Of(known...)
		list := func(format string, names []string) {
			if slices.Sort(names); len(names) > 0 {
				differs(n, format, n.here.ID, some(names))
			}
		}
		list("%s lacks %s", p.namesOf(theirs.Minus(n.here.Effective)))
		list("%s lacks those who are unknown here: %s", unknown)
		list("%s also has %s", p.namesOf(n.here.Effective.Minus(theirs)))
	}
	for _, n := range p.dropped {
		// One that stays only as a stem is no difference.
		if g := n.here; g != nil && (!g.Effective.Empty() || !p.Snap.HasChildren(g.ID)) {
			differs(n, "%s is no longer at the source", g.ID)
		}
	}
	verdict.Differences.Sort()
	return verdict, nil
}

func (p *plan) namesOf(subjects store.Subjects) (names []string) {
	for n := range subjects.All() {
		names = append(names, p.Snap.Subject(n).Member().String())
	}
	return names
}
