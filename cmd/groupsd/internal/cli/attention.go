package cli

import (
	"github.com/spf13/cobra"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/notices"
	"github.com/groupsd/groupsd/server/directory"
)

// Attention is the command "groupsd attention".
func Attention(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "attention",
		Short: "List the requests, reviews, ends and warnings that wait for you",
		Long: `List what needs your attention: requests, reviews, memberships about to end,
sources that are gone or about to roll over, and groups whose admins have all left.
Without --as it covers every group.`,
		Example: "  groupsd attention --as prof",
		Args:    cobra.NoArgs,
	}
	asJSON := jsonFlag(cmd)
	cmd.RunE = inv.onView(cmd, func(s *session, view *directory.View, _ []string) error {
		items, err := view.Attention()
		switch {
		case err != nil:
			return err
		case *asJSON:
			return s.printJSON(items)
		case len(items) == 0:
			s.notef("nothing needs your attention")
		}
		for _, item := range items {
			s.linef("%s", notices.Describe(item, s.config.Location()))
		}
		return nil
	})
	return cmd
}
