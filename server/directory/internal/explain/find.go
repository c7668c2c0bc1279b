package explain

import (
	"iter"
	"maps"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/logic"
	"github.com/groupsd/groupsd/server/directory/internal/policy"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
	"github.com/groupsd/groupsd/server/directory/internal/view"
	"github.com/groupsd/groupsd/store"
)

// GroupQuery asks for the groups that meet all of its parts that are set.
type GroupQuery struct {
	// Name matches a whole ID, and * in it any text.
	Name string
	// Words must each stand somewhere in the ID, the display name or the description.
	Words string
	// Stem keeps the groups under it or, with OneLevel, directly under it.
	// OneLevel without a stem keeps the top level.
	Stem     schema.GroupID
	OneLevel bool

	Member, Admin       *schema.Member
	Instructor, Student *schema.Member
	// Effective counts a Member or an Admin who is one through another group.
	Effective bool
	// Managed keeps the groups whose members the caller was given a role to change.
	Managed bool

	// ViewableBy keeps, for a service administrator, the groups whose members someone else may view.
	ViewableBy *schema.Member

	Exchange, Google, Rules bool

	After schema.GroupID // the last of the page before
	Limit int            // 0: none
}

// Hit is a group that was found.
type Hit struct {
	GroupSummary
	IsStem bool // has groups under it
}

// FindGroups returns one page of groups in order of ID, and how many there are on
// all pages. Someone who is hidden or unknown is in no group and has no role.
func (v Reader) FindGroups(q GroupQuery) (hits []Hit, total int, err error) {
	if err := v.NeedBound(); err != nil {
		return nil, 0, err
	}
	other, err := v.viewerFor(q.ViewableBy)
	if err != nil {
		return nil, 0, err
	}
	name, words := strings.Split(strings.ToLower(q.Name), "*"), strings.Fields(schema.Fold(q.Words))
	for g := range v.candidates(&q, name[0]) {
		if q.Name != "" && !matchesPieces(string(g.ID), name) || !hasWords(words, string(g.ID), g.DisplayName, g.Description) ||
			!v.meets(g, &q) || other != nil && (g.Kind == schema.FedStem || !other.MayView(g)) {
			continue
		}
		if total++; g.ID > q.After && (q.Limit == 0 || len(hits) < q.Limit) {
			hits = append(hits, Hit{summarise(g), v.Snap.HasChildren(g.ID)})
		}
	}
	return hits, total, nil
}

// viewerFor returns nil for nil.
func (v Reader) viewerFor(m *schema.Member) (*policy.Viewer, error) {
	if m == nil {
		return nil, nil
	}
	if err := v.NeedAdmin("ask what another may view"); err != nil {
		return nil, err
	}
	s := v.Snap.Named(*m)
	if s == nil {
		return nil, view.UnknownMember(*m)
	}
	return new(v.ViewerOf(policy.CallerFor(s))), nil
}

// candidates yields, in order of ID, at least the groups that q asks for.
func (v Reader) candidates(q *GroupQuery, prefix string) iter.Seq[*store.Group] {
	var among iter.Seq[store.GroupNum]
	for _, m := range []*schema.Member{q.Member, q.Instructor, q.Student} {
		if m != nil {
			among = v.holding(*m)
		}
	}
	if among == nil && (q.Admin != nil || q.Managed) {
		among = v.Snap.Curated().All()
	}
	if among == nil {
		if q.Stem != "" && len(prefix) <= len(q.Stem) {
			prefix = string(q.Stem.Child(""))
		}
		return v.Snap.GroupsWithPrefix(prefix)
	}
	var groups []*store.Group
	for n := range among {
		if g := v.Snap.Group(n); g != nil && !g.Gone {
			groups = append(groups, g)
		}
	}
	slices.SortFunc(groups, func(a, b *store.Group) int { return strings.Compare(string(a.ID), string(b.ID)) })
	return slices.Values(groups)
}

// holding yields the groups that m may be in, whether or not the caller may know it.
func (v Reader) holding(m schema.Member) iter.Seq[store.GroupNum] {
	if s := v.Snap.Named(m); s != nil {
		return v.Snap.MemberOf(s.Num).All()
	}
	if g := v.NamedGroup(m); g != nil {
		return maps.Keys(v.Snap.Dependents(g.Num))
	}
	return store.Groups{}.All()
}

