package directory

import (
	"iter"
	"time"

	"github.com/google/uuid"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/explain"
)

type (
	// GroupSummary is what every bound caller sees of a group.
	GroupSummary = explain.GroupSummary
	// GroupInfo is all that the caller sees of a group, apart from its members.
	GroupInfo = explain.GroupInfo
	// Use is another group's use of a group.
	Use = explain.Use
	// Rights tells what the caller may do with a group.
	Rights = explain.Rights
	// Source is a group that another draws on.
	Source = explain.Source
	// Makeup is a group with those that it draws on, as far down as the caller may see.
	Makeup = explain.Makeup
	// Relation is the way in which a group draws on another.
	Relation = explain.Relation
	// Membership is a direct member: a person, an application or a nested group.
	Membership = explain.Membership
	// Depth chooses which of a group's members are asked about.
	Depth = explain.Depth
	// Listed is a person or an application in a group, with what the caller may know of their place.
	Listed = explain.Listed
	// MemberQuery asks for a page of a group's people and applications, in order of NetID.
	MemberQuery = explain.MemberQuery
	// MemberPage is the answer to a [MemberQuery].
	MemberPage = explain.MemberPage
	// GroupQuery asks for the groups that meet all of its parts that are set.
	GroupQuery = explain.GroupQuery
	// Hit is a group that was found.
	Hit = explain.Hit
	// Term is a term that has course groups.
	Term = explain.Term
	// Explanation tells why someone is in a group, or is not, as far as the caller may know.
	Explanation = explain.Explanation
	// Path leads from the group asked about, through nested ones, to where the person was put.
	Path = explain.Path
	// Hop is one group on a path.
	Hop = explain.Hop
	// Obstacle says in words what keeps someone out of a group.
	Obstacle = explain.Obstacle
	// Event is one thing that was done to a group.
	Event = explain.Event
	// Activity classes an [Event].
	Activity = explain.Activity
	// Change says that a group is worth reading again.
	Change = explain.Change
	// ChangeKind tells what of a group has changed.
	ChangeKind = explain.ChangeKind
	// ChangePage is a stretch of the change feed.
	ChangePage = explain.ChangePage
	// Start is a direct membership that begins later.
	Start = explain.Start
	// DeletedGroup is one that the caller was an admin of, or of whose stem the caller is one.
	DeletedGroup = explain.DeletedGroup
)

// The values of [Relation], [Depth], [Activity] and [ChangeKind].
const (
	Includes = explain.Includes
	Requires = explain.Requires
	Excludes = explain.Excludes

	Effective = explain.Effective
	Direct    = explain.Direct

	GroupActivity      = explain.GroupActivity
	RoleActivity       = explain.RoleActivity
	MembershipActivity = explain.MembershipActivity

	GroupChanged   = explain.GroupChanged
	MembersChanged = explain.MembersChanged
	GroupDeleted   = explain.GroupDeleted
)

// ErrFeedPosition refuses a position from which the change feed cannot be resumed.
var ErrFeedPosition = explain.ErrFeedPosition

func (v *View) reader() explain.Reader { return explain.Reader{View: &v.seen} }

// Groups yields the groups whose IDs start with prefix, in order of ID.
func (v *View) Groups(prefix string) (iter.Seq[GroupSummary], error) {
	return v.reader().Groups(prefix)
}

// Group describes a group.
func (v *View) Group(id schema.GroupID) (*GroupInfo, error) { return v.reader().Group(id) }

// FindGroups returns one page of groups in order of ID, and how many there are on all pages.
func (v *View) FindGroups(q GroupQuery) (hits []Hit, total int, err error) {
	return v.reader().FindGroups(q)
}

// Terms returns the terms that have course groups, latest first.
func (v *View) Terms() ([]Term, error) { return v.reader().Terms() }

// GroupWithUUID returns the present ID of a group.
func (v *View) GroupWithUUID(id uuid.UUID) (schema.GroupID, error) {
	return v.reader().GroupWithUUID(id)
}

// OwnStems returns the stems that the caller was given a role to create groups under, its NetID's
// first, even if that has yet to be used.
func (v *View) OwnStems() (stems []schema.GroupID) { return v.reader().OwnStems() }

// Makeup returns the tree of what a group draws on.
func (v *View) Makeup(id schema.GroupID) (*Makeup, error) { return v.reader().Makeup(id) }

// NestedGroups returns the groups nested in one, at any depth to which the caller may see.
func (v *View) NestedGroups(id schema.GroupID) ([]schema.GroupID, error) {
	return v.reader().NestedGroups(id)
}

// CrowdLists returns, for a service administrator, the groups that have mail and include an
// affiliation group or more than 2,000 members.
func (v *View) CrowdLists() (ids []schema.GroupID, err error) { return v.reader().CrowdLists() }

// Members returns a group's effective people, then its applications, in a stable order.
func (v *View) Members(id schema.GroupID) ([]schema.Member, error) { return v.reader().Members(id) }

// DirectMembers returns who and what was put in a group itself.
func (v *View) DirectMembers(id schema.GroupID) ([]Membership, error) {
	return v.reader().DirectMembers(id)
}

// HasMember reports whether a person or an application is an effective member.
func (v *View) HasMember(id schema.GroupID, m schema.Member) (bool, error) {
	return v.reader().HasMember(id, m)
}

// GroupsOf returns the groups that a person or an application is in, in order of ID.
func (v *View) GroupsOf(m schema.Member) ([]GroupSummary, error) { return v.reader().GroupsOf(m) }

// ListMembers returns a page of members.
func (v *View) ListMembers(id schema.GroupID, q MemberQuery) (*MemberPage, error) {
	return v.reader().ListMembers(id, q)
}

// CountMembers returns how many [View.ListMembers] would give, less those who are suspended.
func (v *View) CountMembers(id schema.GroupID, depth Depth) (count int, err error) {
	return v.reader().CountMembers(id, depth)
}

// FindMember returns the place of one person or application, or nil if the caller finds none.
func (v *View) FindMember(id schema.GroupID, m schema.Member, depth Depth) (*Listed, error) {
	return v.reader().FindMember(id, m, depth)
}

// Instructors returns those whom the caller finds listed as teaching a course.
func (v *View) Instructors(id schema.GroupID) []schema.Member { return v.reader().Instructors(id) }

// MembersAt returns a group's effective members at a past time, under today's suppression.
func (v *View) MembersAt(id schema.GroupID, at time.Time) ([]schema.Member, error) {
	return v.reader().MembersAt(id, at)
}

// Why explains the place of a person or an application in a group.
func (v *View) Why(id schema.GroupID, m schema.Member) (*Explanation, error) {
	return v.reader().Why(id, m)
}

// History lists what was done to a group, oldest first.
func (v *View) History(id schema.GroupID) ([]Event, error) { return v.reader().History(id) }

// FeedPosition returns the position after every change in the view.
func (v *View) FeedPosition() (uint64, error) { return v.reader().FeedPosition() }

// Changes returns what has changed after a position: about limit changes, since those made together
// are never parted.
func (v *View) Changes(after uint64, limit int) (*ChangePage, error) {
	return v.reader().Changes(after, limit)
}

// ListDeleted returns the deleted groups whose IDs start with prefix, in order of ID and then of time.
func (v *View) ListDeleted(prefix string) ([]DeletedGroup, error) {
	return v.reader().ListDeleted(prefix)
}

// DeletedHistory is like [View.History] for the last deleted group of an ID or, unless change is 0,
// the one that this change deleted.
func (v *View) DeletedHistory(id schema.GroupID, change uint64) ([]Event, error) {
	return v.reader().DeletedHistory(id, change)
}
