package explain

import (
	"fmt"
	"slices"
	"time"

	"github.com/groupsd/groupsd/internal/span"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/policy"
	"github.com/groupsd/groupsd/server/directory/internal/view"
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
	From   time.Time `json:"from,omitzero"`
	Until  time.Time `json:"until,omitzero"`
	// Change is the number by which those who manage the group can undo it, or 0.
	Change uint64 `json:"change,omitempty"`
}

// Description returns what was done, in a few words.
func (e Event) Description() string {
	text := e.Action
	if e.Object != "" {
		text += ": '" + e.Object + "'"
	}
	if !e.From.IsZero() {
		text += " from " + e.From.Format(time.RFC3339)
	}
	if !e.Until.IsZero() {
		text += " until " + e.Until.Format(time.RFC3339)
	}
	return text
}

// History lists what was done to a group, oldest first. Changes to the members
// are shown only to those who view or manage it, under today's suppression; those
// of a fed group only to service administrators and its class's readers.
func (v Reader) History(id schema.GroupID) ([]Event, error) {
	g, err := v.NeedGroup(id)
	if err != nil {
		return nil, err
	}
	return v.historyOf(g)
}

func (v Reader) historyOf(g *store.Group) ([]Event, error) {
	steps, err := v.Store.History(v.Snap, g.Num)
	if err != nil {
		return nil, err
	}
	c := chronicle{Reader: v, group: g, members: v.ChronicleOf(g, steps), events: []Event{}}
	deleted := false
	for _, c.step = range slices.Backward(steps) {
		before, first := c.step.Before, len(c.events)
		if c.step.After == nil || c.step.After.Gone {
			if deleted = true; before != nil && !before.Gone {
				c.tell(GroupActivity, "delete", string(before.ID))
			}
			if !g.Kind.Fed() || c.step.After == nil {
				continue
			}
		} else if before == nil || before.Gone {
			action := "create"
			if deleted && !g.Kind.Fed() {
				action = "undelete"
			}
			c.tell(GroupActivity, action, string(c.step.After.ID))
			before = &store.Definition{ID: c.step.After.ID, Links: &store.Links{}}
		}
		c.tellSettings(before, c.step.After)
		c.tellRoles(before, c.step.After)
		if v.SeesMakeup(g) {
			c.tellMakeup(before, c.step.After)
			c.tellMembers()
		}
		if v.Manages(g) {
			c.tellStarts()
		}
		last := len(c.events)
		if c.step.Before == nil || c.step.Before.Gone {
			last = min(first+1, last) // undoing this step deletes the group, which only its first event suggests
		}
		for i := first; i < last && v.Manages(g) && !g.Gone && view.Undoable(&c.step); i++ {
			c.events[i].Change = c.step.Seq
		}
		if v.IsAdmin(g) {
			c.tellUses()
		}
	}
	if v.SeesMakeup(g) {
		err = c.tellSources(steps)
	}
	return c.events, err
}

// chronicle turns a group's steps into the events that one caller may see.
type chronicle struct {
	Reader
	group   *store.Group
	members policy.Chronicle
	step    store.Step
	events  []Event
}

func (c *chronicle) tell(activity Activity, action, object string) *Event {
	e := Event{Time: c.step.Time.Time(), Author: c.step.Author.Process, Activity: activity, Action: action, Object: object}
	if author := c.Snap.Subject(c.step.Author.Subject); author != nil {
		e.Author, e.Via = c.authorName(author), c.step.Author.Process
	}
	if via := c.Snap.Subject(c.step.Author.Via); via != nil {
		e.Via = c.authorName(via)
	}
	c.events = append(c.events, e)
	return &c.events[len(c.events)-1]
}

func (c *chronicle) authorName(s *store.Subject) string {
	if !c.ShowsAuthor(s, c.group, &c.step) {
		return view.Withheld
	}
	return view.PastName(s)
}

func (c *chronicle) holderName(h store.Holder) string {
	switch {
	case h.Subject != 0:
		return view.PastName(c.Snap.Subject(h.Subject))
	case h.Group != 0 && c.Snap.Group(h.Group) == nil:
		// Its last step holds its last name.
		if steps, err := c.Store.History(c.Snap, h.Group); err == nil && len(steps) > 0 && steps[0].Before != nil {
			return steps[0].Before.ID.Member().String()
		}
		return "a deleted group"
	}
	return c.Snap.NameOf(h).String()
}

