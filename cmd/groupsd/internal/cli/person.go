package cli

import (
	"github.com/spf13/cobra"

	"github.com/groupsd/groupsd/internal/personid"
	"github.com/groupsd/groupsd/schema"
)

// Person is the command "groupsd person".
func Person(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:     "person",
		Short:   "Find or offboard a person, change their NetID, or answer for a changed person_id",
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
	cmd.AddCommand(
		verdictCommand(inv, personid.Same, "Say that a changed person_id is the same person's", "They keep all that they have."),
		verdictCommand(inv, personid.Different, "Say that a changed person_id is someone else's",
			"The NetID's new holder inherits nothing, and the earlier one ends for good,\nunless the feed gives them another NetID."))
	return cmd
}

func verdictCommand(inv *invocation, verdict personid.Verdict, short, result string) *cobra.Command {
	cmd := &cobra.Command{
		Use:   string(verdict) + " NETID...",
		Short: short,
		Long: short + ".\n" + result + `

A row that keeps a NetID and a name and has another person_id waits for this
answer; 'groupsd status' lists them. The next people sync acts on it.`,
		Example: "  groupsd person " + string(verdict) + " rlbob",
		Args:    cobra.ArbitraryArgs,
	}
	all := cmd.Flags().Bool("all", false, "answer for everyone who waits and has no answer yet")
	cmd.RunE = inv.onSite(func(s *session, args []string) error {
		if *all == (len(args) > 0) {
			return usageErrorf("give either NetIDs or --all")
		}
		ids, err := parseEach(args, schema.ParseNetID)
		if err != nil {
			return err
		}
		count, err := personid.Decide(s.ctx, s.site.Store, verdict, ids)
		if err == nil {
			s.linef("answered %q for %d; the next people sync applies it", verdict, count)
		}
		return err
	})
	return cmd
}
