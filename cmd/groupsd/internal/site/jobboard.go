package site

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/groupsd/groupsd/internal/hold"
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
		status.Notes = append(status.Notes, state.Notes...)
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
	j, err := b.site.Job(b.site.Config, name)
	if err != nil {
		return nil, reviewRefusal(err)
	}
	r, err := j.Show(ctx)
	if err != nil {
		return nil, reviewRefusal(err)
	}
	shown := &jobs.Hold{
		Job: name, ID: r.ID, Ran: r.Started, Reasons: r.Reasons, Meanwhile: r.Meanwhile, OnApproval: r.OnApproval,
		Notes: r.Notes, Effects: r.Effects, Tallies: r.Tallies,
	}
	for _, c := range r.Changes {
		shown.Changes = append(shown.Changes, jobs.Change{Action: c.Action, Kind: c.Kind, Name: c.Name, Details: detailsOf(c)})
	}
	return shown, nil
}

func detailsOf(c Change) []string {
	details := lines(slices.Concat(c.Fields, c.Details))
	for _, l := range c.Lists {
		between := " "
		if l.Spaced {
			between = "; "
		}
		if len(l.Names) > 0 {
			details.addf("%s %d: %s", l.Verb, len(l.Names), strings.Join(l.Names, between))
		}
	}
	return details
}

func (b jobBoard) Approve(ctx context.Context, v *directory.View, name, holdID string) error {
	return b.settle(ctx, v, name, holdID, Job.Approve)
}

func (b jobBoard) Reject(ctx context.Context, v *directory.View, name, holdID string) error {
	return b.settle(ctx, v, name, holdID, Job.Reject)
}

type decision = func(j Job, ctx context.Context, id string, by store.Author) (*Outcome, error)

func (b jobBoard) settle(ctx context.Context, v *directory.View, name, holdID string, decide decision) error {
	author, err := v.AsJobReviewer()
	if err != nil {
		return err
	}
	if holdID == "" { // which would stand for any hold
		return &directory.Error{Code: directory.Unwilling, Message: "the form names no hold"}
	}
	j, err := b.site.Job(b.site.Config, name)
	if err != nil {
		return reviewRefusal(err)
	}
	outcome, err := decide(j, ctx, holdID, author)
	if err == nil && outcome.Unmade != nil {
		return &directory.Error{Code: directory.Unwilling, Message: "approved, but not all was made: " + outcome.Unmade.Error()}
	}
	return reviewRefusal(err)
}

// reviewRefusal marks the errors that are for the reviewer to read.
func reviewRefusal(err error) error {
	_, ofTarget := errors.AsType[targetError](err)
	switch {
	case errors.Is(err, hold.ErrNotHeld), errors.Is(err, job.ErrUnknownJob):
		return &directory.Error{Code: directory.NoSuchObject, Message: err.Error()}
	case errors.Is(err, hold.ErrReplaced), errors.Is(err, hold.ErrConflict):
		return &directory.Error{Code: directory.Unwilling, Message: err.Error()}
	case ofTarget:
		return &directory.Error{Code: directory.Unavailable, Message: err.Error()}
	}
	return err
}
