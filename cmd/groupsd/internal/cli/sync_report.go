package cli

import (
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
	inv.printAccount(r.Reasons, site.Account(r))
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

func (inv *invocation) printAccount(reasons, account []string) {
	for _, reason := range reasons {
		inv.linef("  held because %s", reason)
	}
	inv.printSome(account, len(account), "")
}
