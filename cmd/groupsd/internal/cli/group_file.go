package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/groupsd/groupsd/internal/namelist"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
)

// listFile holds the flags by which a command takes its members from a file.
type listFile struct {
	cmd          *cobra.Command
	path, column string
	dryRun, skip bool
}

func listFileFlags(cmd *cobra.Command) *listFile {
	f := &listFile{cmd: cmd}
	cmd.Flags().StringVar(&f.path, "file", "", "take the members from this CSV, xlsx or text `FILE`; - is standard input")
	cmd.Flags().StringVar(&f.column, "column", "", "with --file: the heading or number of the `COLUMN` that names people, or all (default: find it)")
	cmd.Flags().BoolVar(&f.dryRun, "dry-run", false, "with --file: show by name what would be done, and change nothing")
	cmd.Flags().BoolVar(&f.skip, "skip-unknown", false, "with --file: go on without those who are not found or cannot be added")
	cmd.Args = func(cmd *cobra.Command, args []string) error {
		switch {
		case f.given() && len(args) > 1:
			return errors.New("give either members or --file")
		case f.given():
			return cobra.ExactArgs(1)(cmd, args)
		case f.column != "" || f.dryRun || f.skip:
			return errors.New("--column, --dry-run and --skip-unknown go with --file")
		}
		return cobra.MinimumNArgs(2)(cmd, args)
	}
	return f
}

func (f *listFile) given() bool { return f.cmd.Flags().Changed("file") }

// onGroup is like [invocation.onGroup], and gives body the file as its standard input.
func (f *listFile) onGroup(inv *invocation, body groupFunc) runFunc {
	return inv.onSiteVia(func(_ context.Context, _ []string, run runOnSite) error {
		if !f.given() || f.path == "-" {
			return run(inv.Stdin, inv.Stdout)
		}
		file, err := os.Open(f.path)
		if err != nil {
			return err
		}
		defer file.Close()
		return run(file, inv.Stdout)
	}, withView(f.cmd, withGroup(body)))
}

// accept stands in for the person who would read a preview.
func (f *listFile) accept(plan *directory.ListPlan) error {
	passed := len(plan.With(directory.EntryNotFound, directory.EntryBarred))
	switch {
	case plan.Doubt != "":
		return fmt.Errorf("%s; choose one with --column", plan.Doubt)
	case passed == len(plan.Entries):
		return errors.New(strings.Join(append([]string{"nothing was changed, since the list names no one."}, plan.Passed()...), " "))
	case passed > 0 && !f.skip:
		return fmt.Errorf("nothing was changed. %s Correct the list, or give --skip-unknown", strings.Join(plan.Passed(), " "))
	}
	return nil
}

func (f *listFile) run(s *session, view *directory.View, id schema.GroupID, action directory.ListAction, times directory.Edit) error {
	list, err := namelist.Read(s.Stdin)
	if err != nil {
		return fmt.Errorf("%s: %w", f.path, err)
	}
	change := directory.ListChange{Action: action, List: list, Column: f.column, From: times.From, Until: times.Until, Grace: times.Grace}
	var plan *directory.ListPlan
	var receipt directory.Receipt
	verdict := "changed"
	if f.dryRun {
		verdict = "would change"
		plan, receipt, err = view.PreviewList(id, change)
	} else {
		plan, receipt, err = view.ApplyList(s.ctx, id, change, f.accept)
	}
	if err != nil {
		return err
	}
	s.printPlan(plan)
	return s.confirm(receipt, nil, "%s %s: %d added, %d removed, %d given new times", verdict, id,
		len(plan.With(directory.EntryAdded)), len(plan.With(directory.EntryRemoved)), len(plan.With(directory.EntryRenewed)))
}

func (s *session) printPlan(plan *directory.ListPlan) {
	if len(plan.Columns) > 1 {
		s.notef("read column %s", plan.Column)
	}
	for _, note := range []string{plan.Note, plan.Doubt} {
		if note != "" {
			s.notef("warning: %s", note)
		}
	}
	var rows [][]string
	for _, entry := range plan.Entries {
		rows = append(rows, []string{string(entry.Outcome), cmp.Or(entry.Member.String(), entry.Text), entry.Name, entry.Department, entry.Note})
	}
	s.table(rows)
}

func groupReplaceCommand(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "replace ID --file FILE",
		Short: "Make a group's direct people those in a file",
		Long: `Add those in the file, and remove the other people who were added directly.
Nested groups and applications stay, and so do the ends of those who stay.`,
		Example: "  groupsd group replace uw_pavesci_lab --file roster.xlsx --dry-run",
	}
	file := listFileFlags(cmd)
	cmd.Args = cobra.ExactArgs(1)
	_ = cmd.MarkFlagRequired("file") // fails only for an unknown flag
	cmd.RunE = file.onGroup(inv, func(s *session, view *directory.View, id schema.GroupID, _ []string) error {
		return file.run(s, view, id, directory.ReplaceList, directory.Edit{})
	})
	return cmd
}
