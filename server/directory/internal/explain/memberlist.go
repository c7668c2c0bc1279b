package explain

import (
	"cmp"
	"slices"
	"strings"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/policy"
	"github.com/groupsd/groupsd/store"
)

// Depth chooses which of a group's members are asked about.
type Depth bool

// The depths. Direct members are seen as by [Reader.DirectMembers], effective ones as by [Reader.Members].
const (
	Effective Depth = false
	Direct    Depth = true
)

// Listed is a person or an application in a group, with what the caller may know of their place.
type Listed struct {
	Membership
	Name    string // empty for an application, and for a person whose name is withheld
	Direct  bool
	Through []schema.GroupID // the nested groups in which the caller finds them
	InGrace bool             // has left a nested group, and is kept for a time
}

// MemberQuery asks for a page of a group's people and applications, in order of NetID.
type MemberQuery struct {
	Depth Depth
	Words string // must each stand in the NetID or in the name, where that is shown
	After string // MemberPage.Next or MemberPage.Previous
	Limit int    // 0: none
}

// MemberPage is the answer to a [MemberQuery].
type MemberPage struct {
	Members []Listed
	// Total counts those who match, and Skipped those of them before this page.
	Total, Skipped int
	// Next is empty on the last page, and Previous on the first two.
	Next, Previous string
}

// ListMembers returns a page of members. It passes over the group once, and
// sorts and describes only the page.
func (v Reader) ListMembers(id schema.GroupID, q MemberQuery) (*MemberPage, error) {
	g, subjects, shows, err := v.listable(id, q.Depth)
	if err != nil {
		return nil, err
	}
	after := &store.Subject{}
	if name, isApp := strings.CutPrefix(q.After, "app:"); isApp {
		after.Kind, after.Name = schema.AppMember, name
	} else {
		after.Name = name
	}
	page, words := &MemberPage{}, strings.Fields(schema.Fold(q.Words))
	ahead := shortlist{size: cmp.Or(q.Limit, subjects.Len()), sign: 1}
	behind := shortlist{size: q.Limit + 1, sign: -1}
	for n := range subjects.All() {
		s := v.Snap.Subject(n)
		if !shows(s) || len(words) > 0 && !hasWords(words, s.Name, v.shownName(s)) {
			continue
		}
		if page.Total++; byAccountName(s, after) > 0 {
			ahead.offer(s)
		} else {
			page.Skipped++
			behind.offer(s)
		}
	}
	describe := v.describer(g)
	for _, s := range ahead.trim() {
		page.Members = append(page.Members, describe(s))
	}
	if shown := len(page.Members); page.Skipped+shown < page.Total {
		page.Next = page.Members[shown-1].Member.String()
	}
	if earlier := behind.trim(); len(earlier) > q.Limit {
		page.Previous = earlier[q.Limit].Member().String()
	}
	return page, nil
}

// CountMembers returns how many [Reader.ListMembers] would give, less those who are suspended.
func (v Reader) CountMembers(id schema.GroupID, depth Depth) (count int, err error) {
	g, subjects, shows, err := v.listable(id, depth)
	if err != nil {
		return 0, err
	}
	for n := range subjects.All() {
		if s := v.Snap.Subject(n); shows(s) && !v.SeesSuspended(s, g) {
			count++
		}
	}
	return count, nil
}

// listable returns a group with its subjects, of which the caller sees those that shows accepts.
func (v Reader) listable(id schema.GroupID, depth Depth) (g *store.Group, subjects store.Subjects, shows func(*store.Subject) bool, err error) {
	if g, err = v.NeedGroup(id); err != nil {
		return nil, subjects, nil, err
	}
	if depth == Direct {
		subjects, err = v.directOf(g)
		return g, subjects, func(*store.Subject) bool { return true }, err
	}
	l := v.ListingOf(g)
	return g, l.Among(g), l.Shows, v.NeedRoster(g)
}

// FindMember returns the place of one person or application, or nil if the caller finds none.
func (v Reader) FindMember(id schema.GroupID, m schema.Member, depth Depth) (*Listed, error) {
	g, err := v.NeedGroup(id)
	if err != nil {
		return nil, err
	}
	s := v.Snap.Named(m)
	found := s != nil && v.SeesDirect(s, g)
	if depth == Effective || !v.Manages(g) {
		member, err := v.HasMember(id, m)
		if err != nil {
			return nil, err
		}
		found = member && (found || depth == Effective)
	}
	if !found {
		return nil, nil
	}
	return new(v.describer(g)(s)), nil
}

// Instructors returns those whom the caller finds listed as teaching a course.
func (v Reader) Instructors(id schema.GroupID) []schema.Member {
	g, err := v.NeedGroup(id)
	if err != nil || v.NeedRoster(g) != nil {
		return nil
	}
	l := v.ListingOf(g)
	return v.List(g.Instructors, &l, nil).Members()
}

// describer returns a function for those whom the caller has found in g.
func (v Reader) describer(g *store.Group) func(*store.Subject) Listed {
	type way struct {
		*store.Group
		policy.Listing
		members store.Subjects
	}
	var ways []way
	if v.MayView(g) {
		for n := range g.Nested.All() {
			if nested := v.Snap.Group(n); v.MayView(nested) {
				l := v.ListingOf(nested)
				ways = append(ways, way{nested, l, l.Among(nested)})
			}
		}
	}
	return func(s *store.Subject) Listed {
		listed := Listed{
			Membership: v.membership(g, s),
			Name:       v.shownName(s), Direct: g.Direct.Has(s.Num) || g.Suspended.Has(s.Num),
		}
		listed.InGrace = g.Staying.Has(s.Num) && v.MayView(g) && v.KnowsPlace(s, g, policy.Unnamed)
		for i := range ways {
			if w := &ways[i]; w.members.Has(s.Num) && w.Shows(s) {
				listed.Through = append(listed.Through, w.ID)
			}
		}
		return listed
	}
}

func (v Reader) shownName(s *store.Subject) string {
	card, _ := v.CardOf(s)
	return card.Name
}

func byAccountName(a, b *store.Subject) int {
	if a.Kind != b.Kind {
		return cmp.Compare(a.Kind, b.Kind)
	}
	return strings.Compare(a.Name, b.Name)
}

// shortlist keeps the first few of what it is offered or, with a sign of -1, the last.
type shortlist struct {
	size, sign int
	kept       []*store.Subject
	cutoff     *store.Subject
}

func (l *shortlist) compare(a, b *store.Subject) int { return l.sign * byAccountName(a, b) }

func (l *shortlist) offer(s *store.Subject) {
	if l.cutoff != nil && l.compare(s, l.cutoff) > 0 {
		return
	}
	if l.kept = append(l.kept, s); len(l.kept) > 2*l.size {
		l.cutoff = l.trim()[l.size-1]
	}
}

func (l *shortlist) trim() []*store.Subject {
	slices.SortFunc(l.kept, l.compare)
	l.kept = l.kept[:min(len(l.kept), l.size)]
	return l.kept
}
