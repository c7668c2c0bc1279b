package cli

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/groupsd/groupsd/server/directory"
)

func groupListCommand(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "list [PREFIX]",
		Short: "List groups",
		Long:  "List the IDs of all groups, or of those that start with PREFIX, one to a line.",
		Example: `  groupsd group list uw_pavesci --long
  groupsd group list --member rlbob`,
		Args: cobra.MaximumNArgs(1),
	}
	member := cmd.Flags().String("member", "", "only the groups that this `NETID` or app:NAME is in")
	long := cmd.Flags().BoolP("long", "l", false, "add each group's kind, classification and display name")
	deleted := cmd.Flags().Bool("deleted", false, "list the deleted groups that you were an admin of, with the time and number of each deletion")
	overdue := cmd.Flags().Bool("overdue", false, "list the groups, of yours or under your stems, whose review is overdue")
	cmd.MarkFlagsMutuallyExclusive("member", "deleted", "overdue")
	words := cmd.Flags().String("search", "", "only the groups with each of these `WORDS` in their ID, display name or description")
	cmd.MarkFlagsMutuallyExclusive("search", "deleted", "overdue")
	asJSON := jsonFlag(cmd)
	cmd.RunE = inv.onView(cmd, func(s *session, view *directory.View, args []string) (err error) {
		prefix := strings.TrimPrefix(strings.ToLower(strings.Join(args, "")), s.config.Site().URN(""))
		if *overdue {
			return s.printOverdue(view, prefix, *long, *asJSON)
		}
		if *deleted {
			return s.printDeleted(view, prefix, *asJSON)
		}
		var groups []directory.GroupSummary
		if cmd.Flags().Changed("member") {
			groups, err = s.groupsOf(view, *member, prefix)
		} else {
			groups, err = allGroups(view, prefix)
		}
		if err == nil && *words != "" {
			groups, err = withWords(view, groups, *words)
		}
		if err != nil {
			return err
		}
		if *asJSON {
			return s.printJSON(groups)
		}
		s.printGroups(groups, *long)
		return nil
	})
	return cmd
}

func allGroups(view *directory.View, prefix string) ([]directory.GroupSummary, error) {
	groups, err := view.Groups(prefix)
	if err != nil {
		return nil, err
	}
	return slices.AppendSeq([]directory.GroupSummary{}, groups), nil
}

func withWords(view *directory.View, groups []directory.GroupSummary, words string) ([]directory.GroupSummary, error) {
	hits, _, err := view.FindGroups(directory.GroupQuery{Words: words})
	found := map[directory.GroupSummary]bool{}
	for _, hit := range hits {
		found[hit.GroupSummary] = true
	}
	return slices.DeleteFunc(groups, func(g directory.GroupSummary) bool { return !found[g] }), err
}

func (s *session) groupsOf(view *directory.View, member, prefix string) ([]directory.GroupSummary, error) {
	m, err := s.parseSubject(member)
	if err != nil {
		return nil, usageErrorf("--member: %w", err)
	}
	groups, err := view.GroupsOf(m)
	return slices.DeleteFunc(groups, func(g directory.GroupSummary) bool { return !strings.HasPrefix(string(g.ID), prefix) }), err
}

func (s *session) printGroups(groups []directory.GroupSummary, long bool) {
	if len(groups) == 0 {
		s.notef("no groups match")
		return
	}
	var rows [][]string
	if long {
		rows = append(rows, []string{"ID", "KIND", "CLASSIFICATION", "NAME"})
	}
	for _, g := range groups {
		row := []string{string(g.ID)}
		if long {
			row = append(row, g.Kind.String(), g.Classification.String(), g.DisplayName)
		}
		rows = append(rows, row)
	}
	s.table(rows)
}
