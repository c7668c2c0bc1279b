package edit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
	"github.com/groupsd/groupsd/server/directory/internal/view"
	"github.com/groupsd/groupsd/store"
)

// errNoChange serves alike for a change that the caller may not know of and one that was never made.
var errNoChange = refusal.New(refusal.NoSuchObject, "the history that you may undo has no such change; it leaves out what the feeds did")

// Undo reverses what a change did to a group, as a new change under the caller's
// rights of today. With no group it does so in all that the caller manages, and with
// no number it takes the group's latest. It refuses a setting that has changed since.
func (v Editor) Undo(ctx context.Context, id schema.GroupID, change uint64) (view.Receipt, error) {
	return v.update(ctx, func(d *draft) error {
		if id == "" {
			return d.undoEverywhere(change)
		}
		g, err := d.NeedGroup(id)
		if err != nil {
			return err
		}
		if !d.Manages(g) {
			return refusal.New(refusal.InsufficientAccess, "%s: undoing a change takes the admin or updater role", id)
		}
		return d.undo(g.Num, change)
	})
}

func (d *draft) undoEverywhere(change uint64) error {
	entries, err := d.Store.Log(d.Snap, change-1, 1)
	if errors.Is(err, store.ErrForgotten) || err == nil && len(entries) == 0 {
		return errNoChange
	} else if err != nil {
		return err
	}
	for _, deletion := range entries[0].Deleted {
		if _, err := d.NeedDeleted(deletion.ID, change); err == nil {
			return d.undelete(deletion.ID, Undeletion{Change: change})
		}
	}
	// A stem takes back its name before the groups under it, and is deleted after them.
	var changed, created []*store.Group
	for n := range entries[0].Stepped().All() {
		if g := d.live(n); g != nil && d.Manages(g) && g.Created == entries[0].Time {
			created = append(created, g)
		} else if g != nil && d.Manages(g) {
			changed = append(changed, g)
		}
	}
	slices.SortFunc(changed, func(a, b *store.Group) int { return cmp.Compare(a.ID, b.ID) })
	slices.SortFunc(created, func(a, b *store.Group) int { return cmp.Compare(b.ID, a.ID) })
	var result error = errNoChange
	for _, g := range slices.Concat(changed, created) {
		if err := d.undo(g.Num, change); err == nil {
			result = nil
		} else if !errors.Is(err, errNoChange) {
			return err
		}
	}
	return result
}

func (d *draft) undo(n store.GroupNum, change uint64) error {
	steps, err := d.Store.History(d.Start.Snap, n)
	if err != nil {
		return err
	}
	for i := range steps {
		if step := &steps[i]; view.Undoable(step) && (change == 0 && byHand(step) || step.Seq == change) {
			r := reversal{draft: d, group: d.Snap.Group(n), step: step, later: steps[:i], earlier: steps[i+1:]}
			r.added, r.removed = d.ChronicleOf(r.group, steps).Changes(step)
			if err := r.run(); !errors.Is(err, errNoChange) {
				return err
			}
		}
	}
	return errNoChange
}

// byHand leaves out what happened on time, which no one means by "the latest change".
func byHand(step *store.Step) bool {
	return step.Author.Process != store.ExpiryProcess && step.Author.Process != store.StartProcess
}

// reversal undoes one step of one group, as far as the caller sees it.
type reversal struct {
	*draft
	group          *store.Group // as it was before the reversal
	step           *store.Step
	later, earlier []store.Step // the newest first
	added, removed store.Subjects

	seen     bool // the step has a part that the caller sees
	conflict error
}

func (r *reversal) run() error {
	before, after, g := r.step.Before, r.step.After, r.group
	switch {
	case after == nil || after.Gone:
		return errNoChange
	case before == nil || before.Gone:
		return r.delete(g.ID, false)
	case before.ID != after.ID:
		return r.unrename()
	}
	settings, roles := r.settings(), r.roles()
	unlinks, links := r.links()
	var terms []store.Start
	if !g.Kind.Fed() {
		terms = r.members(&settings)
	}
	if !r.seen {
		return errNoChange
	}
	if r.conflict != nil {
		return r.conflict
	}
	for _, e := range slices.Concat(unlinks, []Edit{settings}, links) {
		if err := r.apply(g.Num, e); err != nil {
			return err
		}
	}
	// Roles come last, since they may take the caller's own.
	return cmp.Or(r.checkOtherLinks(), r.readmit(g.Num, terms), r.apply(g.Num, roles))
}

