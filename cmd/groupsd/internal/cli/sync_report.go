package cli

import (
	"fmt"
	"strings"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/site"
	"github.com/groupsd/groupsd/sync/job"
)

// printReport writes a run's result to standard output, and what should be
// mended in its feeds to standard error.
func (inv *invocation) printReport(r *job.Report) {
	for _, remark := range site.Remarks(r) {
		inv.notef("%s", remark)
	}
	inv.linef("%s: %s", r.Job, headlineOf(r))
	inv.printAccount(r)
	inv.printSome(site.Effects(r), reviewNames, "--json")
}

// printSome indents the first lines, and names the flag that gives the rest.
func (inv *invocation) printSome(lines []string, most int, flag string) {
	for i, line := range lines {
		if i == most {
			inv.linef("  and %d more, which %s lists", len(lines)-i, flag)
			return
		}
		inv.linef("  %s", line)
	}
}

func headlineOf(r *job.Report) string {
	switch {
	case r.MaybeMade:
		return "not confirmed; 'groupsd status' will show whether it was applied"
	case r.Result == job.Failed:
		return "failed; nothing was changed"
	case r.DryRun && r.Result == job.Unchanged:
		return "unchanged (dry run)"
	case r.DryRun:
		return "would be " + string(r.Result) + " (dry run)"
	case r.Result == job.Held && r.AppliedAtOnce != nil:
		return "held; only what cannot wait was applied"
	case r.Result == job.Held:
		return "held; nothing was applied"
	}
	return string(r.Result)
}

func (inv *invocation) printAccount(r *job.Report) {
	for _, reason := range r.Reasons {
		inv.linef("  held because %s", reason)
	}
	for _, urgent := range r.AppliedAtOnce {
		inv.linef("  %s, which do not wait: %d", urgent.What, urgent.Count)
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
		inv.linef("  %s: %s", kind.name, strings.Join(counts, ", "))
	}
	if r.LinksMoved > 0 {
		inv.linef("  links: %d moved to a successor", r.LinksMoved)
	}
	if r.Renamed > 0 {
		inv.linef("  NetIDs: %d changed", r.Renamed)
	}
	if r.Suppressions.Removed > 0 {
		inv.linef("  suppressions: %d lifted", r.Suppressions.Removed)
	}
	for _, f := range r.Feeds {
		if f.Invalid > 0 {
			inv.linef("  skipped invalid rows of %s: %d", f.Name, f.Invalid)
		}
	}
	for _, skip := range r.Skipped {
		inv.linef("  skipped %s: %d", skip.What, skip.Count)
	}
}
