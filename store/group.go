package store

import (
	"cmp"
	"slices"

	"github.com/google/uuid"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store/numset"
)

// GroupNum numbers a group, from 1. It survives a rename and is never reused.
type GroupNum uint32

// Groups is a set of groups.
type Groups = numset.Set[GroupNum]

// Group is a group with its members. It must not be changed.
type Group struct {
	Definition
	Num GroupNum
	// Authority is the person whose u_ stem the group was made under, or 0.
	Authority SubjectNum
	UUID      uuid.UUID

	Created Stamp
	// Modified follows the ID, profile, marks, senders and the admins who are not hidden.
	Modified Stamp
	// HiddenAdminsModified is when the admins last changed without moving Modified, or 0.
	HiddenAdminsModified Stamp
	// RosterModified follows, for each rank, the effective members of that rank
	// or a lower one, so that no time tells of someone who is withheld. All move
	// with the sources, at any depth.
	RosterModified [schema.Exposures]Stamp

	// RollModified is when a hand-kept group's direct and suspended members, taken
	// together, last changed, or 0.
	RollModified Stamp
	// Regranted is when a group, or anyone, last gained or lost a role that views.
	// Relinked follows that too, with such roles of those who are not hidden, the
	// sources, the classification and Gone. Each is 0 until then.
	Regranted, Relinked Stamp

	// Direct holds the people and applications that were added to the group itself.
	Direct Subjects
	// Effective is Direct, Staying and the nested groups' members, less those who are
	// outside a required group or inside an excluded one. An exclusion also keeps
	// out its group's Doubtful, and [Snapshot.Departed].
	Effective Subjects
	// Doubtful are no members, but might be if no group were Gone.
	Doubtful Subjects
	// Instructors are those of a course group's Direct who teach it.
	Instructors Subjects
	*Terms
}

// Terms holds the conditions on a hand-kept group's direct members.
type Terms struct {
	// Suspended were direct members when they left the people feed. In a Gone
	// group they are its last members.
	Suspended Subjects
	Expiries  []Expiry // sorted by holder
	Starts    []Start  // sorted by subject
	// Stays are those of people who have left a nested group and are within its
	// grace, sorted by subject and source. Staying holds their subjects.
	Stays   []Stay
	Staying Subjects
}

// editTerms gives g, which a draft may write, terms of its own.
func (g *Group) editTerms() *Terms {
	g.Terms = new(*g.Terms)
	return g.Terms
}

// Definition is all that history keeps of a group, apart from its direct members.
type Definition struct {
	// What decides sight comes first, so that it shares a cache line.
	ID schema.GroupID
	*Links
	schema.Marks
	Kind schema.Kind
	// Gone marks a deleted group that others still cite. It is empty, is found
	// only by number, and comes back if a job creates its ID again.
	Gone bool
	schema.Profile
}

// Links holds what people have tied to a group.
type Links struct {
	Nested, Require, Exclude Groups
	Senders                  Groups  // whose members may mail the group
	Grants                   []Grant // sorted by role, then holder
	Rule                     string  // a rule group's expression
	// Follow holds the sources whose links a job moves to their successors.
	Follow Groups
	// Origins holds, in the Gone copy that a cut left, what the group drew on at any depth.
	Origins Groups
	// Orphaned is set while a group that has had an admin has none.
	Orphaned bool
	Graces   []Grace // sorted by source
	Reception
}

// Reception is how a group meets those outside it.
type Reception struct {
	Contact Contact
	// TakesRequests lets anyone ask to join.
	TakesRequests bool
}

// Contact is whom to ask about a group: a person or a mail address. The zero Contact is no one.
type Contact struct {
	Person  SubjectNum
	Address string
}

// Most groups are fed and share these, so that Links and Terms are never nil.
var (
	noLinks = &Links{}
	noTerms = &Terms{}
)

// Holder is a subject, a group or anyone. Exactly one field is set.
type Holder struct {
	Subject SubjectNum
	Group   GroupNum
	Anyone  bool
}

// Grant gives a role.
type Grant struct {
	Role schema.Role
	Holder
}

// Expiry ends a direct membership or a nesting.
type Expiry struct {
	Holder
	At Stamp
}

func compareHolders(a, b Holder) int {
	return cmp.Or(cmp.Compare(a.Group, b.Group), cmp.Compare(a.Subject, b.Subject))
}

func compareGrants(a, b Grant) int {
	return cmp.Or(cmp.Compare(a.Role, b.Role), compareHolders(a.Holder, b.Holder))
}

// Draws reports whether the group draws on others.
func (l *Links) Draws() bool { return !l.Nested.Empty() || !l.Require.Empty() || !l.Exclude.Empty() }

// Sources returns the groups drawn on directly: nested, required or excluded.
func (l *Links) Sources() Groups { return l.Nested.Union(l.Require).Union(l.Exclude) }

// DrawsOn reports whether source is one of [Links.Sources].
func (l *Links) DrawsOn(source GroupNum) bool {
	return l.Nested.Has(source) || l.Require.Has(source) || l.Exclude.Has(source)
}

// Holders returns those who were given role.
func (l *Links) Holders(role schema.Role) []Holder {
	var holders []Holder
	for _, g := range l.Grants {
		if g.Role == role {
			holders = append(holders, g.Holder)
		}
	}
	return holders
}

// cited returns every group that l names.
func (l *Links) cited() Groups {
	cited := l.Sources().Union(l.Senders).Union(l.Origins)
	for _, g := range l.Grants {
		if g.Group != 0 {
			cited = cited.With(g.Group)
		}
	}
	return cited
}

func (l *Links) equal(m *Links) bool {
	return l == m || l.sameSources(m) && l.Senders.Equal(m.Senders) && l.Rule == m.Rule && slices.Equal(l.Grants, m.Grants) &&
		l.Follow.Equal(m.Follow) && l.Origins.Equal(m.Origins) && l.Orphaned == m.Orphaned && l.Reception == m.Reception
}

func (l *Links) sameSources(m *Links) bool {
	return l.Nested.Equal(m.Nested) && l.Require.Equal(m.Require) && l.Exclude.Equal(m.Exclude) && slices.Equal(l.Graces, m.Graces)
}

func (d Definition) sameDefinition(e Definition) bool {
	links := d.Links
	d.Links = e.Links
	return d == e && links.equal(e.Links)
}

// Until returns when a direct membership or a nesting ends, or 0.
func (t *Terms) Until(h Holder) Stamp {
	at, found := slices.BinarySearchFunc(t.Expiries, h, func(e Expiry, h Holder) int { return compareHolders(e.Holder, h) })
	if !found {
		return 0
	}
	return t.Expiries[at].At
}

// curated reports whether the group is kept by hand, or has anything that a feed did not give it.
func (g *Group) curated() bool {
	return !g.Gone && (!g.Kind.Fed() || g.Marks != schema.Marks{} || !noLinks.equal(g.Links))
}
