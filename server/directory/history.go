package directory

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
)

// Activity classes an [Event].
type Activity string

// The activities.
const (
	GroupActivity      Activity = "group"
	RoleActivity       Activity = "acl"
	MembershipActivity Activity = "membership"
)

// Event is one thing that was done to a group.
type Event struct {
	Time time.Time `json:"time"`
	// Author is a NetID, app:NAME, a job, "command", or "(withheld)" for a hidden person.
	Author   string   `json:"author"`
	Via      string   `json:"via,omitempty"` // the application or command that acted for Author
	Activity Activity `json:"activity"`
	// Action is such as "create", "add member", "delete member", "grant admin" or "set description".
	Action string    `json:"action"`
	Object string    `json:"object,omitempty"` // the member, or the new value
	Until  time.Time `json:"until,omitzero"`
}

// Description returns what was done, in a few words.
func (e Event) Description() string {
	text := e.Action
	if e.Object != "" {
		text += ": '" + e.Object + "'"
	}
	if !e.Until.IsZero() {
		text += " until " + e.Until.Format(time.RFC3339)
	}
	return text
}

// History lists what was done to a group, oldest first. Changes to the members
// are shown only to those who view or manage it, under today's suppression.
func (v *View) History(id schema.GroupID) ([]Event, error) {
	g, err := v.group(id)
	if err != nil {
		return nil, err
	}
	steps, err := v.d.store.History(v.snap, g.Num)
	if err != nil {
		return nil, err
	}
	c := chronicle{View: v, group: g, events: []Event{}}
	for _, c.step = range slices.Backward(steps) {
		before := c.step.Before
		if before == nil || before.Gone {
			c.tell(GroupActivity, "create", string(c.step.After.ID))
			before = &store.Definition{ID: c.step.After.ID, Links: &store.Links{}}
		}
		c.tellSettings(before, c.step.After)
		c.tellRoles(before, c.step.After)
		if v.seesMakeup(g) {
			c.tellMakeup(before, c.step.After)
			c.tellMembers()
		}
	}
	return c.events, nil
}

// chronicle turns a group's steps into the events that one caller may see.
type chronicle struct {
	*View
	group  *store.Group
	step   store.Step
	events []Event
}

const withheld = "(withheld)"

func (c *chronicle) tell(activity Activity, action, object string) *Event {
	e := Event{Time: c.step.Time.Time(), Author: c.step.Author.Process, Activity: activity, Action: action, Object: object}
	if author := c.snap.Subject(c.step.Author.Subject); author != nil {
		e.Author, e.Via = c.authorName(author), c.step.Author.Process
	}
	if via := c.snap.Subject(c.step.Author.Via); via != nil {
		e.Via = c.authorName(via)
	}
	c.events = append(c.events, e)
	return &c.events[len(c.events)-1]
}

func (c *chronicle) authorName(s *store.Subject) string {
	if !c.showsHolder(s, c.group) {
		return withheld
	}
	return pastName(s)
}

// pastName marks a name that may since have been given to someone else.
func pastName(s *store.Subject) string {
	if s.State == store.Retired {
		return s.Member().String() + " (former)"
	}
	return s.Member().String()
}

func (c *chronicle) holderName(h store.Holder) string {
	switch {
	case h.Subject != 0:
		return pastName(c.snap.Subject(h.Subject))
	case h.Group != 0 && c.snap.Group(h.Group) == nil:
		// Its last step holds its last name.
		if steps, err := c.d.store.History(c.snap, h.Group); err == nil && len(steps) > 0 && steps[0].Before != nil {
			return steps[0].Before.ID.Member().String()
		}
		return "a deleted group"
	}
	return c.snap.NameOf(h).String()
}

func (c *chronicle) tellSettings(before, after *store.Definition) {
	set := func(action, was, is string) {
		if was != is {
			c.tell(GroupActivity, action, is)
		}
	}
	onOff := map[bool]string{true: "on", false: "off"}
	if after.Gone {
		c.tell(GroupActivity, "delete", string(after.ID))
		return
	}
	set("rename "+string(before.ID)+" to", string(before.ID), string(after.ID))
	set("set display name", before.DisplayName, after.DisplayName)
	set("set description", before.FullDescription(), after.FullDescription())
	set("set classification", before.Classification.String(), after.Classification.String())
	set("set exchange", onOff[before.Exchange], onOff[after.Exchange])
	set("set google", onOff[before.Google], onOff[after.Google])
	set("set mail from anyone", onOff[before.OpenToAll], onOff[after.OpenToAll])
	c.tellLinks(GroupActivity, "allow mail from", "stop mail from", before.Senders, after.Senders)
}

