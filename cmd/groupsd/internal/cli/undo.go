package cli

import (
	"strconv"

	"github.com/spf13/cobra"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
)

// Undo is the command "groupsd undo".
func Undo(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "undo [NUMBER]",
		Short: "Undo a change to a group",
		Long: `Reverse a change, as a new change under your rights of today, in every group that
you manage or only in --group. With no NUMBER, take that group's latest change.
'groupsd history ID --numbers' gives the numbers.

It refuses a setting that has been changed again since, and what a feed did.`,
		Example: "  groupsd undo --group u_rlbob_friends --as rlbob\n  groupsd undo 4711 --as rlbob",
		Args:    cobra.MaximumNArgs(1),
	}
	group := cmd.Flags().String("group", "", "undo it only in the group with this `ID`")
	cmd.RunE = inv.onView(cmd, func(s *session, view *directory.View, args []string) (err error) {
		var id schema.GroupID
		if cmd.Flags().Changed("group") {
			if id, err = s.config.Site().ParseGroup(*group); err != nil {
				return usageErrorf("--group: %w", err)
			}
		} else if len(args) == 0 {
			return usageErrorf("give a change's NUMBER, or --group ID for that group's latest")
		}
		change, what := uint64(0), "the latest change to "+string(id)
		if len(args) > 0 {
			if change, err = strconv.ParseUint(args[0], 10, 64); err != nil || change == 0 {
				return usageErrorf("%.40q is not a change's number; 'groupsd history ID --numbers' gives them", args[0])
			}
			what = "change " + args[0]
		}
		receipt, err := view.Undo(s.ctx, id, change)
		return s.confirm(receipt, err, "undid %s", what)
	})
	return cmd
}
