package site

import (
	"fmt"
	"strings"

	"github.com/groupsd/groupsd/server/web/jobs"
	"github.com/groupsd/groupsd/sync/job"
)

// Account counts what a run changes and what it leaves out.
func Account(r *job.Report) []string {
	var account lines
	for _, urgent := range r.AppliedAtOnce {
		account.addf("%s, which do not wait: %d", urgent.What, urgent.Count)
	}
	for _, kind := range []struct {
		name string
		job.Tally
	}{{"people", r.People}, {"groups", r.Groups}, {"memberships", r.Memberships}, {"records", r.Records}} {
		if kind.Tally == (job.Tally{Before: kind.Before}) {
			continue
		}
		counts := []string{fmt.Sprintf("%d added", kind.Added)}
		if kind.Changed > 0 {
			counts = append(counts, fmt.Sprintf("%d changed", kind.Changed))
		}
		counts = append(counts, fmt.Sprintf("%d removed", kind.Removed))
		if kind.Expired > 0 {
			counts = append(counts, fmt.Sprintf("%d expired", kind.Expired))
		}
		account.addf("%s: %s", kind.name, strings.Join(counts, ", "))
	}
	if r.LinksMoved > 0 {
		account.addf("links: %d moved to a successor", r.LinksMoved)
	}
	if r.Renamed > 0 {
		account.addf("NetIDs: %d changed", r.Renamed)
	}
	if r.Suppressions.Removed > 0 {
		account.addf("suppressions: %d lifted", r.Suppressions.Removed)
	}
	for _, f := range r.Feeds {
		if f.Invalid > 0 {
			account.addf("skipped invalid rows of %s: %d", f.Name, f.Invalid)
		}
	}
	for _, skip := range r.Skipped {
		account.addf("skipped %s: %d", skip.What, skip.Count)
	}
	return account
}

// Remarks lists what should be mended in the feeds of a run.
func Remarks(r *job.Report) (remarks []string) {
	for _, f := range r.Feeds {
		for _, note := range f.Notes {
			remarks = append(remarks, "note: "+note.String())
		}
		for _, problem := range f.Problems {
			remarks = append(remarks, "invalid: "+problem.String())
		}
		if more := f.Invalid - len(f.Problems); more > 0 {
			remarks = append(remarks, fmt.Sprintf("invalid: %s: %d more rows", f.Name, more))
		}
	}
	for _, warning := range r.Warnings {
		remarks = append(remarks, "warning: "+warning)
	}
	if r.MoreWarnings > 0 {
		remarks = append(remarks, fmt.Sprintf("warning: %d more", r.MoreWarnings))
	}
	return remarks
}

// Effects words what a run would do to the self-service groups.
func Effects(r *job.Report) (lines []string) {
	for _, e := range r.Effects {
		lines = append(lines, fmt.Sprintf("self-service group %s has %d, would lose %d and gain %d", e.ID, e.Before, e.Lost, e.Gained))
	}
	return lines
}

func talliesOf(r *job.Report) (tallies []jobs.Tally) {
	tally := func(what string, t job.Tally) {
		if t != (job.Tally{Before: t.Before}) {
			tallies = append(tallies, jobs.Tally{What: what, Before: t.Before, Added: t.Added, Changed: t.Changed, Removed: t.Removed + t.Expired})
		}
	}
	tally("People", r.People)
	tally("Groups", r.Groups)
	tally("Members", r.Memberships)
	tally("Records", r.Records)
	tally("Privacy", r.Suppressions)
	return tallies
}

func syncChanges(r *job.Review) (changes []Change) {
	for _, c := range r.PersonChanges {
		changes = append(changes, Change{Action: string(c.Action), Kind: "person", Name: string(c.NetID), Fields: c.Fields})
	}
	for _, c := range r.GroupChanges {
		var details lines
		if c.Action == job.Change && c.DisplayName != "" {
			details.addf("describe anew, as %q", c.DisplayName)
		}
		if c.NewID != "" {
			details.addf("to %s", c.NewID)
		}
		for _, viewer := range c.Granted {
			details.addf("let %s view it", viewer)
		}
		for _, viewer := range c.Revoked {
			details.addf("stop %s viewing it", viewer)
		}
		if c.Follows != "" {
			details.addf("move a link to %s", c.Follows)
		}
		changes = append(changes, Change{Action: string(c.Action), Kind: "group", Name: string(c.ID), Details: details, Lists: []List{
			listOf("remove", c.Removed), listOf("add", c.Added), listOf("make instructor", c.Promoted), listOf("make student", c.Demoted),
		}})
	}
	return changes
}