func (c *chronicle) tellLinks(activity Activity, added, removed string, before, after store.Groups) {
	for n := range before.Minus(after).All() {
		c.tell(activity, removed, c.holderName(store.Holder{Group: n}))
	}
	for n := range after.Minus(before).All() {
		c.tell(activity, added, c.holderName(store.Holder{Group: n}))
	}
}

func (c *chronicle) tellRoles(before, after *store.Definition) {
	tell := func(verb string, from, without []store.Grant) {
		for _, grant := range from {
			if !slices.Contains(without, grant) && (grant.Subject == 0 || c.showsHolder(c.snap.Subject(grant.Subject), c.group)) {
				c.tell(RoleActivity, fmt.Sprint(verb, " ", grant.Role), c.holderName(grant.Holder))
			}
		}
	}
	tell("revoke", before.Grants, after.Grants)
	tell("grant", after.Grants, before.Grants)
}

func (c *chronicle) tellMakeup(before, after *store.Definition) {
	if before.Rule != after.Rule {
		c.tell(MembershipActivity, "set rule", after.Rule)
	}
	c.tellLinks(MembershipActivity, "require", "stop requiring", before.Require, after.Require)
	c.tellLinks(MembershipActivity, "exclude", "stop excluding", before.Exclude, after.Exclude)
	c.tellLinks(MembershipActivity, "add member", "delete member", before.Nested, after.Nested)
}

func (c *chronicle) tellMembers() {
	manages := c.manages(c.group)
	if !manages && !c.sendsRosters() {
		return
	}
	l := listing{reach: c.reachIn(c.group), self: c.self}
	shows := func(n store.SubjectNum) bool { return manages || l.shows(c.snap.Subject(n)) }
	ends := map[store.Holder]store.Stamp{}
	for _, e := range c.step.Timed {
		ends[e.Holder] = e.At
	}
	for n := range c.step.Removed.Filter(shows).All() {
		c.tell(MembershipActivity, "delete member", pastName(c.snap.Subject(n)))
	}
	for n := range c.step.Added.Filter(shows).All() {
		c.tell(MembershipActivity, "add member", pastName(c.snap.Subject(n))).Until = ends[store.Holder{Subject: n}].Time()
	}
	for _, e := range c.step.Timed {
		switch {
		case e.Subject != 0 && (c.step.Added.Has(e.Subject) || !shows(e.Subject)):
		case e.At == 0:
			c.tell(MembershipActivity, "lift the end of member", c.holderName(e.Holder))
		default:
			c.tell(MembershipActivity, "keep member", c.holderName(e.Holder)).Until = e.At.Time()
		}
	}
}

// MembersAt returns a group's effective members at a past time, under today's
// suppression. It takes the right to view what the group drew on then.
func (v *View) MembersAt(id schema.GroupID, at time.Time) ([]schema.Member, error) {
	g, err := v.group(id)
	if err == nil {
		err = v.needRoster(g)
	}
	if err != nil {
		return nil, err
	}
	past, err := v.d.store.Past(v.snap, g.Num, at)
	if errors.Is(err, store.ErrForgotten) {
		return nil, refuse(Unwilling, "%v", err)
	} else if err != nil {
		return nil, err
	}
	then := past[g.Num]
	if then == nil {
		return nil, refuse(NoSuchObject, "%s did not exist at %s", id, at.Format(time.RFC3339))
	}
	lineage := v.pastLineage(past, g.Num, map[store.GroupNum]lineage{})
	if !v.has(administers) && !v.sourcesAllow(lineage) {
		return nil, refuse(InsufficientAccess, "at that time %s drew on a fed, restricted or confidential group whose members you may not view", id)
	}
	l := listing{reach: v.reach(lineage.fed), self: v.self}
	if v.manages(g) && then.Require.Empty() && then.Exclude.Empty() {
		l.direct = then.Direct
	}
	return v.list(then.Effective, &l, nil).members(), nil
}
