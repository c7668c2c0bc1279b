package edit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/groupsd/groupsd/internal/span"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/policy"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
	"github.com/groupsd/groupsd/server/directory/internal/view"
	"github.com/groupsd/groupsd/store"
)

const maxReviewTerm = 3660 * span.Day

func (d *draft) planReview(g *store.Group, e *Edit, _ *store.GroupChange) error {
	if e.ReviewEvery == nil && e.ReviewDeadline == nil {
		return nil
	}
	row, _, err := view.ReviewRows.Get(d.Snap, view.ReviewKey(g.Num))
	was := row
	if e.ReviewEvery != nil {
		if row.Every = *e.ReviewEvery; row.Every == 0 {
			row.Deadline = 0
		}
	}
	if e.ReviewDeadline != nil {
		row.Deadline = *e.ReviewDeadline
	}
	switch {
	case err != nil:
		return err
	case g.Kind.Fed():
		return refusal.New(refusal.Unwilling, "%s is a fed group, which its feed keeps true", g.ID)
	case !d.IsAdmin(g):
		return refusal.New(refusal.InsufficientAccess, "%s: changing its settings takes the admin role", g.ID)
	case min(row.Every, row.Deadline) < 0 || max(row.Every, row.Deadline) > maxReviewTerm:
		return refusal.New(refusal.ConstraintViolation, "a review's interval and deadline are at most %s", span.Format(maxReviewTerm))
	case row.Every == 0 && row.Deadline != 0:
		return refusal.New(refusal.ConstraintViolation, "%s: a deadline needs an interval of review on the same group", g.ID)
	case row == was:
		return nil
	}
	if row.Deadline != 0 && policy.IsReviewed(g) && !d.MayLapse(g) {
		d.Warn("no member of %s itself will end by the deadline, since a service group or an exclusion counts on it", g.ID)
	}
	row.Since = store.StampOf(d.Store.Now())
	return view.ReviewRows.Put(&d.Change, view.ReviewKey(g.Num), row)
}

// putOffDeadlines gives a whole term to each group that a move has brought under an earlier deadline.
func (d *draft) putOffDeadlines(before Editor, moved []*store.Group) error {
	for _, g := range moved {
		was, errWas := before.ReviewOf(g)
		is, errIs := d.ReviewOf(d.Snap.Group(g.Num))
		row, _, err := view.ReviewRows.Get(d.Snap, view.ReviewKey(g.Num))
		if is != nil && !is.Deadline.IsZero() && (was == nil || was.Deadline.IsZero() || is.Deadline.Before(was.Deadline)) {
			row.Lapsed = store.StampOf(d.Store.Now())
			err = cmp.Or(err, view.ReviewRows.Put(&d.Change, view.ReviewKey(g.Num), row))
		}
		if err := cmp.Or(errWas, errIs, err); err != nil {
			return err
		}
	}
	return nil
}

// keptReviews bounds a group's records.
const keptReviews = 12

// Confirm removes some of a group's direct members, and records that the caller
// confirms the rest. mark, unless it is empty, is that of the list which the caller read.
func (v Editor) Confirm(ctx context.Context, id schema.GroupID, mark string, remove []schema.Member) (view.Receipt, error) {
	return v.update(ctx, func(d *draft) error {
		g, err := d.NeedReviewable(id)
		if err != nil {
			return err
		}
		if mark != "" && mark != d.ReviewMark(g) {
			return refusal.New(refusal.ConstraintViolation, "the members of %s have changed since you read them; look at them again", id)
		}
		if at := slices.IndexFunc(remove, func(m schema.Member) bool { return !d.IsDirect(g, m) }); at >= 0 {
			return refusal.New(refusal.ConstraintViolation, "%s is not a direct member of %s; nothing was confirmed", remove[at], id)
		}
		if err := d.edit(g, Edit{Remove: remove}); err != nil {
			return err
		}
		return d.record(g, remove)
	})
}

func (d *draft) record(g *store.Group, removed []schema.Member) error {
	key, v := view.ReviewKey(g.Num), d.Start
	r := view.ReviewRecord{Time: store.StampOf(d.Store.Now()), By: d.Author(), Departments: map[store.SubjectNum]string{}}
	gone := map[schema.Member]bool{}
	for _, m := range removed {
		gone[m] = true
	}
	for n := range v.DirectOf(g).All() {
		if s := v.Snap.Subject(n); !gone[s.Member()] {
			r.Subjects = append(r.Subjects, n)
			if department, seen := v.DepartmentOf(s); seen {
				r.Departments[n] = department
			}
		}
	}
	for n := range g.Nested.All() {
		if id := v.Snap.Group(n).ID; !gone[id.Member()] {
			r.Nested = append(r.Nested, id)
		}
	}
	row, _, err := view.ReviewRows.Get(d.Snap, key)
	row.Confirmed = r.Time
	return errors.Join(err, d.dropRecords(key, keptReviews-1), view.ReviewRows.Put(&d.Change, key, row),
		view.ReviewRecords.Put(&d.Change, fmt.Sprintf("%s%016x", key, d.Start.Snap.Seq()), r))
}

