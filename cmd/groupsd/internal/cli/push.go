package cli

import (
	"errors"

	"github.com/spf13/cobra"
)

// Push is the command "groupsd push".
func Push(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "push",
		Short: "Bring Active Directory in step with the groups",
		Long: `Compare every group that [push] lets out with its copy in Active Directory, and
write the difference. A mass removal is held for review (see 'groupsd held'), and
the command then exits with status 3. A server does the same for each change.`,
		Example: "  groupsd push --dry-run\n  groupsd push",
		Args:    cobra.NoArgs,
	}
	dryRun := cmd.Flags().Bool("dry-run", false, "say what would happen, and change nothing")
	all := cmd.Flags().Bool("all", false, "shorten no list")
	asJSON := jsonFlag(cmd)
	cmd.RunE = inv.onSite(func(s *session, _ []string) error {
		outcome, err := s.site.Push(s.ctx, s.config, *dryRun)
		if err != nil {
			return err
		}
		err = s.conclude("push", outcome, *asJSON, *all)
		if *dryRun && outcome.Held {
			return &exitError{exitHeld, errors.New("push would be held")}
		}
		return err
	})
	return cmd
}
