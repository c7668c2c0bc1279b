package cli

import (
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/site"
	"github.com/groupsd/groupsd/sync/feed"
	"github.com/groupsd/groupsd/sync/job"
)

// Feed is the command "groupsd feed".
func Feed(inv *invocation) *cobra.Command {
	show := &cobra.Command{
		Use:   "show FEED",
		Short: "Print a feed's first rows as they are understood",
		Long: `Print where each column comes from, the first rows as [feeds] shapes them, the
first that are left out and why, and what else the feed's job would skip.
It changes nothing. A workforce feed's values are masked.`,
		Example: "  groupsd feed show enrollments\n  groupsd feed show workforce/payroll --rows 3",
		Args:    cobra.ExactArgs(1),
	}
	rows := show.Flags().Int("rows", 10, "print at most `N` rows of each kind")
	asJSON := jsonFlag(show)
	show.RunE = inv.onSite(func(s *session, args []string) error {
		if *rows < 0 {
			return usageErrorf("--rows cannot be negative")
		}
		return s.showFeed(&feed.Sample{Feed: args[0], Limit: *rows}, *asJSON)
	})
	cmd := &cobra.Command{Use: "feed", Short: "See how a feed is understood", Example: "  groupsd feed show enrollments"}
	cmd.AddCommand(show)
	return cmd
}

func (s *session) showFeed(sample *feed.Sample, asJSON bool) error {
	runner, err := s.site.CheckedRunner(s.config)
	if err != nil {
		return err
	}
	at := slices.IndexFunc(runner.Jobs, func(j job.Job) bool { return slices.Contains(j.Feeds(), sample.Feed) })
	if at < 0 {
		return usageErrorf("%.40q is not a feed: use %s", sample.Feed, strings.Join(site.FeedsOf(runner), ", "))
	}
	report := runner.Run(s.ctx, runner.Jobs[at:at+1], job.Options{DryRun: true, Sample: sample})[0]
	switch {
	case sample.Summary == nil && sample.Failure != nil:
		return sample.Failure
	case sample.Summary == nil:
		return errors.New(sample.Feed + " is missing from " + site.FeedsDir(s.site.Dir))
	case asJSON:
		return s.printJSON(sample)
	}
	s.printSample(sample)
	for _, skip := range report.Skipped {
		s.notef("the %s job would skip %s: %d", report.Job, skip.What, skip.Count)
	}
	for _, warning := range report.Warnings {
		s.notef("warning: %s", warning)
	}
	if report.Result == job.Failed {
		s.notef("warning: the %s job would fail: %s", report.Job, report.Error)
	}
	return nil
}

func (s *session) printSample(sample *feed.Sample) {
	read := sample.Summary
	s.linef("%s: %d rows understood, %d left out by feeds.where, %d invalid", read.Name, read.Rows-read.Invalid, read.Excluded, read.Invalid)
	header := []string{"line"}
	for _, c := range sample.Columns {
		header = append(header, c.Name)
		if c.Computed {
			s.linef("  %s = %s", c.Name, strings.Join(strings.Fields(c.From), " "))
		} else if c.From != c.Name {
			s.linef("  %s is the column %q", c.Name, c.From)
		}
	}
	if len(sample.Ignored) > 0 {
		s.linef("  ignored: %s", strings.Join(sample.Ignored, ", "))
	}
	table := func(rows []feed.SampleRow, last string) {
		lines := [][]string{append(slices.Clip(header), last)}
		for _, row := range rows {
			lines = append(lines, slices.Concat([]string{strconv.Itoa(row.Line)}, row.Cells, []string{row.Why}))
		}
		if len(rows) > 0 {
			s.print("\n")
			s.table(lines)
		}
	}
	table(sample.Rows, "")
	table(sample.LeftOut, "left out because")
	for _, note := range read.Notes {
		s.notef("note: %s", note)
	}
}
