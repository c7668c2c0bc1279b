package job

import (
	"fmt"
	"reflect"
	"strings"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/internal/identity"
)

// Review is a held run with its change. It names people and rosters, so it is
// for service administrators alone. Records are only counted.
type Review struct {
	*Report
	PersonChanges []PersonChange `json:"person_changes,omitempty"`
	GroupChanges  []GroupChange  `json:"group_changes,omitempty"`
}

// Action is what a change does to a person or a group.
type Action string

// The actions. Retire ends for good someone who left earlier, or whose NetID passes to another.
const (
	Add    Action = "add"
	Change Action = "change"
	Remove Action = "remove"
	Retire Action = "retire"
	Rename Action = "rename"
)

// PersonChange is what would happen to one person.
type PersonChange struct {
	NetID  schema.NetID `json:"netid"`
	Action Action       `json:"action"`
	// Fields holds texts such as `Suppression "200" to "0"`.
	Fields []string `json:"fields,omitempty"`
}

// GroupChange is what would happen to one group.
type GroupChange struct {
	ID     schema.GroupID `json:"id"`
	Action Action         `json:"action"`
	// DisplayName is set when the group's name or description would be written.
	DisplayName string         `json:"display_name,omitempty"`
	Added       []schema.NetID `json:"added,omitempty"`
	Removed     []schema.NetID `json:"removed,omitempty"`
	// Promoted become instructors, and Demoted stay as students.
	Promoted []schema.NetID `json:"promoted,omitempty"`
	Demoted  []schema.NetID `json:"demoted,omitempty"`
	// Follows is the successor to which a link of the group would move.
	Follows schema.GroupID `json:"follows,omitempty"`
	// Granted would come to view the group, and Revoked cease to.
	Granted []schema.GroupID `json:"granted,omitempty"`
	Revoked []schema.GroupID `json:"revoked,omitempty"`
	// NewID is set when the action is Rename.
	NewID schema.GroupID `json:"new_id,omitempty"`
}

func newReview(snap *store.Snapshot, report *Report, change *store.ChangeSet) *Review {
	r := &Review{Report: report}
	for _, id := range change.Leave {
		r.PersonChanges = append(r.PersonChanges, PersonChange{NetID: id, Action: Remove})
	}
	// was holds who will have each NetID that changes hands; nil is someone new.
	was := map[schema.NetID]*store.Subject{}
	for _, m := range change.Retire {
		was[schema.NetID(m.Name)] = nil
		r.PersonChanges = append(r.PersonChanges, PersonChange{NetID: schema.NetID(m.Name), Action: Retire})
	}
	for _, c := range change.Renames {
		was[c.From] = nil
		r.PersonChanges = append(r.PersonChanges, PersonChange{c.From, Rename, []string{fmt.Sprintf("NetID %q to %q", c.From, c.To)}})
	}
	for _, c := range change.Renames {
		was[c.To] = snap.Person(c.From)
	}
	for _, p := range change.People {
		c := PersonChange{NetID: p.NetID, Action: Add}
		s, moved := was[p.NetID]
		if !moved {
			s = snap.Person(p.NetID)
		}
		if s != nil && s.State == store.Active {
			c.Action, c.Fields = Change, changedFields(s.Person(), p)
		}
		r.PersonChanges = append(r.PersonChanges, c)
	}
	for i := range change.Groups {
		r.GroupChanges = append(r.GroupChanges, reviewGroup(snap, &change.Groups[i]))
	}
	return r
}

func changedFields(was, is schema.Person) (fields []string) {
	if identity.Of(&was) != identity.Of(&is) {
		fields = append(fields, "person_id is set")
	}
	was.NetID, was.Extra, is.Extra = is.NetID, identity.Without(was.Extra), identity.Without(is.Extra)
	text := func(v reflect.Value) string {
		if a, ok := reflect.TypeAssert[schema.Affiliations](v); ok {
			return strings.Join(a.Names(), " ")
		}
		return fmt.Sprint(v)
	}
	for field, before := range reflect.ValueOf(was).Fields() {
		if after := reflect.ValueOf(is).FieldByIndex(field.Index); !before.Equal(after) {
			fields = append(fields, fmt.Sprintf("%s %q to %q", field.Name, text(before), text(after)))
		}
	}
	return fields
}

func reviewGroup(snap *store.Snapshot, c *store.GroupChange) GroupChange {
	if len(c.Follow) > 0 {
		return GroupChange{ID: c.ID, Action: Change, Follows: c.Follow[0]}
	}
	shown := GroupChange{ID: c.ID, Action: Change, Promoted: c.Promote, Demoted: c.Demote}
	for _, m := range c.Add {
		shown.Added = append(shown.Added, schema.NetID(m.Name))
	}
	for _, m := range c.Remove {
		shown.Removed = append(shown.Removed, schema.NetID(m.Name))
	}
	for _, a := range c.Grant {
		shown.Granted = append(shown.Granted, schema.GroupID(a.Member.Name))
	}
	for _, a := range c.Revoke {
		shown.Revoked = append(shown.Revoked, schema.GroupID(a.Member.Name))
	}
	if c.Profile != nil {
		shown.DisplayName = c.Profile.DisplayName
	}
	switch {
	case c.Create != nil:
		shown.Action = Add
	case c.Rename != nil:
		shown.Action, shown.NewID = Rename, c.Rename.ID
	case c.Delete:
		shown.Action = Remove
		if g := snap.GroupByID(c.ID); g != nil {
			for n := range g.Direct.All() {
				shown.Removed = append(shown.Removed, schema.NetID(snap.Subject(n).Name))
			}
		}
	}
	return shown
}
