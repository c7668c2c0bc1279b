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
	cmd.RunE = inv.onGroup(cmd, func(s *session, view *directory.View, id schema.GroupID, args []string) error {
		a, err := s.parseAssignment(args[0], args[1])
		if err != nil {
			return err
		}
		receipt, err := view.EditGroup(s.ctx, id, directory.Edit{Grant: []directory.Assignment{a}})
		return s.confirm(receipt, err, "%s now has the %s role on %s", a.Member, a.Role, id)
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
	cmd.RunE = inv.onGroup(cmd, func(s *session, view *directory.View, id schema.GroupID, args []string) error {
		a, err := s.parseAssignment(args[0], args[1])
		if err != nil {
			return err
		}
		receipt, err := view.EditGroup(s.ctx, id, directory.Edit{Revoke: []directory.Assignment{a}})
		return s.confirm(receipt, err, "%s is no longer given the %s role on %s", a.Member, a.Role, id)
	})
	return cmd
}

func (s *session) parseAssignment(role, member string) (a directory.Assignment, err error) {
	if a.Role, err = schema.ParseRole(role); err != nil {
		return a, usageErrorf("%w", err)
	}
	a.Member, err = s.config.Site().ParseMember(member)
	return a, err
}

func completeRole(_ *cobra.Command, args []string, _ string) (names []string, _ cobra.ShellCompDirective) {
	if len(args) == 1 {
		for _, role := range schema.Roles() {
			names = append(names, string(role))
		}
	}
	return names, cobra.ShellCompDirectiveNoFileComp
}
