package store

import (
	"bytes"
	"encoding/gob"
	"fmt"
	"time"

	"github.com/google/uuid"
	"github.com/klauspost/compress/s2"

	"github.com/groupsd/groupsd/schema"
)

// ChangeSet is one atomic change. It is plain data that names things as people
// do, so it can be kept and applied later. Its parts apply in the order of its
// fields, and applying it reads no clock and no random source.
//
// Adding what is there, or removing what is not, is no error and no change.
type ChangeSet struct {
	// Seq, ID and Time are set by [Store.Update]. ID seeds the new UUIDs.
	Seq  uint64
	ID   uuid.UUID
	Time time.Time

	Author Author
	Reason string

	// Retire ends people or applications for good. They lose every membership
	// and role, and their names become free.
	Retire []schema.Member
	// Renames give people other NetIDs, all at once, so two may swap.
	Renames []NetIDChange
	// People are added, or replace the rows with their NetIDs. One who had Left
	// gets back their suspended memberships.
	People []schema.Person
	// Leave marks people as Left on LeftOn. They lose their records and
	// passwords, and their places in hand-kept groups are suspended. Fed groups
	// are for their jobs to change.
	Leave  []schema.NetID
	LeftOn time.Time
	Apps   []schema.AppName // to register
	Logins []LoginChange
	// Groups apply in order. One group may have several.
	Groups []GroupChange
	Rows   []RowChange

	// MinFormat, if set, is the oldest format whose release reads Rows rightly.
	MinFormat int

	// Forget drops the history before it. [Store.Update] sets it.
	Forget time.Time

	// format is that of the record which brought the set from a cluster, or 0.
	format int
}

// NetIDChange gives someone who is or was in the people feed another NetID. They
// keep all that they have, and gain the places of a Placeholder that held it.
type NetIDChange struct {
	From, To schema.NetID
	// Merge takes an Active holder of To for the same person, who gains their places and roles.
	Merge bool
}

// Author tells who made a change.
type Author struct {
	Subject SubjectNum // 0 for a command or a job
	Via     SubjectNum // the application that acted for Subject, or 0
	// Process says what made the change when no bound caller did: "job:people", "command".
	Process string
}

// LoginChange replaces what an Active subject binds with.
type LoginChange struct {
	Subject schema.Member
	Login   Login
}

// GroupChange changes the group that has the ID when its turn comes. When the
// whole set has been applied, each group's parent must exist.
type GroupChange struct {
	ID     schema.GroupID
	Create *Creation // the ID must be free
	Delete bool      // the other fields are then ignored
	Rename *Renaming
	// Gone turns a change of profile and roles to the deleted loader group with the ID, if it is still kept.
	Gone bool

	Profile *schema.Profile
	Marks   *schema.Marks
	Rule    string // if not empty, the new rule
	// Reception replaces the group's, if SetReception is set. A pointer would not
	// do, since gob drops one to the zero value.
	Reception    Reception
	SetReception bool

	// Remove, then Add, change the direct members and nested groups. In a fed
	// group an unknown NetID becomes a Placeholder; elsewhere those added must be
	// Active, or have Left and are then suspended.
	Remove, Add []schema.Member
	// Until ends the memberships in Add. If it is zero, they have no end.
	Until time.Time
	// From, if it is not zero, puts off the memberships in Add, which must be of
	// subjects, until then. Cancel first drops the starts that subjects have.
	From   time.Time
	Cancel []schema.Member
	// Dismiss ends these subjects' stays, and any that the change would begin.
	Dismiss []schema.Member
	// Due begins the memberships and ends the stays whose time it is by then. With
	// it, Remove takes only the nestings that end then.
	Due time.Time
	// Demote, then Promote, change which direct members are instructors.
	Demote, Promote []schema.NetID

	Unlink, Link  []Link
	Revoke, Grant []Assignment
	// Unfollow, then Follow, change which sources' links follow. A mark ends with its last link.
	Unfollow, Follow []schema.GroupID
	// Graces set, or with no period lift, those of nested groups. Fade ends nestings
	// when their grace has run from now, and their links stop following.
	Graces []GracePeriod
	Fade   []schema.GroupID
	// Cut ends every use of these hand-kept or rule groups, and lets no one in by it:
	// where dropping a link could, it is turned to a Gone copy of the group.
	Cut []schema.GroupID
}

// Creation says what kind of group to make.
type Creation struct {
	Kind      schema.Kind
	Authority SubjectNum
	UUID      uuid.UUID // zero: derived from the change set
	// Revive, if it is not 0, is the number of a deleted group, which this one takes with its history.
	Revive GroupNum
}

// Renaming gives a group a new ID, and the kind and authority that go with it.
type Renaming struct {
	ID        schema.GroupID
	Kind      schema.Kind
	Authority SubjectNum
}

// GracePeriod is a [Grace] by name.
type GracePeriod struct {
	Source schema.GroupID
	Period time.Duration
}

// Relation is a way, other than nesting, in which a group cites another.
type Relation uint8

// The relations.
const (
	Requires Relation = iota
	Excludes
	TakesMailFrom
)

// Link names a related group.
type Link struct {
	Relation Relation
	Group    schema.GroupID
}

// Assignment is a [Grant] by name.
type Assignment struct {
	Role   schema.Role
	Member schema.Member
}

// Empty reports whether the set asks for nothing.
func (c *ChangeSet) Empty() bool {
	return len(c.Retire)+len(c.Renames)+len(c.People)+len(c.Leave)+len(c.Apps)+len(c.Logins)+len(c.Groups)+len(c.Rows) == 0
}

// plainChangeSet has no methods, which gob would otherwise call.
type plainChangeSet ChangeSet

// MarshalBinary returns the set as gob, compressed with S2.
func (c *ChangeSet) MarshalBinary() ([]byte, error) {
	var buf bytes.Buffer
	if err := gob.NewEncoder(&buf).Encode((*plainChangeSet)(c)); err != nil {
		return nil, fmt.Errorf("encoding a change set: %w", err)
	}
	return s2.Encode(nil, buf.Bytes()), nil
}

// UnmarshalBinary reads the form of [ChangeSet.MarshalBinary].
func (c *ChangeSet) UnmarshalBinary(data []byte) error {
	plain, err := s2.Decode(nil, data)
	if err == nil {
		*c = ChangeSet{}
		err = gob.NewDecoder(bytes.NewReader(plain)).Decode((*plainChangeSet)(c))
	}
	if err != nil {
		return fmt.Errorf("decoding a change set: %w", err)
	}
	return nil
}
