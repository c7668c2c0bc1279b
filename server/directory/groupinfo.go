package directory

import (
	"iter"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
)

// GroupSummary is what every bound caller sees of a group.
type GroupSummary struct {
	ID             schema.GroupID        `json:"id"`
	UUID           uuid.UUID             `json:"uuid"`
	Kind           schema.Kind           `json:"kind"`
	DisplayName    string                `json:"displayName,omitempty"`
	Classification schema.Classification `json:"classification"`
}

// GroupInfo is all that the caller sees of a group, apart from its members.
type GroupInfo struct {
	GroupSummary
	URN         string    `json:"urn"`
	GID         int       `json:"gidNumber"`
	Description string    `json:"description,omitempty"`
	Notice      string    `json:"notice,omitempty"` // on appropriate use
	Mail        string    `json:"mail,omitempty"`   // set while Exchange is on
	Google      bool      `json:"google"`
	Senders     Senders   `json:"senders"`
	Created     time.Time `json:"created"`
	Modified    time.Time `json:"modified"`
	// RosterModified is zero for a caller who may not view the members.
	RosterModified time.Time `json:"rosterModified,omitzero"`

	// Roles holds the grants, strongest first. For a fed group it holds the viewers that its policy gives.
	Roles  []Assignment `json:"roles"`
	Rights Rights       `json:"rights"`

	// These are empty for a caller who neither views nor manages the group.
	Rule    string   `json:"rule,omitempty"`
	Nested  []Source `json:"nested,omitempty"`
	Require []Source `json:"require,omitempty"`
	Exclude []Source `json:"exclude,omitempty"`
}

// Rights tells what the caller may do with a group.
type Rights struct {
	View   bool `json:"view"`
	Update bool `json:"update"`
	Admin  bool `json:"admin"`
	Create bool `json:"create"` // groups under it
	OptIn  bool `json:"optin"`
	OptOut bool `json:"optout"`
	Regain bool `json:"regain"` // grant itself admin, as an admin of a stem above
}

// Source is a group that another draws on.
type Source struct {
	ID    schema.GroupID `json:"id"`
	Gone  bool           `json:"gone,omitempty"` // deleted, and counted as empty
	Until time.Time      `json:"until,omitzero"`
}

func summarise(g *store.Group) GroupSummary {
	return GroupSummary{g.ID, g.UUID, g.Kind, g.DisplayName, g.Classification}
}

// Groups yields the groups whose IDs start with prefix, in order of ID.
func (v *View) Groups(prefix string) (iter.Seq[GroupSummary], error) {
	if err := v.needBound(); err != nil {
		return nil, err
	}
	return func(yield func(GroupSummary) bool) {
		for g := range v.snap.GroupsWithPrefix(prefix) {
			if !yield(summarise(g)) {
				return
			}
		}
	}, nil
}

// Group describes a group.
func (v *View) Group(id schema.GroupID) (*GroupInfo, error) {
	g, err := v.group(id)
	if err != nil {
		return nil, err
	}
	info := &GroupInfo{
		GroupSummary: summarise(g), URN: v.d.site.URN(id), GID: v.gid(g), Description: g.Description, Notice: g.Notice,
		Mail: v.mailOf(g), Google: g.Google, Senders: v.sendersOf(g),
		Created: g.Created.Time(), Modified: v.groupModified(g).Time(), RosterModified: v.rosterModified(g).Time(),
		Roles: v.rolesOf(g), Rights: v.rightsOn(g),
	}
	if v.seesMakeup(g) {
		info.Rule, info.Nested, info.Require, info.Exclude = g.Rule, v.sources(g.Nested), v.sources(g.Require), v.sources(g.Exclude)
		for i, n := range g.Nested.Slice() {
			info.Nested[i].Until = g.Until(store.Holder{Group: n}).Time()
		}
	}
	return info, nil
}

// seesMakeup reports whether the caller may know how g's membership is put together.
func (v *View) seesMakeup(g *store.Group) bool { return v.mayView(g) || v.manages(g) }

func (v *View) gid(g *store.Group) int { return v.d.config.GIDBase + int(g.Num) }

func (v *View) sources(groups store.Groups) (sources []Source) {
	for n := range groups.All() {
		g := v.snap.Group(n)
		sources = append(sources, Source{ID: g.ID, Gone: g.Gone})
	}
	return sources
}

func (v *View) rolesOf(g *store.Group) []Assignment {
	roles := []Assignment{}
	if reader, covered := readingOf(g.Kind); covered {
		viewers := v.d.site.AffiliationGroup(schema.Employee)
		if g.Kind == schema.CourseGroup {
			viewers = g.ID
		}
		return append(roles, Assignment{schema.Viewer, viewers.Member()}, Assignment{schema.Viewer, reader.group.Member()})
	}
	for _, role := range schema.Roles() {
		for _, m := range v.holdersOf(g, role) {
			roles = append(roles, Assignment{role, m})
		}
	}
	return roles
}

