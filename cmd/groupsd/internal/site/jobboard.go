package site

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/web/jobs"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/job"
)

// JobBoard gives the pages what status and held give the command line.
func (s *Site) JobBoard() jobs.Board { return jobBoard{s} }

type jobBoard struct{ site *Site }

func (b jobBoard) Statuses(v *directory.View) ([]jobs.Status, error) {
	if _, err := v.AsJobReviewer(); err != nil {
		return nil, err
	}
	states, err := b.site.JobStatuses(b.site.Config)
	if err != nil {
		return nil, err
	}
	var statuses []jobs.Status
	for _, state := range states {
		status := jobs.Status{Job: state.Job, Current: state.Current, Held: state.Hold != nil}
		for _, f := range state.Feeds {
			status.Feeds = append(status.Feeds, jobs.Feed{Name: f.Name, Time: f.Time, Age: time.Duration(f.AgeSeconds) * time.Second, Stale: f.Stale()})
		}
		if state.Hold != nil {
			status.Notes = slices.Clone(state.Hold.Reasons)
		}
		if last := state.Last; last != nil {
			status.Result, status.Ran = string(last.Result), last.Started
			if last.Error != "" {
				status.Notes = append(status.Notes, last.Error)
			}
			const shown = 3
			remarks := Remarks(last)
			if len(remarks) > shown {
				remarks = append(remarks[:shown], fmt.Sprintf("and %d more, which 'groupsd status --json' lists", len(remarks)-shown))
			}
			status.Notes = append(status.Notes, remarks...)
		}
		statuses = append(statuses, status)
	}
	return statuses, nil
}

func (b jobBoard) Hold(ctx context.Context, v *directory.View, name string) (*jobs.Hold, error) {
	if _, err := v.AsJobReviewer(); err != nil {
		return nil, err
	}
	r, err := b.site.ShowHeldSync(ctx, name)
	if err != nil {
		return nil, reviewRefusal(err)
	}
	hold := &jobs.Hold{Job: r.Job, ID: r.HoldID, Ran: r.Started, Reasons: r.Reasons, Notes: Remarks(r.Report), Effects: Effects(r.Report)}
	tally := func(what string, t job.Tally) {
		if t != (job.Tally{Before: t.Before}) {
			hold.Tallies = append(hold.Tallies, jobs.Tally{What: what, Before: t.Before, Added: t.Added, Changed: t.Changed, Removed: t.Removed + t.Expired})
		}
	}
	tally("People", r.People)
	tally("Groups", r.Groups)
	tally("Members", r.Memberships)
	tally("Records", r.Records)
	tally("Privacy", r.Suppressions)
	for _, c := range r.PersonChanges {
		hold.Changes = append(hold.Changes, jobs.Change{Action: string(c.Action), Kind: "person", Name: string(c.NetID), Details: c.Fields})
	}
	for _, c := range r.GroupChanges {
		hold.Changes = append(hold.Changes, jobs.Change{Action: string(c.Action), Kind: "group", Name: string(c.ID), Details: detailsOf(c)})
	}
	return hold, nil
}

func detailsOf(c job.GroupChange) (details []string) {
	if c.Action == job.Change && c.DisplayName != "" {
		details = append(details, fmt.Sprintf("describe anew, as %q", c.DisplayName))
	}
	if c.Follows != "" {
		details = append(details, "move a link to "+string(c.Follows))
	}
	list := func(verb string, ids []schema.NetID) {
		if len(ids) > 0 {
			details = append(details, fmt.Sprintf("%s %d: %s", verb, len(ids), strings.Trim(fmt.Sprint(ids), "[]")))
		}
	}
	list("remove", c.Removed)
	list("add", c.Added)
	list("make instructor", c.Promoted)
	list("make student", c.Demoted)
	return details
}

func (b jobBoard) Approve(ctx context.Context, v *directory.View, name, holdID string) error {
	return settleHold(v, holdID, func(author store.Author) error {
		_, err := b.site.ApproveHeldSync(ctx, name, holdID, author)
		return err
	})
}

func (b jobBoard) Reject(ctx context.Context, v *directory.View, name, holdID string) error {
	return settleHold(v, holdID, func(author store.Author) error { return b.site.RejectHeldSync(ctx, name, holdID, author) })
}

func settleHold(v *directory.View, holdID string, settle func(store.Author) error) error {
	author, err := v.AsJobReviewer()
	if err != nil {
		return err
	}
	if holdID == "" { // which would stand for any hold
		return &directory.Error{Code: directory.Unwilling, Message: "the form names no hold"}
	}
	return reviewRefusal(settle(author))
}

// reviewRefusal marks the errors that are for the reviewer to read.
func reviewRefusal(err error) error {
	switch {
	case errors.Is(err, job.ErrNotHeld):
		return &directory.Error{Code: directory.NoSuchObject, Message: err.Error()}
	case errors.Is(err, job.ErrReplaced), errors.Is(err, job.ErrConflict):
		return &directory.Error{Code: directory.Unwilling, Message: err.Error()}
	}
	return err
}