func (r *reversal) unrename() error {
	before, naming := r.step.Before, UnderStem
	if restore(r, "name", before.ID, r.step.After.ID, r.group.ID) == nil || r.conflict != nil {
		return r.conflict
	}
	if before.Kind == schema.ExceptionalGroup {
		naming = Exception
	} else if before.ID.Parent() == "" {
		naming = TopLevel
	}
	return r.rename(r.group.ID, before.ID, naming)
}

func (r *reversal) refuse(format string, args ...any) {
	r.conflict = cmp.Or[error](r.conflict, refusal.New(refusal.Unwilling, "%s: change %d cannot be undone, since %s", r.group.ID, r.step.Seq, fmt.Sprintf(format, args...)))
}

// restore returns the value to go back to, or nil if there is no need.
func restore[T comparable](r *reversal, what string, before, after, now T) *T {
	if before == after {
		return nil
	}
	if r.seen = true; now == before {
		return nil
	}
	if now != after {
		r.refuse("its %s has been changed again", what)
	}
	return &before
}

func (r *reversal) settings() (e Edit) {
	before, after, g := r.step.Before, r.step.After, r.group
	e.DisplayName = restore(r, "display name", before.DisplayName, after.DisplayName, g.DisplayName)
	e.Description = restore(r, "description", before.Description, after.Description, g.Description)
	e.Classification = restore(r, "classification", before.Classification, after.Classification, g.Classification)
	e.Requests = restore(r, "setting for requests", before.TakesRequests, after.TakesRequests, g.TakesRequests)
	if r.ContactName(before.Contact, g) != r.ContactName(after.Contact, g) && restore(r, "contact", before.Contact, after.Contact, g.Contact) != nil {
		e.Contact = r.contactAgain(before.Contact, g.ID)
	}
	e.Exchange = restore(r, "Exchange mail", before.Exchange, after.Exchange, g.Exchange)
	e.Google = restore(r, "Google mail", before.Google, after.Google, g.Google)
	if rule := restore(r, "rule", before.Rule, after.Rule, g.Rule); rule != nil {
		e.Rule = *rule
	}
	senders := func(d *store.Definition) string { return fmt.Sprint(d.OpenToAll, d.Senders.Slice()) }
	if restore(r, "list of senders", senders(before), senders(after), senders(&g.Definition)) != nil {
		var exist bool
		if e.Senders, exist = r.sendersAmong(before.Senders, before.OpenToAll); !exist {
			r.refuse("a group that it took mail from is gone")
		}
	}
	return e
}

func (r *reversal) roles() (e Edit) {
	each := func(from, without []store.Grant, visit func(store.Grant)) {
		for _, grant := range from {
			if !slices.Contains(without, grant) && (grant.Subject == 0 || r.ShowsHolder(r.Snap.Subject(grant.Subject), r.group)) {
				r.seen = true
				visit(grant)
			}
		}
	}
	each(r.step.After.Grants, r.step.Before.Grants, func(grant store.Grant) {
		if slices.Contains(r.group.Grants, grant) {
			e.Revoke = append(e.Revoke, view.Assignment{Role: grant.Role, Member: r.Snap.NameOf(grant.Holder)})
		}
	})
	each(r.step.Before.Grants, r.step.After.Grants, func(grant store.Grant) {
		if m, present := r.nameNow(grant.Holder); present {
			e.Grant = append(e.Grant, view.Assignment{Role: grant.Role, Member: m})
		} else {
			r.Warn("%s: a holder of the %s role has left or been deleted, and does not get it again", r.group.ID, grant.Role)
		}
	})
	return e
}

// links returns the edits that drop sources, and those that add or alter some.
func (r *reversal) links() (unlinks, links []Edit) {
	before, after := r.step.Before.Links, r.step.After.Links
	for n := range before.Sources().Union(after.Sources()).All() {
		holder, now := store.Holder{Group: n}, linkTo(r.group.Links, n)
		to := restore(r, "link to a source", linkTo(before, n), linkTo(after, n), now)
		retimed := now.nested && before.Nested.Has(n) && r.retimes(holder)
		if r.seen = r.seen || retimed; to == nil && retimed {
			to = &now
		}
		switch {
		case linkTo(before, n) != linkTo(after, n) && now == link{} && r.wasReplaced(n):
			r.refuse("a link that it made has since moved to another group, or been cut off; remove that by hand")
		case to == nil || r.conflict != nil:
		case *to == link{}:
			unlinks = append(unlinks, relink(r.Snap.Group(n).ID, now, *to, 0))
		case r.live(n) == nil:
			r.refuse("a group that it drew on is gone")
		case to.nested && (retimed || !now.nested):
			end := r.earlierEnd(holder)
			if now.nested {
				r.checkEnd(holder, end)
			}
			if r.hasPassed(end) {
				r.refuse("the nesting of %s would have ended by now", r.live(n).ID)
			}
			links = append(links, relink(r.live(n).ID, now, *to, end))
		default:
			links = append(links, relink(r.live(n).ID, now, *to, r.group.Until(holder)))
		}
	}
	return unlinks, links
}

