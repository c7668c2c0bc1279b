package cli

import (
	"github.com/spf13/cobra"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
)

// Why is the command "groupsd why".
func Why(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "why ID NETID",
		Short: "Explain why someone is in a group, or is not",
		Long: `Print each path by which a person, or app:NAME, is in a group. For a non-member,
print what is missing or what excludes them. Either answer exits with 0.`,
		Example: "  groupsd why uw_pavesci_lab ann\n  groupsd why uw_pavesci_lab ann --as rlbob --json",
		Args:    cobra.ExactArgs(2),
	}
	asJSON := jsonFlag(cmd)
	cmd.RunE = inv.onGroup(cmd, func(s *session, view *directory.View, id schema.GroupID, args []string) error {
		m, err := s.parseSubject(args[0])
		if err != nil {
			return err
		}
		why, err := view.Why(id, m)
		if err != nil {
			return err
		}
		if *asJSON {
			return s.printJSON(why)
		}
		s.linef("%s", why.Verdict())
		for _, path := range why.Paths {
			for i, hop := range path.Hops {
				path.Hops[i].Until = hop.Until.In(s.config.Location())
			}
			s.linef("  path      %s", path)
		}
		for _, obstacle := range why.Obstacles {
			s.linef("  obstacle  %s", obstacle)
		}
		return nil
	})
	return cmd
}
