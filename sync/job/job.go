// Package job runs syncs. A [Job] reads its feeds and plans a change; the
// [Runner] guards that change, applies or holds it, and keeps each job's state.
package job

import (
	"context"
	"fmt"
	"time"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/feed"
	"github.com/groupsd/groupsd/sync/internal/mark"
)

// Job turns feeds into a change.
type Job interface {
	Name() string
	// Feeds names the feeds whose presence shows that the site uses the job.
	Feeds() []string
	// Read does the slow work, while others may still write to the store. today
	// is the campus's date, as midnight UTC.
	Read(ctx context.Context, feeds *feed.Reader, today time.Time) (Planner, error)
}

// Planner fills in a plan with what differs between the feeds and the plan's
// snapshot. It may be called more than once, each time with a new plan.
type Planner func(*Plan) error

// Plan is a change in the making, with the account that the guards judge.
type Plan struct {
	Snapshot *store.Snapshot
	Change   *store.ChangeSet
	Account
	// Started is when the run began.
	Started time.Time
	// DryRun is set if the change will not be stored, so planning must leave nothing behind.
	DryRun bool
	// Enrollments is set by a job whose groups enrollment events change too.
	Enrollments *mark.Feed
	// Urgent, if set, is called when the plan is held, to fill in the part that never waits.
	Urgent func(*Urgent) error
	// LastRead is the day as of which the job's served data was read; zero before its first good run.
	LastRead time.Time
	// Turned is set if the calendar has turned since then, so that most rows may be new ones.
	Turned bool
	// Filling, if set, tells which groups the calendar is filling, at any pace.
	Filling func(schema.GroupID) bool

	// losses holds each group that loses members, for the guard on single groups.
	losses []groupLoss
	// recordSets holds the tally of each set of records, for the same guard.
	recordSets []recordSet
	// harms holds what people would lose though nothing is removed.
	harms []harm
	// objections are reasons for a hold that no limit governs.
	objections []string
	sheltered  []store.SubjectNum
	stalls     stalls
}

type harm struct {
	what        string
	part, whole int
}

// CountHarm has the guard on removals judge another kind of loss. what follows
// "it would", and has a %s for the share.
func (p *Plan) CountHarm(what string, part, whole int) {
	p.harms = append(p.harms, harm{what, part, whole})
}

// Holdf holds the run for review, whatever its size.
func (p *Plan) Holdf(format string, args ...any) {
	p.objections = append(p.objections, fmt.Sprintf(format, args...))
}

type recordSet struct {
	name string
	Tally
}

// CountRecords adds one set of records, such as a universe, to the account.
func (p *Plan) CountRecords(name string, t Tally) {
	r := &p.Records
	r.Before, r.Added, r.Changed, r.Removed = r.Before+t.Before, r.Added+t.Added, r.Changed+t.Changed, r.Removed+t.Removed
	p.recordSets = append(p.recordSets, recordSet{name, t})
}

// Account tells what a run changes and what it leaves out.
type Account struct {
	People      Tally `json:"people,omitzero"`
	Groups      Tally `json:"groups,omitzero"`
	Memberships Tally `json:"memberships,omitzero"`
	Records     Tally `json:"records,omitzero"`
	// Suppressions counts as Removed each one that would hide less than it did.
	Suppressions Tally `json:"suppressions,omitzero"`
	Stems        Tally `json:"stems,omitzero"`
	// LinksMoved counts the links that followed a group to its successor.
	LinksMoved int `json:"links_moved,omitempty"`

	// Renamed counts the people whose NetID changes.
	Renamed int `json:"renamed,omitempty"`

	Skipped  []Skip   `json:"skipped,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
	// MoreWarnings counts those that are not listed.
	MoreWarnings int `json:"more_warnings,omitempty"`
}

// Tally counts the changes to one kind of thing.
type Tally struct {
	// Before is how many the run could have removed.
	Before  int `json:"before"`
	Added   int `json:"added"`
	Changed int `json:"changed"`
	Removed int `json:"removed"`
	// Expired went by a lifecycle rule. They are not in Removed, and in Before
	// only if they are places that moved to a successor or ran their course.
	Expired int `json:"expired"`
}

// Skip counts the things that were left out for one reason.
type Skip struct {
	What  string `json:"what"`
	Count int    `json:"count"`
}

// Skip counts things left out. what is a plural, as in "enrollments without a NetID".
func (a *Account) Skip(what string, count int) {
	if count == 0 {
		return
	}
	for i := range a.Skipped {
		if a.Skipped[i].What == what {
			a.Skipped[i].Count += count
			return
		}
	}
	a.Skipped = append(a.Skipped, Skip{what, count})
}

const maxWarnings = 100

// Warnf reports something that an operator should mend.
func (a *Account) Warnf(format string, args ...any) {
	if len(a.Warnings) == maxWarnings {
		a.MoreWarnings++
		return
	}
	a.Warnings = append(a.Warnings, fmt.Sprintf(format, args...))
}

// Day returns the date that a clock in t's zone shows, as midnight UTC.
func Day(t time.Time) time.Time {
	year, month, day := t.Date()
	return time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
}
