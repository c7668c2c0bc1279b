package cli

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
)

func personOffboardCommand(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "offboard NETID",
		Short: "Remove a person's memberships and roles wherever you have the right",
		Long: `Remove a person's direct memberships, later starts, graces and roles from every
group that you manage, in one change that 'groupsd undo' reverses. Under your stems
you also become an admin of the groups that they were an admin of.

They stay in a group that an exclusion counts on, and keep the groups of their own
stem unless --stem names it. What the feeds give them is not changed.`,
		Example: "  groupsd person offboard rlbob --stem uw_pavesci --dry-run --as prof",
		Args:    cobra.ExactArgs(1),
	}
	stem := cmd.Flags().String("stem", "", "only in the group with this `ID` and those under it")
	heir := cmd.Flags().String("to", "", "hand the groups that would have no admin to this `MEMBER`, not to yourself")
	dryRun := cmd.Flags().Bool("dry-run", false, "show what would change, and change nothing")
	asJSON := jsonFlag(cmd)
	cmd.RunE = inv.onView(cmd, func(s *session, view *directory.View, args []string) (err error) {
		o := directory.Offboarding{DryRun: *dryRun}
		if o.Person, err = schema.ParseNetID(args[0]); err != nil {
			return err
		}
		if cmd.Flags().Changed("stem") {
			if o.Stem, err = s.config.Site().ParseGroup(*stem); err != nil {
				return usageErrorf("--stem: %w", err)
			}
		}
		if cmd.Flags().Changed("to") {
			o.Heir = new(schema.Member)
			if *o.Heir, err = s.config.Site().ParseMember(*heir); err != nil {
				return usageErrorf("--to: %w", err)
			}
		}
		done, err := view.Offboard(s.ctx, o)
		switch {
		case err != nil:
			return err
		case *asJSON:
			return s.printJSON(done)
		case len(done.Partings) == 0:
			return s.confirm(done.Receipt, nil, "%s has nothing that you can remove", o.Person)
		}
		if s.printPartings(done.Partings); o.DryRun {
			return s.confirm(done.Receipt, nil, "nothing was changed")
		}
		return s.confirm(done.Receipt, nil, "offboarded %s; 'groupsd undo %d' reverses that", o.Person, done.Change)
	})
	return cmd
}

func (s *session) printPartings(partings []directory.Parting) {
	rows := [][]string{{"GROUP", "LOSES", "NEW ADMIN"}}
	for _, p := range partings {
		var lost []string
		if p.Member {
			lost = append(lost, "membership")
		}
		for _, role := range p.Roles {
			lost = append(lost, string(role))
		}
		row := []string{string(p.Group), strings.Join(lost, ", "), ""}
		if p.Heir != nil {
			row[2] = p.Heir.String()
		}
		rows = append(rows, row)
	}
	s.table(rows)
}