// wasReplaced reports whether a later step dropped a source for another.
func (r *reversal) wasReplaced(n store.GroupNum) bool {
	return slices.ContainsFunc(r.later, func(s store.Step) bool {
		return s.Before != nil && s.After != nil && s.Before.DrawsOn(n) && !s.After.DrawsOn(n) &&
			!s.After.Sources().Minus(s.Before.Sources()).Empty()
	})
}

// checkEnd refuses to give a membership its earlier end, if it has had a third since the step.
func (r *reversal) checkEnd(h store.Holder, earlier store.Stamp) {
	if now := r.group.Until(h); now != earlier && r.retimes(h) && !slices.Contains(r.step.Timed, store.Expiry{Holder: h, At: now}) {
		r.refuse("the end of %s has been changed again", r.Snap.NameOf(h))
	}
}

// checkOtherLinks refuses to drop, along with a source, a deleted one of the same name.
func (r *reversal) checkOtherLinks() error {
	now := r.Snap.Group(r.group.Num)
	for n := range r.group.Sources().All() {
		if linkTo(r.step.Before.Links, n) == linkTo(r.step.After.Links, n) && linkTo(now.Links, n) != linkTo(r.group.Links, n) {
			r.refuse("it draws on two groups named %s; remove the link by hand", r.Start.Snap.Group(n).ID)
		}
	}
	return r.conflict
}

func (r *reversal) retimes(h store.Holder) bool {
	return slices.ContainsFunc(r.step.Timed, func(e store.Expiry) bool { return e.Holder == h })
}

// members puts removals in e, and returns the terms of those to add.
func (r *reversal) members(e *Edit) (terms []store.Start) {
	g := r.group
	holds := func(n store.SubjectNum) bool { return g.Direct.Has(n) || g.Suspended.Has(n) }
	drop, back := r.added, r.removed.Filter(func(n store.SubjectNum) bool { return !holds(n) })
	for _, timed := range r.step.Timed {
		n := timed.Subject
		if n == 0 || r.added.Has(n) || !holds(n) {
			continue
		}
		end := r.earlierEnd(timed.Holder)
		if r.checkEnd(timed.Holder, end); r.hasPassed(end) {
			r.Warn("%s: the former end of %s has passed, so that membership ends now", g.ID, r.Snap.NameOf(timed.Holder))
			drop = drop.With(n)
		} else {
			terms = append(terms, store.Start{Subject: n, Until: end})
		}
	}
	for _, start := range r.step.Planned {
		if now, waits := g.StartOf(start.Subject); now == start {
			e.cancel = append(e.cancel, r.Snap.Subject(start.Subject).Member())
		} else if !waits && r.hasPassed(start.At) {
			drop = drop.With(start.Subject)
		}
	}
	for n := range drop.Filter(holds).All() {
		e.Remove = append(e.Remove, r.Snap.Subject(n).Member())
	}
	for n := range back.All() {
		terms = append(terms, store.Start{Subject: n, Until: r.earlierEnd(store.Holder{Subject: n})})
	}
	for _, start := range r.step.Unplanned {
		if start.At > r.step.Time {
			terms = append(terms, start)
		}
	}
	r.seen = r.seen || r.added.Len()+r.removed.Len()+len(r.step.Timed)+len(r.step.Planned)+len(r.step.Unplanned) > 0
	return terms
}

// earlierEnd returns the end that a membership had before the step. One that the step itself was has none.
func (r *reversal) earlierEnd(h store.Holder) store.Stamp {
	for _, step := range r.earlier {
		if at := slices.IndexFunc(step.Timed, func(e store.Expiry) bool { return e.Holder == h }); at >= 0 {
			if end := step.Timed[at].At; end == 0 || end > r.step.Time {
				return end
			}
			r.Warn("%s: the membership of %s had reached its end, and now has none", r.group.ID, r.Snap.NameOf(h))
			return 0
		}
		joined := step.Added.Has(h.Subject) != step.Suspended.Has(h.Subject) && !step.Removed.Has(h.Subject) && !step.Unsuspended.Has(h.Subject)
		if step.Before == nil || joined || h.Group != 0 && !step.Before.Nested.Has(h.Group) {
			return 0
		}
	}
	r.Warn("%s: history no longer tells whether the membership of %s had an end; it now has none", r.group.ID, r.Snap.NameOf(h))
	return 0
}
