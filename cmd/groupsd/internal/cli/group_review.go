package cli

import (
	"cmp"
	"strings"

	"github.com/spf13/cobra"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
)

func groupReviewCommand(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "review ID",
		Short: "Confirm that a group's members should still be in it",
		Long: `Record that you confirm a group's direct members and nested groups, less any that
you --remove. --show lists them first, with those who have left or changed
department at the top; give its mark to confirm no one who has come since.`,
		Example: `  groupsd group review uw_pavesci_lab --show --as prof
  groupsd group review uw_pavesci_lab --remove rlbob --as prof`,
		Args: cobra.ExactArgs(1),
	}
	show := cmd.Flags().Bool("show", false, "list the members and the earlier reviews, and confirm nothing")
	remove := cmd.Flags().StringArray("remove", nil, "remove this `MEMBER` in place of confirming it (repeats)")
	mark := cmd.Flags().String("mark", "", "refuse unless the members are those that --show gave this `MARK`")
	cmd.MarkFlagsMutuallyExclusive("show", "remove")
	asJSON := jsonFlag(cmd)
	cmd.RunE = inv.onGroup(cmd, func(s *session, view *directory.View, id schema.GroupID, _ []string) error {
		var receipt directory.Receipt
		if !*show {
			members, err := parseEach(*remove, s.config.Site().ParseMember)
			if err != nil {
				return usageErrorf("--remove: %w", err)
			}
			if receipt, err = view.Confirm(s.ctx, id, *mark, members); err != nil {
				return err
			}
		}
		sheet, err := view.ReviewSheet(id)
		switch {
		case err != nil:
			return err
		case *asJSON:
			return s.printJSON(sheet)
		case *show:
			s.printSheet(sheet)
			return nil
		}
		return s.confirm(receipt, nil, "confirmed the members of %s: %s", id, cmp.Or(strings.Join(sheet.Confirmations[0].Members, ", "), "none"))
	})
	return cmd
}

func (s *session) printSheet(sheet *directory.ReviewSheet) {
	rows := [][]string{{"MEMBER", "NAME", "DEPARTMENT", "CONCERN"}}
	for _, m := range sheet.Members {
		rows = append(rows, []string{m.Member.String(), m.Name, m.Department, string(m.Concern)})
	}
	s.table(rows)
	s.linef("mark: %s", sheet.Mark)
	for _, c := range sheet.Confirmations {
		s.linef("%s confirmed at %s: %s", c.By, s.moment(c.Time), cmp.Or(strings.Join(c.Members, ", "), "none"))
	}
}

func (s *session) printOverdue(view *directory.View, prefix string, long, asJSON bool) error {
	overdue, err := view.OverdueGroups(prefix)
	if err != nil {
		return err
	}
	if asJSON {
		return s.printJSON(overdue)
	}
	var groups []directory.GroupSummary
	for _, g := range overdue {
		groups = append(groups, g.GroupSummary)
	}
	s.printGroups(groups, long)
	return nil
}
