package explain

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/groupsd/groupsd/internal/loaded"
	"github.com/groupsd/groupsd/internal/span"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/logic"
	"github.com/groupsd/groupsd/server/directory/internal/policy"
	"github.com/groupsd/groupsd/server/directory/internal/view"
	"github.com/groupsd/groupsd/store"
)

// maxPaths bounds an explanation: nested groups can give exponentially many paths.
const maxPaths = 100

// Explanation tells why someone is in a group, or is not, as far as the caller
// may know. Someone who is hidden gets the answer of someone who does not exist.
type Explanation struct {
	Group   schema.GroupID `json:"group"`
	Subject schema.Member  `json:"subject"`
	Member  bool           `json:"member"`
	// Undisclosed is set for a direct member of whom the caller, a manager, may know no more.
	Undisclosed bool `json:"undisclosed,omitempty"`
	// Paths are the ways in. For a non-member, each meets an obstacle.
	Paths     []Path     `json:"paths,omitempty"`
	Obstacles []Obstacle `json:"obstacles,omitempty"`
}

// Path leads from the group asked about, through nested ones, to where the person was put.
type Path struct {
	Hops []Hop `json:"hops"`
	// Origin says in words how the person is in the last group.
	Origin string `json:"origin"`
}

// Hop is one group on a path. Until ends what follows it: the next nesting, or the membership.
type Hop struct {
	Group schema.GroupID `json:"group"`
	Until time.Time      `json:"until,omitzero"`
}

// Obstacle says in words what keeps someone out of a group.
type Obstacle struct {
	Group  schema.GroupID `json:"group"`
	Source schema.GroupID `json:"source,omitempty"` // the required or excluded group
	Reason string         `json:"reason"`
}

// Verdict returns the answer as one sentence.
func (e *Explanation) Verdict() string {
	switch {
	case e.Undisclosed:
		return fmt.Sprintf("%s was added to %s; you may not see more", e.Subject, e.Group)
	case e.Member:
		return fmt.Sprintf("%s is a member of %s", e.Subject, e.Group)
	}
	return fmt.Sprintf("%s is not a member of %s", e.Subject, e.Group)
}

func (p Path) String() string {
	hops := make([]string, len(p.Hops))
	for i, hop := range p.Hops {
		if hops[i] = string(hop.Group); !hop.Until.IsZero() {
			hops[i] += " (until " + hop.Until.Format(time.RFC3339) + ")"
		}
	}
	return strings.Join(hops, " <- ") + ": " + p.Origin
}

func (o Obstacle) String() string { return string(o.Group) + ": " + o.Reason }

// Why explains the place of a person or an application in a group.
func (v Reader) Why(id schema.GroupID, m schema.Member) (*Explanation, error) {
	g, err := v.NeedGroup(id)
	if err != nil {
		return nil, err
	}
	s := v.Snap.Named(m)
	x := inquiry{Reader: v, subject: s, visited: map[store.GroupNum]bool{}, Explanation: &Explanation{Group: id, Subject: m}}
	place := v.PlaceOf(s, g, policy.ByName)
	managed := s != nil && !g.Kind.Fed() && v.Manages(g)
	var start store.Start
	var starts bool
	if managed {
		start, starts = g.StartOf(s.Num)
	}
	switch {
	case place != logic.True && managed && v.SeesDirect(s, g) && (place == logic.Undefined || !x.knowsPlaceIn(g)):
		x.Undisclosed, x.Paths = true, []Path{x.pathTo(g, nil)}
	case place == logic.Undefined:
		return nil, v.NeedView(g)
	case place == logic.True:
		x.Member = true
		x.findPaths(g, nil)
	case managed && starts:
		x.obstruct(g, "", "the membership starts at "+start.At.Time().Format(time.RFC3339))
	case managed && g.Suspended.Has(s.Num):
		x.obstruct(g, "", "the membership is suspended, since the NetID left the people feed")
	default:
		x.findObstacles(g, nil)
		if len(x.Paths) == 0 {
			x.obstruct(g, "", x.absence(g))
		}
	}
	return x.Explanation, nil
}

// inquiry builds one explanation.
type inquiry struct {
	Reader
	*Explanation
	subject *store.Subject // may be nil
	visited map[store.GroupNum]bool
}

// knowsPlaceIn reports whether the subject's suppression lets the caller know their true place in g.
func (x *inquiry) knowsPlaceIn(g *store.Group) bool {
	return x.KnowsPlace(x.subject, g, policy.ByName)
}

func (x *inquiry) pathTo(g *store.Group, above []Hop) Path {
	hop := Hop{g.ID, g.Until(store.Holder{Subject: x.subject.Num}).Time()}
	return Path{Hops: append(slices.Clip(above), hop), Origin: x.origin(g)}
}

func (x *inquiry) origin(g *store.Group) string {
	switch g.Kind {
	case schema.RuleGroup:
		return "the people feed matches the rule " + g.Rule
	case schema.LoaderGroup:
		return "the loader " + loaded.LoaderOf(x.Snap, g.ID) + " lists them in this group, or in one below it"
	case schema.AffiliationGroup:
		return "the people feed gives this affiliation"
	case schema.FacultyGroup, schema.StaffGroup, schema.StudentEmpGroup:
		return "the employee feed has an appointment on this budget"
	case schema.CourseGroup:
		if g.Instructors.Has(x.subject.Num) {
			return "the course feed lists them as an instructor or teaching assistant"
		}
		return "the course feed or an enrollment event lists them as a student"
	}
	return "added directly"
}

