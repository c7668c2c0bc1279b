package cli

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
)

// Group is the command "groupsd group".
func Group(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "group",
		Short: "Make, change and inspect groups",
		Long: `Make, change and inspect groups. ID is a group's ID or its URN. MEMBER is a
NetID, app:NAME or group:ID.`,
		Example: `  groupsd group create u_rlbob_friends --as rlbob
  groupsd group add u_rlbob_friends ann group:u_rlbob_family --as rlbob
  groupsd group show u_rlbob_friends`,
	}
	cmd.AddCommand(
		groupListCommand(inv), groupShowCommand(inv),
		groupCreateCommand(inv), groupSetCommand(inv), groupRenameCommand(inv), groupDeleteCommand(inv),
		groupUndeleteCommand(inv), groupReviewCommand(inv), groupCutCommand(inv),
		groupAddCommand(inv), groupRemoveCommand(inv), groupReplaceCommand(inv), groupGrantCommand(inv), groupRevokeCommand(inv),
	)
	return cmd
}

// namingFlags adds --exception and --top-level to cmd.
func namingFlags(cmd *cobra.Command) func() directory.Naming {
	exception := cmd.Flags().Bool("exception", false, "give a name outside the naming plan, such as xyz-team; it can never be a stem")
	topLevel := cmd.Flags().Bool("top-level", false, "make a new top-level stem")
	cmd.MarkFlagsMutuallyExclusive("exception", "top-level")
	return func() directory.Naming {
		switch {
		case *exception:
			return directory.Exception
		case *topLevel:
			return directory.TopLevel
		}
		return directory.UnderStem
	}
}

func groupCreateCommand(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "create ID",
		Short: "Create a group",
		Long: `Create a group under a stem that exists. That takes the admin or creator role on
the stem, and with --as the creator becomes the group's admin. A person's stem,
u_NETID, comes into being on first use.

--exception, --top-level and --rule are for service administrators.`,
		Example: `  groupsd group create u_rlbob_friends --as rlbob --display-name "Bob's friends"
  groupsd group create uw_pavesci
  groupsd group create xyz-team --exception
  groupsd group create uw_pavesci_staff --rule 'department == "Pavement Science"'`,
		Args: cobra.ExactArgs(1),
	}
	naming, settings := namingFlags(cmd), newGroupSettings(cmd)
	cmd.RunE = inv.onGroup(cmd, func(s *session, view *directory.View, id schema.GroupID, _ []string) error {
		edit, err := settings.edit(s.config.Site())
		if err != nil {
			return err
		}
		receipt, err := view.CreateGroup(s.ctx, id, naming(), edit)
		return s.confirm(receipt, err, "created %s", id)
	})
	return cmd
}

func groupRenameCommand(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "rename ID NEW",
		Short: "Rename a group and those under it",
		Long: `Rename a group, and carry along those under it. It keeps its UUID, members,
grants and history. Its DN changes, so clients that name it must follow.`,
		Example: "  groupsd group rename u_rlbob_friends u_rlbob_pals --as rlbob",
		Args:    cobra.ExactArgs(2),
	}
	naming := namingFlags(cmd)
	cmd.RunE = inv.onGroup(cmd, func(s *session, view *directory.View, id schema.GroupID, args []string) error {
		newID, err := s.config.Site().ParseGroup(args[0])
		if err != nil {
			return err
		}
		receipt, err := view.RenameGroup(s.ctx, id, newID, naming())
		return s.confirm(receipt, err, "renamed %s to %s", id, newID)
	})
	return cmd
}

func groupDeleteCommand(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "delete ID",
		Short: "Delete a group that has none under it and that none draws on",
		Example: `  groupsd group delete u_rlbob_friends --as rlbob
  groupsd group delete u_rlbob_friends --cut --as rlbob`,
		Args: cobra.ExactArgs(1),
	}
	cut := cmd.Flags().Bool("cut", false, "first cut off every group that uses it, as 'group cut' does")
	cmd.RunE = inv.onGroup(cmd, func(s *session, view *directory.View, id schema.GroupID, _ []string) error {
		remove := view.DeleteGroup
		if *cut {
			remove = view.CutAndDeleteGroup
		}
		receipt, err := remove(s.ctx, id)
		return s.confirm(receipt, err, "deleted %s", id)
	})
	return cmd
}

func groupCutCommand(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "cut ID OTHER",
		Short: "Stop another group from using a group",
		Long: `Remove every link and role by which OTHER uses ID. That takes the admin role on
ID, and none on OTHER. 'group show ID' lists its users.

A cut lets no one in. If OTHER excluded ID, today's members of ID stay out of it;
if it required ID, it has no members. Its admins can then remove the condition.`,
		Example: "  groupsd group cut u_rlbob_friends u_ann_copy --as rlbob",
		Args:    cobra.ExactArgs(2),
	}
	cmd.RunE = inv.onGroup(cmd, func(s *session, view *directory.View, id schema.GroupID, args []string) error {
		other, err := s.config.Site().ParseGroup(strings.TrimPrefix(args[0], "group:"))
		if err != nil {
			return err
		}
		receipt, err := view.CutGroup(s.ctx, id, other)
		return s.confirm(receipt, err, "%s no longer uses %s", other, id)
	})
	return cmd
}