func (c *chronicle) tellSettings(before, after *store.Definition) {
	set := func(action, was, is string) {
		if was != is {
			c.tell(GroupActivity, action, is)
		}
	}
	onOff := map[bool]string{true: "on", false: "off"}
	if after.Gone {
		return
	}
	set("rename "+string(before.ID)+" to", string(before.ID), string(after.ID))
	set("set display name", before.DisplayName, after.DisplayName)
	set("set description", before.FullDescription(), after.FullDescription())
	set("set classification", before.Classification.String(), after.Classification.String())
	set("set contact", c.ContactName(before.Contact, c.group), c.ContactName(after.Contact, c.group))
	set("set requests", onOff[before.TakesRequests], onOff[after.TakesRequests])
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
		name := c.holderName(store.Holder{Group: n})
		if source := c.Snap.Group(n); source != nil && isCutOff(source) && source.Created == c.step.Time {
			name += " (cut off by its admins)"
		}
		c.tell(activity, added, name)
	}
}

func (c *chronicle) tellRoles(before, after *store.Definition) {
	tell := func(verb string, from, without []store.Grant) {
		for _, grant := range from {
			if !slices.Contains(without, grant) && (grant.Subject == 0 || c.ShowsHolder(c.Snap.Subject(grant.Subject), c.group)) {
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
	c.tellLinks(MembershipActivity, "follow", "stop following", before.Follow.Intersect(after.Sources()), after.Follow)
	for n := range after.Nested.All() {
		if grace := after.GraceOf(n); grace != before.GraceOf(n) {
			c.tell(MembershipActivity, "set a grace of "+span.Format(grace)+" on", c.holderName(store.Holder{Group: n}))
		}
	}
}

func (c *chronicle) tellStarts() {
	for _, start := range c.step.Unplanned {
		if start.At > c.step.Time {
			c.tell(MembershipActivity, "cancel the start of", view.PastName(c.Snap.Subject(start.Subject)))
		}
	}
	for _, start := range c.step.Planned {
		e := c.tell(MembershipActivity, "plan member", view.PastName(c.Snap.Subject(start.Subject)))
		e.From, e.Until = start.At.Time(), start.Until.Time()
	}
}

func (c *chronicle) tellMembers() {
	added, removed := c.members.Changes(&c.step)
	ends := map[store.Holder]store.Stamp{}
	for _, e := range c.step.Timed {
		ends[e.Holder] = e.At
	}
	for n := range removed.All() {
		c.tell(MembershipActivity, "delete member", view.PastName(c.Snap.Subject(n)))
	}
	for n := range added.All() {
		c.tell(MembershipActivity, "add member", view.PastName(c.Snap.Subject(n))).Until = ends[store.Holder{Subject: n}].Time()
	}
	for _, e := range c.step.Timed {
		switch {
		case e.Subject != 0 && (added.Has(e.Subject) || !c.members.Shows(e.Subject)):
		case e.At == 0:
			c.tell(MembershipActivity, "lift the end of member", c.holderName(e.Holder))
		default:
			c.tell(MembershipActivity, "keep member", c.holderName(e.Holder)).Until = e.At.Time()
		}
	}
}

func (c *chronicle) tellUses() {
	for _, use := range c.step.Unused {
		c.tell(GroupActivity, "end use as "+string(use.Way)+" by", c.holderName(store.Holder{Group: use.By}))
	}
	for _, use := range c.step.Used {
		c.tell(GroupActivity, "use as "+string(use.Way)+" by", c.holderName(store.Holder{Group: use.By}))
	}
}

// tellSources adds, in order of time, each deletion and classification of a group
// while this one drew on it: those change who is in it, or who can tell.
func (c *chronicle) tellSources(steps []store.Step) error {
	var sources store.Groups
	for _, step := range steps {
		if step.After != nil {
			sources = sources.Union(step.After.Sources())
		}
	}
	for n := range sources.All() {
		if source := c.Snap.Group(n); source != nil && !source.Gone && source.Kind.Fed() {
			continue // its history is long, and a feed classifies nothing anew
		}
		own, err := c.Store.History(c.Snap, n)
		if err != nil {
			return err
		}
		for _, step := range slices.Backward(own) {
			at := slices.IndexFunc(steps, func(s store.Step) bool { return s.Seq <= step.Seq })
			if step.Before == nil || step.After == nil || at < 0 || steps[at].After == nil || !steps[at].After.DrawsOn(n) {
				continue
			}
			c.step = store.Step{Change: step.Change}
			if name := step.After.ID.Member().String(); step.After.Gone && !step.Before.Gone {
				c.tell(MembershipActivity, "lose deleted source", name)
			} else if step.After.Classification != step.Before.Classification {
				c.tell(MembershipActivity, "source becomes "+step.After.Classification.String(), name)
			}
		}
	}
	slices.SortStableFunc(c.events, func(a, b Event) int { return a.Time.Compare(b.Time) })
	return nil
}
