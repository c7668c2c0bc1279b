package cli

import (
	"github.com/spf13/cobra"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
)

func groupGrantCommand(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "grant ID ROLE MEMBER",
		Short: "Give a role on a group",
		Long: `Give a role to a NetID, app:NAME, group:ID or anyone (any bound caller).

  admin    does everything
  updater  changes and views the members
  creator  creates groups directly under it
  viewer   views the members
  optin    may join
  optout   may leave`,
		Example: `  groupsd group grant uw_pavesci admin rlbob
  groupsd group grant uw_pavesci_lab viewer app:wiki.example.edu --as rlbob`,
		Args:              cobra.ExactArgs(3),
		ValidArgsFunction: completeRole,
	}
	cmd.RunE = inv.onRole(cmd, "%s now has the %s role on %s", func(a directory.Assignment) directory.Edit {
		return directory.Edit{Grant: []directory.Assignment{a}}
	})
	return cmd
}

func groupRevokeCommand(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:               "revoke ID ROLE MEMBER",
		Short:             "Take back a role on a group",
		Example:           "  groupsd group revoke uw_pavesci_lab viewer app:wiki.example.edu --as rlbob",
		Args:              cobra.ExactArgs(3),
		ValidArgsFunction: completeRole,
	}
	cmd.RunE = inv.onRole(cmd, "%s is no longer given the %s role on %s", func(a directory.Assignment) directory.Edit {
		return directory.Edit{Revoke: []directory.Assignment{a}}
	})
	return cmd
}

// onRole returns the RunE of a command that takes ID ROLE MEMBER and makes one edit.
// done is its confirmation, with a %s each for the member, the role and the group.
func (inv *invocation) onRole(cmd *cobra.Command, done string, edit func(directory.Assignment) directory.Edit) runFunc {
	return inv.onGroup(cmd, func(s *session, view *directory.View, id schema.GroupID, args []string) error {
		role, err := schema.ParseRole(args[0])
		if err != nil {
			return usageErrorf("%w", err)
		}
		member, err := s.config.Site().ParseMember(args[1])
		if err != nil {
			return err
		}
		receipt, err := view.EditGroup(s.ctx, id, edit(directory.Assignment{Role: role, Member: member}))
		return s.confirm(receipt, err, done, member, role, id)
	})
}

func completeRole(_ *cobra.Command, args []string, _ string) (names []string, _ cobra.ShellCompDirective) {
	if len(args) == 1 {
		for _, role := range schema.Roles() {
			names = append(names, string(role))
		}
	}
	return names, cobra.ShellCompDirectiveNoFileComp
}