func (v Reader) meets(g *store.Group, q *GroupQuery) bool {
	switch {
	case q.OneLevel && g.ID.Parent() != q.Stem,
		q.Stem != "" && (g.ID == q.Stem || !g.ID.Within(q.Stem)),
		q.Exchange && !v.MailEnabled(g),
		q.Google && !g.Google,
		q.Rules && g.Kind != schema.RuleGroup,
		q.Managed && !v.WasMadeManager(g),
		q.Member != nil && !v.findsIn(g, *q.Member, q.Effective),
		q.Admin != nil && !v.findsAdmin(g, *q.Admin, q.Effective),
		q.Instructor != nil && !v.findsInCourse(g, *q.Instructor, true),
		q.Student != nil && !v.findsInCourse(g, *q.Student, false):
		return false
	}
	return true
}

func (v Reader) findsIn(g *store.Group, m schema.Member, effective bool) bool {
	if nested := v.NamedGroup(m); nested != nil {
		return v.SeesMakeup(g) && g.Nested.Has(nested.Num) || effective && v.nestedIn(g).Has(nested.Num)
	}
	s := v.Snap.Named(m)
	return v.FacetsOf(s, policy.ByName) != 0 && v.PlaceOf(s, g, policy.ByName) == logic.True && (effective || g.Direct.Has(s.Num))
}

func (v Reader) findsInCourse(g *store.Group, m schema.Member, teaching bool) bool {
	s := v.Snap.Named(m)
	return s != nil && g.Kind == schema.CourseGroup && v.findsIn(g, m, false) && g.Instructors.Has(s.Num) == teaching
}

func (v Reader) findsAdmin(g *store.Group, m schema.Member, effective bool) bool {
	return slices.ContainsFunc(v.HoldersOf(g, schema.Admin), func(holder schema.Member) bool {
		through := v.NamedGroup(holder)
		return holder == m || effective && through != nil && v.findsIn(through, m, true)
	})
}

// matchesPieces reports whether text is pieces, with anything between them.
func matchesPieces(text string, pieces []string) bool {
	text, ok := strings.CutPrefix(text, pieces[0])
	if !ok || len(pieces) == 1 {
		return ok && text == ""
	}
	for _, piece := range pieces[1 : len(pieces)-1] {
		if _, text, ok = strings.Cut(text, piece); !ok {
			return false
		}
	}
	return strings.HasSuffix(text, pieces[len(pieces)-1])
}

// hasWords reports whether each of the folded words is in id or in one of texts.
func hasWords(words []string, id string, texts ...string) bool {
	name, folded := "", false
	for _, word := range words {
		if strings.Contains(id, word) {
			continue
		}
		if !folded {
			name, folded = schema.Fold(strings.TrimSpace(strings.Join(texts, " "))), true
		}
		if !strings.Contains(name, word) {
			return false
		}
	}
	return true
}

// GroupWithUUID returns the present ID of a group.
func (v Reader) GroupWithUUID(id uuid.UUID) (schema.GroupID, error) {
	if err := v.NeedBound(); err != nil {
		return "", err
	}
	for n := range v.Snap.GroupsBy(store.ByUUID, id.String()).All() {
		if g := v.Snap.Group(n); g != nil && !g.Gone && g.UUID == id {
			return g.ID, nil
		}
	}
	return "", refusal.New(refusal.NoSuchObject, "%x: there is no such group", id[:])
}

// OwnStems returns the stems that the caller was given a role to create groups
// under, its NetID's first, even if that has yet to be used.
func (v Reader) OwnStems() (stems []schema.GroupID) {
	if v.Me == nil {
		return nil
	}
	own := schema.PersonalStem.Child(v.Me.Name)
	if v.StemHolder(own) != nil {
		stems = append(stems, own)
	}
	first := len(stems)
	for n := range v.Snap.Curated().All() {
		g := v.Snap.Group(n)
		if g.Kind == schema.SelfServiceGroup && !g.Gone && g.ID != own && v.WasMadeCreator(g) {
			stems = append(stems, g.ID)
		}
	}
	slices.Sort(stems[first:])
	return stems
}
