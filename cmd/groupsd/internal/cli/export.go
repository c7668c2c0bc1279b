package cli

import (
	"github.com/spf13/cobra"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/ldif"
	"github.com/groupsd/groupsd/server/directory"
)

// exportPage keeps each search within its time limit, however slowly the output is read.
const exportPage = 1000

// Export is the command "groupsd export".
func Export(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "export",
		Short: "Write the directory as LDIF",
		Long: `Write every person, group and application as LDIF, from one moment, with
effective members. As a service administrator that includes hidden people and
confidential rosters; --as gives what someone else would see. It is no backup:
nesting, roles, secrets and history are not in it.`,
		Example: "  groupsd export --as app:wiki.example.edu > wiki.ldif",
		Args:    cobra.NoArgs,
	}
	operational := cmd.Flags().Bool("operational", false, "add memberOf, entryUUID, the timestamps and the other operational attributes")
	cmd.RunE = inv.onView(cmd, func(s *session, view *directory.View, _ []string) error {
		query := &directory.Query{Base: s.config.Site().Base(), Scope: directory.WholeSubtree, Page: &directory.Page{Size: exportPage}}
		if *operational {
			query.Attributes = []string{"*", "+"}
		}
		out := ldif.NewWriter(s.Stdout)
		for {
			outcome, err := view.Search(s.ctx, query, out)
			if err != nil {
				return err
			}
			if query.Page.Cookie = outcome.Cookie; len(outcome.Cookie) == 0 {
				return out.Flush()
			}
		}
	})
	return cmd
}
