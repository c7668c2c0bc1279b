package explain

import (
	"iter"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/groupsd/groupsd/internal/span"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/policy"
	"github.com/groupsd/groupsd/server/directory/internal/view"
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
	URN           string       `json:"urn"`
	GID           int          `json:"gidNumber"`
	Description   string       `json:"description,omitempty"`
	Notice        string       `json:"notice,omitempty"`  // on appropriate use
	Contact       string       `json:"contact,omitempty"` // a NetID or a mail address
	TakesRequests bool         `json:"takesRequests,omitempty"`
	Mail          string       `json:"mail,omitempty"` // set while Exchange is on
	Google        bool         `json:"google"`
	Senders       view.Senders `json:"senders"`
	Created       time.Time    `json:"created"`
	Modified      time.Time    `json:"modified"`
	// RosterModified is zero for a caller who may not view the members.
	RosterModified time.Time `json:"rosterModified,omitzero"`

	// Roles holds the grants, strongest first. For a fed group it holds the viewers that its policy gives.
	Roles  []view.Assignment `json:"roles"`
	Rights Rights            `json:"rights"`
	// Suspended holds those in Roles whom the caller knows to have left the people feed.
	Suspended []schema.Member `json:"suspended,omitempty"`

	// These are empty for a caller who neither views nor manages the group.
	Rule    string   `json:"rule,omitempty"`
	Nested  []Source `json:"nested,omitempty"`
	Require []Source `json:"require,omitempty"`
	Exclude []Source `json:"exclude,omitempty"`
	// Starts holds, for those who manage the group, the memberships that have yet to begin.
	Starts []Start `json:"starts,omitempty"`
	// Review is set for those who manage the group, and for its stems' admins.
	Review *view.Review `json:"review,omitempty"`

	// UsedBy holds, for the group's admins, the uses that other groups make of it.
	UsedBy []Use `json:"usedBy,omitempty"`
	// Warnings tell, in words, of what shuts people out or soon will.
	Warnings []string `json:"warnings,omitempty"`
}

// Start is a direct membership that begins later.
type Start struct {
	Member schema.Member `json:"member"`
	From   time.Time     `json:"from"`
	Until  time.Time     `json:"until,omitzero"`
}

// Use is another group's use of a group.
type Use struct {
	By schema.GroupID `json:"by"`
	// As is member, required, excluded, sender, or the role that it gives.
	As string `json:"as"`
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
	ID schema.GroupID `json:"id"`
	// Gone marks one that was deleted or, with Cut, whose admins ended this use of it.
	// It counts as empty, except that an exclusion goes on barring its last members.
	Gone bool `json:"gone,omitempty"`
	Cut  bool `json:"cut,omitempty"`
	// Follows is set if the link moves to the group's successor when its period turns.
	Follows bool      `json:"follows,omitempty"`
	Until   time.Time `json:"until,omitzero"`
	// Grace is how long those who leave a nested group are kept, as in "30d".
	Grace string `json:"grace,omitempty"`
}

func summarise(g *store.Group) GroupSummary {
	return GroupSummary{g.ID, g.UUID, g.Kind, g.DisplayName, g.Classification}
}

// Groups yields the groups whose IDs start with prefix, in order of ID.
func (v Reader) Groups(prefix string) (iter.Seq[GroupSummary], error) {
	if err := v.NeedBound(); err != nil {
		return nil, err
	}
	return func(yield func(GroupSummary) bool) {
		for g := range v.Snap.GroupsWithPrefix(prefix) {
			if !yield(summarise(g)) {
				return
			}
		}
	}, nil
}

// Group describes a group.
func (v Reader) Group(id schema.GroupID) (*GroupInfo, error) {
	g, err := v.NeedGroup(id)
	if err != nil {
		return nil, err
	}
	info := &GroupInfo{
		GroupSummary: summarise(g), URN: v.Site.URN(id), GID: v.GID(g), Description: g.Description, Notice: g.Notice,
		Contact: v.ContactName(g.Contact, g), TakesRequests: g.TakesRequests,
		Mail: v.MailOf(g), Google: g.Google, Senders: v.SendersOf(g),
		Created: g.Created.Time(), Modified: v.GroupModified(g).Time(),
		Roles: v.rolesOf(g), Rights: v.rightsOn(g), Warnings: v.WarningsOn(g),
	}
	if v.MayView(g) {
		info.RosterModified = max(v.RosterModified(g), v.SightModified(g)).Time()
	}
	for _, a := range info.Roles {
		if v.SeesHolderSuspended(v.Snap.Named(a.Member), g) && !slices.Contains(info.Suspended, a.Member) {
			info.Suspended = append(info.Suspended, a.Member)
		}
	}
	if v.IsAdmin(g) {
		for _, use := range v.Snap.UsesOf(g.Num) {
			info.UsedBy = append(info.UsedBy, Use{v.Snap.Group(use.By).ID, string(use.Way)})
		}
	}
	if v.SeesMakeup(g) {
		info.Rule, info.Nested, info.Require, info.Exclude = g.Rule, v.sources(g, g.Nested), v.sources(g, g.Require), v.sources(g, g.Exclude)
		for i, n := range g.Nested.Slice() {
			info.Nested[i].Until = g.Until(store.Holder{Group: n}).Time()
			if grace := g.GraceOf(n); grace > 0 {
				info.Nested[i].Grace = span.Format(grace)
			}
		}
	}
	if v.Manages(g) {
		for _, start := range g.Starts {
			info.Starts = append(info.Starts, Start{v.Snap.Subject(start.Subject).Member(), start.At.Time(), start.Until.Time()})
		}
	}
	info.Review, err = v.ReviewOf(g)
	return info, err
}

func (v Reader) sources(g *store.Group, groups store.Groups) (sources []Source) {
	for n := range groups.All() {
		source := v.Snap.Group(n)
		sources = append(sources, Source{ID: source.ID, Gone: source.Gone, Cut: isCutOff(source), Follows: g.Follow.Has(n)})
	}
	return sources
}

// isCutOff reports whether g is what a cut left. Only feeds delete a group that others draw on.
func isCutOff(g *store.Group) bool { return g.Gone && (!g.Kind.Fed() || g.Kind == schema.RuleGroup) }

func (v Reader) rolesOf(g *store.Group) []view.Assignment {
	roles := []view.Assignment{}
	for _, viewers := range v.FeedViewers(g) {
		roles = append(roles, view.Assignment{Role: schema.Viewer, Member: viewers.Member()})
	}
	for _, role := range schema.Roles() {
		for _, m := range v.HoldersOf(g, role) {
			roles = append(roles, view.Assignment{Role: role, Member: m})
		}
	}
	return roles
}

func (v Reader) rightsOn(g *store.Group) Rights {
	admin, own := v.IsAdmin(g), policy.IsSelfService(g)
	stem := g.Kind == schema.SelfServiceGroup || g.ID == v.Site.Stem()
	return Rights{
		View:   v.MayView(g),
		Update: v.Manages(g) && (own || g.ID.Within(schema.ServiceStem)),
		Admin:  admin && (own || g.Kind == schema.RuleGroup),
		Create: stem && (v.MayCreateUnder(g) || v.StemHolder(g.ID) != nil),
		OptIn:  v.MayJoin(g), OptOut: v.MayLeave(g),
		Regain: !admin && v.MayRegain(g),
	}
}
