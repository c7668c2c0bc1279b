package cli

import "github.com/spf13/cobra"

// Check is the command "groupsd check".
func Check(inv *invocation) *cobra.Command {
	return &cobra.Command{
		Use:   "check",
		Short: "Verify the database and its indexes",
		Long: `Read the whole database, verify every page and record, and compare the
memberships and indexes that are served with those that the records give.
Reads go on meanwhile; changes wait.`,
		Example: "  groupsd check",
		Args:    cobra.NoArgs,
		RunE: inv.onSite(func(s *session, _ []string) error {
			snap, err := s.site.Store.Check(s.ctx)
			if err == nil {
				s.linef("ok: %s", describeContent(snap))
			}
			return err
		}),
	}
}