func (x *inquiry) absence(g *store.Group) string {
	switch {
	case g.Kind == schema.RuleGroup:
		return "not listed as matching the rule " + g.Rule
	case g.Kind == schema.LoaderGroup:
		return "not listed by the loader " + loaded.LoaderOf(x.Snap, g.ID) + " in this group, or in one below it"
	case g.Kind == schema.AffiliationGroup:
		return "not listed by the people feed as having this affiliation"
	case g.Kind == schema.FacultyGroup || g.Kind == schema.StaffGroup || g.Kind == schema.StudentEmpGroup:
		return "not listed by the employee feed with a " + g.Kind.String() + " appointment that counts on this budget"
	case g.Kind == schema.CourseGroup:
		return "not listed by the course feed or an enrollment event for this section"
	case g.Kind.Fed():
		return "not listed: a stem that a feed made has no members"
	case g.Nested.Empty():
		return "not listed as a direct member"
	}
	var nested []*store.Group
	for n := range g.Nested.All() {
		nested = append(nested, x.Snap.Group(n))
	}
	return "not listed as a direct member, nor through its nested groups: " + view.ListGroups(nested)
}

func below(above []Hop, g *store.Group, nested store.GroupNum) []Hop {
	return append(slices.Clip(above), Hop{g.ID, g.Until(store.Holder{Group: nested}).Time()})
}

// findPaths adds the ways into g that do not depend on g's own conditions.
func (x *inquiry) findPaths(g *store.Group, above []Hop) {
	if x.SeesDirect(x.subject, g) {
		x.Paths = append(x.Paths, x.pathTo(g, above))
	}
	if !x.knowsPlaceIn(g) {
		return
	}
	for _, stay := range g.StaysOf(x.subject.Num) {
		x.Paths = append(x.Paths, x.pathByGrace(g, stay, above))
	}
	concealed := false
	for n := range g.Nested.All() {
		nested := x.Snap.Group(n)
		switch {
		case len(x.Paths) >= maxPaths || !nested.Effective.Has(x.subject.Num):
		case x.MayView(nested):
			x.findPaths(nested, below(above, g, n))
		default:
			concealed = true
		}
	}
	// Beside a direct membership, even this much would tell of the other group.
	if concealed && !x.hasOpenWay(g) && g.Effective.Has(x.subject.Num) {
		x.Paths = append(x.Paths, Path{append(slices.Clip(above), Hop{Group: g.ID}), "through a nested group whose members you may not view"})
	}
}

func (x *inquiry) pathByGrace(g *store.Group, stay store.Stay, above []Hop) Path {
	source, hop, left := x.Snap.Group(stay.Source), Hop{Group: g.ID}, "a nested group whose members you may not view"
	if x.MayView(source) {
		left = fmt.Sprintf("%s, whose grace is %s", source.ID, span.Format(g.GraceOf(source.Num)))
	}
	if x.SeesWhenLeft(source) {
		hop.Until = g.EndOf(stay).Time()
	}
	return Path{append(slices.Clip(above), hop), "kept after leaving " + left}
}

func (x *inquiry) hasOpenWay(g *store.Group) bool {
	for n := range g.Nested.All() {
		if x.PlaceOf(x.subject, x.Snap.Group(n), policy.ByName) == logic.True {
			return true
		}
	}
	return g.Direct.Has(x.subject.Num) || g.Staying.Has(x.subject.Num)
}

// findObstacles explains a group that the caller may view and that does not list the subject.
func (x *inquiry) findObstacles(g *store.Group, above []Hop) {
	if x.visited[g.Num] {
		return
	}
	x.visited[g.Num] = true
	paths, obstacles := len(x.Paths), len(x.Obstacles)
	x.checkConditions(g)
	if x.knowsPlaceIn(g) {
		// With no obstacle in sight, a way in would tell of a condition that is not.
		if len(x.Obstacles) > obstacles || x.Manages(g) {
			x.findPaths(g, above)
		}
		if len(x.Paths) > paths && len(x.Obstacles) == obstacles {
			x.obstruct(g, "", "kept out by a required or excluded group whose members you may not view")
		}
		for n := range g.Nested.All() {
			if nested := x.Snap.Group(n); x.PlaceOf(x.subject, nested, policy.ByName) == logic.False {
				x.findObstacles(nested, below(above, g, n))
			}
		}
	}
	if len(above) > 0 && len(x.Paths) == paths {
		x.Obstacles = x.Obstacles[:obstacles] // no way in leads through this nested group
	}
}

func (x *inquiry) checkConditions(g *store.Group) {
	for n := range g.Require.All() {
		if source := x.Snap.Group(n); source.Gone {
			x.obstruct(g, source.ID, fmt.Sprintf("it requires %s, which is gone and counts as empty", source.ID))
		} else if x.PlaceOf(x.subject, source, policy.ByName) == logic.False {
			x.obstruct(g, source.ID, fmt.Sprintf("it requires %s, which does not list them", source.ID))
		}
	}
	for n := range g.Exclude.All() {
		if source := x.Snap.Group(n); x.PlaceOf(x.subject, source, policy.ByName) == logic.True {
			x.obstruct(g, source.ID, fmt.Sprintf("it excludes %s, which lists them", source.ID))
		} else if x.knowsPlaceIn(source) && x.MayView(source) && x.SeesDoubt(x.subject, source) {
			x.obstruct(g, source.ID, fmt.Sprintf("it excludes %s, which had them when it, or a group that it draws on, went", source.ID))
		}
	}
	if !g.Exclude.Empty() && x.knowsPlaceIn(g) && x.Snap.Departed().Has(x.subject.Num) {
		x.obstruct(g, "", "they have left the people feed, and so pass no exclusion")
	}
}

func (x *inquiry) obstruct(g *store.Group, source schema.GroupID, reason string) {
	x.Obstacles = append(x.Obstacles, Obstacle{g.ID, source, reason})
}
