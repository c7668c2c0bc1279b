package edit

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/groupsd/groupsd/internal/namelist"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
	"github.com/groupsd/groupsd/server/directory/internal/view"
	"github.com/groupsd/groupsd/store"
)

// ListAction is what to do with those on a list.
type ListAction string

// The actions. To replace is to add those on the list and remove the other people; nested groups and applications stay.
const (
	AddList     ListAction = "add"
	RemoveList  ListAction = "remove"
	ReplaceList ListAction = "replace"
)

// ListChange changes a group's direct members by a list that was pasted or uploaded.
type ListChange struct {
	Action ListAction
	List   *namelist.Table
	Column string // as for [namelist.Table.Pick]
	// From, Until and Grace are as in an [Edit]. Those who are there already are given only Until.
	From, Until time.Time
	Grace       *time.Duration
}

// PreviewList returns what c would do, or the refusal that it would meet.
func (v Editor) PreviewList(id schema.GroupID, c ListChange) (plan *ListPlan, receipt view.Receipt, err error) {
	receipt, err = v.Rehearse(func(d *view.Draft) error {
		return (&draft{v, d}).revise(id, func(now Editor) (e Edit, err error) {
			plan, e, err = now.planList(id, c)
			return e, err
		})
	})
	return plan, receipt, err
}

// ApplyList makes the change, unless accept refuses its plan. accept must be quick, and may be called more than once.
func (v Editor) ApplyList(ctx context.Context, id schema.GroupID, c ListChange, accept func(*ListPlan) error) (plan *ListPlan, receipt view.Receipt, err error) {
	receipt, err = v.ReviseGroup(ctx, id, func(now Editor) (e Edit, err error) {
		if plan, e, err = now.planList(id, c); err == nil {
			err = accept(plan)
		}
		return e, err
	})
	return plan, receipt, err
}

func (v Editor) planList(id schema.GroupID, c ListChange) (*ListPlan, Edit, error) {
	g, err := v.NeedGroup(id)
	if err == nil {
		err = v.MayChangeMembers(id)
	}
	if err != nil {
		return nil, Edit{}, err
	}
	pick, err := c.List.Pick(c.Column, v.findVisible)
	if err != nil {
		return nil, Edit{}, refusal.New(refusal.InvalidSyntax, "%v", err)
	}
	plan := &ListPlan{Columns: pick.Columns, Column: pick.Column, Doubt: pick.Doubt, Note: c.List.Note, Entries: v.identifyAll(pick.Names)}
	switch named := plan.members(""); {
	case c.Action == AddList:
		err = v.CheckMemberRights(g, named, nil)
	case c.Action == RemoveList:
		err = v.CheckMemberRights(g, nil, named)
	case c.Action != ReplaceList:
		err = refusal.New(refusal.InvalidSyntax, "%.40q is not add, remove or replace", c.Action)
	case !v.Manages(g):
		err = refusal.New(refusal.InsufficientAccess, "%s: replacing its members takes the admin or updater role", id)
	}
	if err != nil {
		return nil, Edit{}, err
	}
	for i := range plan.Entries {
		if entry := &plan.Entries[i]; entry.Outcome == "" && c.Action == RemoveList {
			entry.Outcome, entry.Note = v.judgeRemoval(g, entry.Member)
		} else if entry.Outcome == "" {
			entry.Outcome, entry.Note = v.judgeAddition(g, entry.Member, &c)
		}
	}
	// A list in which no one was found is a mistake, and must not empty the group.
	if c.Action == ReplaceList && len(plan.members(Added, Renewed, Kept)) > 0 {
		plan.Entries = append(plan.Entries, v.unlisted(g, plan.Entries)...)
	}
	e := Edit{Add: plan.members(Added, Renewed), Remove: plan.members(Removed), From: c.From, Until: c.Until}
	if slices.ContainsFunc(e.Add, func(m schema.Member) bool { return m.Kind == schema.GroupMember }) {
		e.Grace = c.Grace
	}
	plan.seal(&e)
	return plan, e, nil
}