// holdersOf returns the holders of a role that the caller may know of.
func (v *View) holdersOf(g *store.Group, role schema.Role) (holders []schema.Member) {
	for _, h := range g.Holders(role) {
		if h.Subject == 0 || v.showsHolder(v.snap.Subject(h.Subject), g) {
			holders = append(holders, v.snap.NameOf(h))
		}
	}
	return holders
}

func (v *View) rightsOn(g *store.Group) Rights {
	admin, own := v.holds(g, schema.Admin), isSelfService(g)
	stem := g.Kind == schema.SelfServiceGroup || g.ID == v.d.site.Stem()
	return Rights{
		View:   v.mayView(g),
		Update: v.manages(g) && (own || g.ID.Within(schema.ServiceStem)),
		Admin:  admin && (own || g.Kind == schema.RuleGroup),
		Create: stem && (v.holds(g, schema.Admin, schema.Creator) || v.stemHolder(g.ID) != nil),
		OptIn:  v.holds(g, schema.OptIn), OptOut: v.holds(g, schema.OptOut),
		Regain: !admin && v.mayRegain(g),
	}
}

// Members returns a group's effective people, then its applications, in a stable order.
func (v *View) Members(id schema.GroupID) ([]schema.Member, error) {
	g, err := v.group(id)
	if err == nil {
		err = v.needRoster(g)
	}
	if err != nil {
		return nil, err
	}
	return v.rosterOf(g, nil).members(), nil
}

func (v *View) needRoster(g *store.Group) error {
	if !v.sendsRosters() {
		return refuse(InsufficientAccess, "an authorizer is not sent lists of members; ask about one person")
	}
	return v.needView(g)
}

// HasMember reports whether a person or an application is an effective member.
func (v *View) HasMember(id schema.GroupID, m schema.Member) (bool, error) {
	g, err := v.group(id)
	if err != nil {
		return false, err
	}
	place := v.placeOf(v.snap.Named(m), g, byName)
	if place == undefined {
		return false, v.needView(g)
	}
	return place == yes, nil
}

// Membership is a direct member: a person, an application or a nested group.
type Membership struct {
	Member     schema.Member `json:"member"`
	Until      time.Time     `json:"until,omitzero"`
	Instructor bool          `json:"instructor,omitempty"`
	// Inactive marks a person who is suspended for having left, or a group that is gone.
	Inactive bool `json:"inactive,omitempty"`
}

// DirectMembers returns who and what was put in a group itself. Its managers get
// all, whether or not they meet its conditions; its viewers those that it lists.
func (v *View) DirectMembers(id schema.GroupID) ([]Membership, error) {
	g, err := v.group(id)
	if err != nil {
		return nil, err
	}
	direct, err := v.directOf(g)
	if err != nil {
		return nil, err
	}
	members := make([]Membership, 0, direct.Len()+g.Nested.Len())
	for n := range direct.All() {
		members = append(members, Membership{v.snap.Subject(n).Member(), g.Until(store.Holder{Subject: n}).Time(), g.Instructors.Has(n), g.Suspended.Has(n)})
	}
	for n := range g.Nested.All() {
		nested := v.snap.Group(n)
		members = append(members, Membership{Member: nested.ID.Member(), Until: g.Until(store.Holder{Group: n}).Time(), Inactive: nested.Gone})
	}
	return members, nil
}

func (v *View) directOf(g *store.Group) (store.Subjects, error) {
	if v.manages(g) {
		return g.Direct.Union(g.Suspended), nil
	}
	if err := v.needRoster(g); err != nil {
		return store.Subjects{}, err
	}
	l := v.listingOf(g)
	return g.Direct.Intersect(g.Effective).Filter(func(n store.SubjectNum) bool { return l.shows(v.snap.Subject(n)) }), nil
}

// GroupsOf returns the groups that a person or an application is in, in order of
// ID. For someone who is hidden or unknown there are none.
func (v *View) GroupsOf(m schema.Member) ([]GroupSummary, error) {
	if err := v.needBound(); err != nil {
		return nil, err
	}
	groups := []GroupSummary{}
	if s := v.snap.Named(m); v.facetsOf(s, byName) != 0 {
		for g := range v.placesOf(s, byName) {
			groups = append(groups, summarise(g))
		}
	}
	slices.SortFunc(groups, func(a, b GroupSummary) int { return strings.Compare(string(a.ID), string(b.ID)) })
	return groups, nil
}

// placesOf yields the groups that the caller finds s in.
func (v *View) placesOf(s *store.Subject, named naming) iter.Seq[*store.Group] {
	return func(yield func(*store.Group) bool) {
		var room [64]*store.Group
		for _, g := range v.snap.AppendGroups(room[:0], v.snap.MemberOf(s.Num)) {
			if v.knownPlace(s, g, named, true) == yes && !yield(g) {
				return
			}
		}
	}
}
