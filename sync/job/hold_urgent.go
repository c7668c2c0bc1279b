package job

import (
	"github.com/groupsd/groupsd/store"
)

// Urgent is the part of a held plan that never waits. No one reviews it, and its
// feeds may be damaged or old, so it must only ever show less.
type Urgent struct {
	Change *store.ChangeSet

	applied []Count
	guards  Guards
}

// Count tells how many there are of one kind of thing.
type Count struct {
	What  string `json:"what"`
	Count int    `json:"count"`
}

// Count reports what the change does. what is a plural, as in "stricter suppression codes".
func (u *Urgent) Count(what string, count int) {
	if count > 0 {
		u.applied = append(u.applied, Count{what, count})
	}
}

// Harmful reports whether a loss given to [Plan.CountHarm] is itself a reason for the hold.
func (u *Urgent) Harmful(part, whole int) bool {
	return u.guards.limits().Passed(part, whole, u.guards.MaxRemovedPercent)
}

// haste is the urgent part of a held run, and the state that it leaves.
type haste struct {
	change *store.ChangeSet
	after  *store.Snapshot
}

// hasten takes the urgent part out of the held plan p, and returns what must
// wait. That is planned again from blank, which is p as its planner got it, on
// the state that the urgent part leaves: so the hold still fits the store, and
// is the one that the same feeds will give tomorrow.
func (r *run) hasten(p, blank *Plan, planner Planner) (*store.ChangeSet, error) {
	u := &Urgent{Change: &store.ChangeSet{Author: p.Change.Author, Reason: "did not wait for a held run"}, guards: r.Guards}
	r.haste = haste{u.Change, p.Snapshot}
	if p.Urgent == nil {
		return p.Change, nil
	}
	err := p.Urgent(u)
	if err != nil || u.Change.Empty() {
		return p.Change, err
	}
	if r.haste.after, err = p.Snapshot.Preview(u.Change); err != nil {
		return nil, err
	}
	r.report.AppliedAtOnce = u.applied
	blank.Snapshot, blank.Change = r.haste.after, &store.ChangeSet{Author: p.Change.Author}
	if err := planner(blank); err != nil {
		return nil, err
	}
	waits, account := &blank.Account, &r.report.Account
	account.People, account.Groups, account.Memberships, account.Records = waits.People, waits.Groups, waits.Memberships, waits.Records
	return blank.Change, nil
}

// hold returns the change set that applies a held run's urgent part and stores the rest for review.
func (r *run) hold(held *store.ChangeSet) (*store.ChangeSet, error) {
	kept, id, err := keepHold(r.haste.after, r.job.Name(), held, r.enrollments)
	change := r.haste.change
	if change.Empty() {
		change.Reason = ""
	}
	change.Rows, r.report.HoldID = append(change.Rows, kept.Rows...), id
	return change, err
}
