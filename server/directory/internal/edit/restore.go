package edit

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/view"
	"github.com/groupsd/groupsd/store"
)

// What undo and undelete share: turning a past state, which knows people and groups
// by number, into edits that are judged like any other.

// apply makes an edit to group n, and brings the draft's view up to date.
func (d *draft) apply(n store.GroupNum, e Edit) error {
	if err := d.edit(d.Snap.Group(n), e); err != nil {
		return err
	}
	return d.advance()
}

// link is all the ways in which one group draws on another.
type link struct {
	nested, required, excluded, follows bool
	grace                               time.Duration
}

func linkTo(l *store.Links, source store.GroupNum) link {
	return link{l.Nested.Has(source), l.Require.Has(source), l.Exclude.Has(source), l.Follow.Has(source), l.GraceOf(source)}
}

// relink returns the edit that turns one link to a source into another.
func relink(source schema.GroupID, from, to link, until store.Stamp) (e Edit) {
	ids, members := []schema.GroupID{source}, []schema.Member{source.Member()}
	if to.nested {
		e.Add, e.Until, e.Grace = members, until.Time(), &to.grace
	} else if from.nested {
		e.Remove = members
	}
	if to.required && (!from.required || to.follows != from.follows) {
		e.Require = ids
	} else if from.required && !to.required {
		e.Unrequire = ids
	}
	if to.excluded && (!from.excluded || to.follows != from.follows) {
		e.Exclude = ids
	} else if from.excluded && !to.excluded {
		e.Unexclude = ids
	}
	if to.follows != from.follows {
		e.Follow = &to.follows
	}
	return e
}

// live returns group n, or nil if it has been deleted.
func (v Editor) live(n store.GroupNum) *store.Group {
	if g := v.Snap.Group(n); g != nil && !g.Gone {
		return g
	}
	return nil
}

// nameNow returns the name under which a holder can be given something today.
// A NetID that has passed to someone else is not one.
func (v Editor) nameNow(h store.Holder) (schema.Member, bool) {
	return v.Snap.NameOf(h), h.Anyone || v.live(h.Group) != nil || v.Present(v.Snap.Subject(h.Subject))
}

func (v Editor) hasPassed(end store.Stamp) bool {
	return end != 0 && end <= store.StampOf(v.Store.Now())
}

// readmit adds subjects to group n on their terms, and warns of those who can no longer be added.
func (d *draft) readmit(n store.GroupNum, terms []store.Start) error {
	type period struct{ from, until store.Stamp }
	byPeriod, left, ended := map[period][]schema.Member{}, 0, 0
	for _, t := range terms {
		switch m, present := d.nameNow(store.Holder{Subject: t.Subject}); {
		case !present && t.At == 0 && d.Snap.Group(n).Suspended.Has(t.Subject): // for when they return
			d.Add(store.GroupChange{ID: d.Snap.Group(n).ID, Add: []schema.Member{m}, Until: t.Until.Time()})
		case !present:
			left++
		case d.hasPassed(t.Until):
			ended++
		default:
			byPeriod[period{t.At, t.Until}] = append(byPeriod[period{t.At, t.Until}], m)
		}
	}
	g := d.Snap.Group(n)
	if left+ended > 0 {
		d.Warn("%s: not added again are %d who have left the people feed, and %d whose end has passed", g.ID, left, ended)
	}
	for _, p := range slices.SortedFunc(maps.Keys(byPeriod), func(a, b period) int { return cmp.Or(cmp.Compare(a.from, b.from), cmp.Compare(a.until, b.until)) }) {
		// A start is judged against the ends that were given before it.
		if p.from != 0 {
			if err := d.advance(); err != nil {
				return err
			}
		}
		if err := d.edit(d.Snap.Group(n), Edit{Add: byPeriod[p], From: p.from.Time(), Until: p.until.Time()}); err != nil {
			return err
		}
	}
	return d.advance()
}

// sendersAmong returns the setting that takes mail from groups, and reports whether they all exist.
func (v Editor) sendersAmong(groups store.Groups, anyone bool) (*view.Senders, bool) {
	senders := &view.Senders{Anyone: anyone}
	for n := range groups.All() {
		if v.live(n) == nil {
			return nil, false
		}
		senders.Groups = append(senders.Groups, v.Snap.Group(n).ID)
	}
	return senders, true
}