func (d *draft) dropRecords(key string, keep int) error {
	var keys []string
	err := view.ReviewRecords.Scan(d.Store, key, func(key string, _ view.ReviewRecord) bool { keys = append(keys, key); return true })
	for _, old := range keys[:max(len(keys)-keep, 0)] {
		view.ReviewRecords.Delete(&d.Change, old)
	}
	return err
}

// EndUnconfirmed removes, for the operator, the members of each group that has passed
// its deadline, other than those added since the review fell due. Each group has a
// change of its own, so that it can be undone. It returns those that lost any.
func (v Editor) EndUnconfirmed(ctx context.Context) (lapsed []schema.GroupID, err error) {
	if err := v.NeedAdmin("end the memberships that no one has confirmed"); err != nil {
		return nil, err
	}
	late, forgotten, err := v.lateGroups()
	for i := 0; i < len(late) && err == nil; i++ {
		var lost bool
		if _, err = v.update(ctx, func(d *draft) (err error) { lost, err = d.lapse(late[i].Num); return err }); lost && err == nil {
			lapsed = append(lapsed, late[i].ID)
		}
	}
	if err == nil && len(forgotten) > 0 {
		_, err = v.update(ctx, func(d *draft) (err error) {
			for _, key := range forgotten {
				view.ReviewRows.Delete(&d.Change, key)
				err = cmp.Or(err, d.dropRecords(key, 0))
			}
			return err
		})
	}
	return lapsed, err
}

// lateGroups also returns the keys of the deleted groups whose history is no longer kept.
func (v Editor) lateGroups() (late []*store.Group, forgotten []string, err error) {
	var strict []*store.Group
	errScan := view.ReviewRows.Scan(v.Snap, "", func(key string, row view.ReviewRow) bool {
		n, _ := strconv.ParseUint(key, 16, 32) // see view.ReviewKey
		if g := v.live(store.GroupNum(n)); g == nil {
			var steps []store.Step
			if steps, err = v.Store.History(v.Snap, store.GroupNum(n)); len(steps) == 0 {
				forgotten = append(forgotten, key)
			}
		} else if row.Deadline > 0 {
			strict = slices.AppendSeq(append(strict, g), v.Snap.Under(g.ID))
		}
		return err == nil
	})
	for i := 0; i < len(strict) && err == nil; i++ {
		var r *view.Review
		if r, err = v.ReviewOf(strict[i]); v.isLate(r) {
			late = append(late, strict[i])
		}
	}
	return late, forgotten, cmp.Or(err, errScan)
}

func (v Editor) isLate(r *view.Review) bool {
	return r != nil && v.hasPassed(store.StampOf(r.Deadline))
}

func (d *draft) lapse(n store.GroupNum) (lost bool, err error) {
	g := d.live(n)
	if g == nil {
		return false, nil
	}
	r, err := d.ReviewOf(g)
	if !d.isLate(r) {
		return false, err
	}
	steps, errHistory := d.Store.History(d.Snap, n)
	row, _, errRow := view.ReviewRows.Get(d.Snap, view.ReviewKey(n))
	since := store.StampOf(r.Due)
	if every, _ := span.Parse(r.Every); row.Lapsed > since {
		since = row.Lapsed + store.Stamp(every)
	}
	subjects, nested := d.DirectOf(g), g.Nested
	for _, step := range steps {
		if step.Time > since && step.Before != nil && step.After != nil && view.Undoable(&step) {
			subjects, nested = subjects.Minus(step.Added).Minus(step.Suspended), nested.Minus(step.After.Nested.Minus(step.Before.Nested))
		}
	}
	c := store.GroupChange{ID: g.ID}
	for n := range subjects.All() {
		c.Remove = append(c.Remove, d.Snap.Subject(n).Member())
	}
	for n := range nested.All() {
		c.Remove = append(c.Remove, d.Snap.Group(n).ID.Member())
	}
	d.Add(c)
	d.Change.Author, row.Lapsed = store.Author{Process: "review"}, store.StampOf(d.Store.Now())
	return len(c.Remove) > 0, errors.Join(errHistory, errRow, view.ReviewRows.Put(&d.Change, view.ReviewKey(n), row))
}
