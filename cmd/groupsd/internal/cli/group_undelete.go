package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
)

func groupUndeleteCommand(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "undelete ID [NEW]",
		Short: "Bring back a group that was deleted in the last 30 days",
		Long: `Bring back a deleted group with its UUID, gidNumber, history, members, roles and
links. If another group has taken its name, give it a NEW one. A warning names
whatever your rights of today do not let you give it again.`,
		Example: "  groupsd group list --deleted --as rlbob\n  groupsd group undelete u_rlbob_friends --as rlbob",
		Args:    cobra.RangeArgs(1, 2),
	}
	var u directory.Undeletion
	cmd.Flags().Uint64Var(&u.Change, "change", 0, "take the group that the change with this `NUMBER` deleted, not the last of that name")
	cmd.Flags().BoolVar(&u.DropConditions, "drop-conditions", false, "go on without a required or excluded group that is gone, which may let people in")
	cmd.RunE = inv.onGroup(cmd, func(s *session, view *directory.View, id schema.GroupID, args []string) (err error) {
		if u.NewID = id; len(args) > 0 {
			if u.NewID, err = s.config.Site().ParseGroup(args[0]); err != nil {
				return err
			}
		}
		receipt, err := view.Undelete(s.ctx, id, u)
		return s.confirm(receipt, err, "brought back %s", u.NewID)
	})
	return cmd
}

func (s *session) printDeleted(view *directory.View, prefix string, asJSON bool) error {
	groups, err := view.ListDeleted(prefix)
	switch {
	case err != nil:
		return err
	case asJSON:
		return s.printJSON(groups)
	case len(groups) == 0:
		s.notef("no deleted groups match")
		return nil
	}
	rows := [][]string{{"ID", "DELETED", "NUMBER", "RESTORABLE"}}
	for _, g := range groups {
		rows = append(rows, []string{string(g.ID), s.moment(g.Deleted), fmt.Sprint(g.Change), map[bool]string{true: "yes", false: "no"}[g.Restorable]})
	}
	s.table(rows)
	return nil
}
