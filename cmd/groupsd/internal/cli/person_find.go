package cli

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/groupsd/groupsd/server/directory"
)

func personFindCommand(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:     "find WORD...",
		Short:   "Find people by name, NetID or mail address",
		Long:    "Find people by name, NetID or mail address. 'group list --member NETID' then gives\nsomeone's groups.",
		Example: "  groupsd person find bob morgan",
		Args:    cobra.MinimumNArgs(1),
	}
	asJSON := jsonFlag(cmd)
	cmd.RunE = inv.onView(cmd, func(s *session, view *directory.View, args []string) error {
		found, total, err := view.FindPeople(strings.Join(args, " "))
		if err != nil {
			return err
		}
		if total > len(found) {
			s.notef("the first %d of %d; give more of the name", len(found), total)
		}
		return printList(s, *asJSON, "no one matches", []string{"NETID", "NAME", "MAIL", "TITLE", "DEPARTMENT"}, found, func(_ *session, c directory.Card) []string {
			return []string{string(c.NetID), c.Name, c.Mail, c.Title, c.Department}
		})
	})
	return cmd
}
