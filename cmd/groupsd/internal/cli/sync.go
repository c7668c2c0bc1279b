package cli

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/harmless"
	"github.com/groupsd/groupsd/cmd/groupsd/internal/site"
	"github.com/groupsd/groupsd/sync/job"
)

// Sync is the command "groupsd sync".
func Sync(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "sync [JOB...]",
		Short: "Bring people and groups in step with the feeds",
		Long: `Run the named jobs, or every job whose feeds exist or that has run before. Each
job applies whole or not at all. One that would change too much, or whose feeds
are old or damaged, is held for review (see 'groupsd held'), and the command
then exits with status 3.`,
		Example: "  groupsd sync\n  groupsd sync course --as-of 2027-01-04 --dry-run",
	}
	asOf := cmd.Flags().String("as-of", "", "take this `date` (YYYY-MM-DD) as today")
	dryRun := cmd.Flags().Bool("dry-run", false, "say what would happen, and change nothing")
	asJSON := jsonFlag(cmd)
	cmd.RunE = inv.onSite(func(s *session, names []string) error {
		opts := job.Options{DryRun: *dryRun}
		if cmd.Flags().Changed("as-of") {
			var err error
			if opts.AsOf, err = time.Parse(time.DateOnly, *asOf); err != nil || opts.AsOf.IsZero() {
				return usageErrorf("--as-of: %.40q is not a date such as 2027-01-04", *asOf)
			}
		}
		return s.sync(names, opts, *asJSON)
	})
	return cmd
}

// sync runs jobs, prints their reports, and returns the error that gives the exit status.
func (s *session) sync(names []string, opts job.Options, asJSON bool) error {
	runner, err := s.site.CheckedRunner(s.config)
	if err != nil {
		return err
	}
	jobs, err := runner.Choose(names...)
	if errors.Is(err, job.ErrUnknownJob) {
		return usageErrorf("%w", err)
	}
	if err != nil {
		return err
	}
	if strays := site.Strays(runner); len(strays) > 0 {
		s.notef("warning: no job reads %s in %s", strings.Join(strays, ", "), site.FeedsDir(s.site.Dir))
	}
	if len(jobs) == 0 {
		return fmt.Errorf("there are no feeds in %s; start with people.csv", site.FeedsDir(s.site.Dir))
	}
	s.advise()
	progress := progressLine{inv: s.invocation, since: time.Now()}
	if s.StderrIsTerminal {
		opts.Progress = progress.show
	}
	opts.Done = func(r *job.Report) {
		progress.clear()
		if !asJSON {
			s.printReport(r)
		}
	}
	reports := runner.Run(s.ctx, jobs, opts)
	if asJSON {
		err = s.printJSON(reports)
	}
	if outcome := outcomeOf(reports); outcome != nil {
		return cmp.Or(s.ctx.Err(), outcome)
	}
	if len(reports) < len(jobs) {
		return s.ctx.Err()
	}
	return err
}

// outcomeOf ranks a failure above a hold.
func outcomeOf(reports []*job.Report) error {
	var troubles []string
	status := exitHeld
	for _, r := range reports {
		switch {
		case r.Result == job.Failed:
			status, troubles = exitFailed, append(troubles, r.Job+" failed: "+r.Error)
		case r.Result == job.Held && r.DryRun:
			troubles = append(troubles, r.Job+" would be held")
		case r.Result == job.Held:
			troubles = append(troubles, heldNotice(r.Job))
		}
	}
	if len(troubles) == 0 {
		return nil
	}
	return &exitError{status, errors.New(strings.Join(troubles, "\n"))}
}

// progressPause keeps short runs quiet.
const progressPause = 200 * time.Millisecond

// progressLine rewrites one line of a terminal.
type progressLine struct {
	inv   *invocation
	since time.Time
	shown bool
}

func (p *progressLine) show(name, activity string) {
	if p.shown || time.Since(p.since) >= progressPause {
		fmt.Fprintf(p.inv.Stderr, "\r\x1b[K%s: %s", name, harmless.Line(activity))
		p.shown = true
	}
}

func (p *progressLine) clear() {
	if p.shown {
		fmt.Fprint(p.inv.Stderr, "\r\x1b[K")
	}
	p.since, p.shown = time.Now(), false
}
