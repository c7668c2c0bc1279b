package cli

import (
	"github.com/spf13/cobra"

	"github.com/groupsd/groupsd/schema"
)

// Person is the command "groupsd person".
func Person(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:     "person",
		Short:   "Find or offboard a person, or change their NetID",
		Example: "  groupsd person offboard rlbob --dry-run\n  groupsd person rename rlbob rbobson",
	}
	cmd.AddCommand(personOffboardCommand(inv), &cobra.Command{
		Use:   "rename OLD NEW",
		Short: "Give a person another NetID, and keep all that they have",
		Long: `Give a person another NetID. They keep their UUID, memberships, roles, exclusions
and groups, whose IDs stay as they are.

Run it before the people feed changes; until then the feed's row for OLD is read
as theirs. If a sync has already dropped OLD and added NEW, it joins the two.
A feed with a person_id column makes this needless.`,
		Example: "  groupsd person rename rlbob rbobson",
		Args:    cobra.ExactArgs(2),
		RunE: inv.onSite(func(s *session, args []string) error {
			ids, err := parseEach(args, schema.ParseNetID)
			if err != nil {
				return err
			}
			receipt, err := s.operator().RenamePerson(s.ctx, ids[0], ids[1])
			return s.confirm(receipt, err, "renamed %s to %s", ids[0], ids[1])
		}),
	}, personFindCommand(inv))
	return cmd
}