// identify reads a name. Whether a NetID exists plays no part, since that may be hidden.
func (v Editor) identify(name namelist.Name) (m schema.Member, outcome Outcome, note string) {
	if !name.IsAddress() {
		if m, err := v.Recognise(name.Key); err == nil && m.Kind != schema.AnyoneMember {
			return m, "", ""
		}
		return m, NotFound, "give a NetID or a mail address"
	}
	switch found := v.AtAddress(name.Key); len(found) {
	case 0:
		return m, NotFound, ""
	case 1:
		return found[0].Member(), "", ""
	}
	return m, NotFound, "several people have this address; give a NetID"
}

// findVisible is a [namelist.Finder].
func (v Editor) findVisible(name namelist.Name) string {
	m, _, _ := v.identify(name)
	if _, shown := v.CardOf(v.Snap.Named(m)); shown || m.Kind != schema.PersonMember && v.NeedNamed(m) == nil {
		return m.String()
	}
	return ""
}

// identifyAll gives each member one entry, with no outcome yet.
func (v Editor) identifyAll(names []namelist.Name) []ListEntry {
	entries, seen := []ListEntry{}, map[schema.Member]bool{}
	for _, name := range names {
		entry := ListEntry{Text: name.Text}
		if entry.Member, entry.Outcome, entry.Note = v.identify(name); entry.Outcome == "" && seen[entry.Member] {
			continue
		}
		entries, seen[entry.Member] = append(entries, v.described(entry)), true
	}
	return entries
}

func (v Editor) described(entry ListEntry) ListEntry {
	if g := v.NamedGroup(entry.Member); g != nil {
		entry.Name = g.DisplayName
	} else if card, shown := v.CardOf(v.Snap.Named(entry.Member)); shown {
		entry.Name, entry.Title, entry.Department = card.Name, card.Title, card.Department
	}
	return entry
}

// judgeAddition sees to it that pasting a list again neither lifts an end nor brings a start forward.
func (v Editor) judgeAddition(g *store.Group, m schema.Member, c *ListChange) (Outcome, string) {
	later, kind := c.From.After(v.Store.Now()), v.sift(g, m)
	switch s := v.Snap.Named(m); {
	case kind == Unknown && v.IsDirect(g, m):
		return Kept, "suspended"
	case kind == Unknown:
		return NotFound, ""
	case kind == Ineligible:
		return Barred, "outside a required group"
	case v.Manages(g) && v.hasStart(g, m):
		if later {
			return Renewed, ""
		}
		return Kept, "starts later"
	case kind == Welcome:
		return Added, ""
	case !later && !c.Until.IsZero():
		return Renewed, ""
	case later && s != nil:
		if end := g.Until(store.Holder{Subject: s.Num}); end != 0 && !end.Time().After(c.From) {
			return Added, "again, after their present end"
		}
	}
	return Kept, ""
}

func (v Editor) judgeRemoval(g *store.Group, m schema.Member) (Outcome, string) {
	if v.IsDirect(g, m) || v.hasStart(g, m) || v.seenInGrace(g, m) {
		return Removed, ""
	}
	if err := v.RefuseIndirect(g, m); err != nil {
		return Absent, err.Error()
	}
	return Absent, ""
}

// unlisted returns the people who are in g itself, or will be, and on no entry.
func (v Editor) unlisted(g *store.Group, entries []ListEntry) (others []ListEntry) {
	listed, present := map[schema.Member]bool{}, v.DirectOf(g)
	for _, entry := range entries {
		listed[entry.Member] = true
	}
	for _, start := range g.Starts {
		present = present.With(start.Subject)
	}
	for n := range present.All() {
		if m := v.Snap.Subject(n).Member(); m.Kind == schema.PersonMember && !listed[m] {
			others = append(others, v.described(ListEntry{Member: m, Outcome: Removed, Note: "not on the list"}))
		}
	}
	slices.SortFunc(others, func(a, b ListEntry) int { return strings.Compare(a.Member.Name, b.Member.Name) })
	return others
}
