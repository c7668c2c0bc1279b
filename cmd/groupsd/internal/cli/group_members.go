package cli

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/groupsd/groupsd/internal/span"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
)

func groupAddCommand(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "add ID MEMBER...",
		Short: "Add people, applications or nested groups",
		Long: `Add members: all of them, or none if one is refused. MEMBER is a NetID, app:NAME
or group:ID. Adding one who is already there replaces that membership's end.`,
		Example: `  groupsd group add u_rlbob_friends ann group:u_rlbob_family --as rlbob
  groupsd group add uw_pavesci_lab visitor --until 2027-06-30
  groupsd group add uw_pavesci_lab group:course_2027win-cee320a --follow
  groupsd group add uw_pavesci_lab newhire --from 2027-09-16
  groupsd group add uw_pavesci_lab group:uw_pavesci_staff --grace 30d
  groupsd group add uw_pavesci_lab --file roster.xlsx --dry-run`,
	}
	until := cmd.Flags().String("until", "", "end these memberships at this `TIME`: RFC 3339, or a date for the end of that day")
	from := cmd.Flags().String("from", "", "start these memberships at this `TIME`: RFC 3339, or a date for the start of that day")
	grace := cmd.Flags().String("grace", "", "keep those who leave these groups for this `LENGTH` of time, such as 30d; 0 stops that")
	follow, file := followFlag(cmd), listFileFlags(cmd)
	cmd.MarkFlagsMutuallyExclusive("follow", "file")
	cmd.RunE = file.onGroup(inv, func(s *session, view *directory.View, id schema.GroupID, args []string) (err error) {
		edit := directory.Edit{Follow: follow()}
		if cmd.Flags().Changed("until") {
			if edit.Until, _, err = schema.ParseMoment(*until, s.config.Location()); err != nil {
				return usageErrorf("--until: %w", err)
			}
		}
		if cmd.Flags().Changed("from") {
			if edit.From, err = span.ParseStart(*from, s.config.Location()); err != nil {
				return usageErrorf("--from: %w", err)
			}
		}
		if cmd.Flags().Changed("grace") {
			edit.Grace = new(time.Duration)
			if *edit.Grace, err = span.Parse(*grace); err != nil {
				return usageErrorf("--grace: %w", err)
			}
		}
		if file.given() {
			return file.run(s, view, id, directory.AddList, edit)
		}
		if edit.Add, err = parseEach(args, s.config.Site().ParseMember); err != nil {
			return err
		}
		receipt, err := view.EditGroup(s.ctx, id, edit)
		return s.confirm(receipt, err, "added %s to %s%s%s", nameFew(edit.Add), id, s.fromText(edit.From), s.untilText(edit.Until))
	})
	return cmd
}

// followFlag adds --follow to cmd. The function gives nil if the flag is absent.
func followFlag(cmd *cobra.Command) func() *bool {
	follow := cmd.Flags().Bool("follow", false, "move the links to these employee or course groups on to their successors when the biennium or term turns; --follow=false stops that")
	return func() *bool {
		if !cmd.Flags().Changed("follow") {
			return nil
		}
		return follow
	}
}

func groupRemoveCommand(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:     "remove ID MEMBER...",
		Short:   "Remove direct members or nested groups",
		Long:    "Remove direct members or nested groups. That also ends a later start or a grace.",
		Example: "  groupsd group remove u_rlbob_friends ann group:u_rlbob_family --as rlbob",
	}
	file := listFileFlags(cmd)
	cmd.RunE = file.onGroup(inv, func(s *session, view *directory.View, id schema.GroupID, args []string) error {
		if file.given() {
			return file.run(s, view, id, directory.RemoveList, directory.Edit{})
		}
		members, err := parseEach(args, s.config.Site().ParseMember)
		if err != nil {
			return err
		}
		receipt, err := view.EditGroup(s.ctx, id, directory.Edit{Remove: members})
		if members = slices.DeleteFunc(members, func(m schema.Member) bool { return slices.Contains(receipt.Absent, m) }); len(members) == 0 {
			return s.confirm(receipt, err, "nothing was removed from %s", id)
		}
		return s.confirm(receipt, err, "the direct members of %s no longer include %s", id, nameFew(members))
	})
	return cmd
}

// nameFew names the first few of members, and counts the rest.
func nameFew(members []schema.Member) string {
	const most = 5
	var names []string
	for _, m := range members[:min(len(members), most)] {
		names = append(names, m.String())
	}
	if len(members) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names, ", "), len(members)-most)
	}
	return strings.Join(names, ", ")
}
