package cli

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
)

// Request is the command "groupsd request".
func Request(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "request",
		Short: "Ask for a membership, rosters or employee groups, and answer",
		Long: `Make and answer requests. A request is named by WHAT it is for, and by who asked.
WHAT is a group's ID, or as 'request list' prints it.`,
		Example: `  groupsd request join uw_pavesci_lab --reason "New postdoc" --as ann
  groupsd request list --as rlbob
  groupsd request approve uw_pavesci_lab ann --until 2027-06-30 --as rlbob`,
	}
	cmd.AddCommand(requestJoinCommand(inv), requestRostersCommand(inv), requestUnitCommand(inv), requestListCommand(inv),
		requestAnswerCommand(inv, "approve", directory.Approved, "Approve a request, which takes effect by itself", "uw_pavesci_lab ann --until 2027-06-30"),
		requestAnswerCommand(inv, "deny", directory.Denied, "Deny a request", `uw_pavesci_lab ann --note "Ask again in spring"`),
		requestAnswerCommand(inv, "revoke", directory.Revoked, "Take back what custodians approved", `rosters:course:wiki.example.edu ann --note "Contract ended"`),
		requestWithdrawCommand(inv))
	return cmd
}

// asks gives cmd --reason, and has it make the request that read returns.
func asks(inv *invocation, cmd *cobra.Command, read func(*session, []string) (directory.Wish, error)) *cobra.Command {
	reason := cmd.Flags().String("reason", "", "a `text` that tells those who decide why")
	cmd.RunE = inv.onView(cmd, func(s *session, view *directory.View, args []string) error {
		wish, err := read(s, args)
		if err != nil {
			return err
		}
		wish.Reason = *reason
		what, receipt, err := view.Ask(s.ctx, wish)
		return s.confirm(receipt, err, "asked for %s", what)
	})
	return cmd
}

func requestJoinCommand(inv *invocation) *cobra.Command {
	return asks(inv, &cobra.Command{
		Use:     "join ID",
		Short:   "Ask to join a group that takes requests",
		Example: `  groupsd request join uw_pavesci_lab --reason "New postdoc" --as ann`,
		Args:    cobra.ExactArgs(1),
	}, func(s *session, args []string) (directory.Wish, error) {
		id, err := s.config.Site().ParseGroup(args[0])
		return directory.Wish{Join: id}, err
	})
}

func requestRostersCommand(inv *invocation) *cobra.Command {
	return asks(inv, &cobra.Command{
		Use:     "rosters course|faculty|staff|studemp APP",
		Short:   "Ask the custodians to let an application read rosters",
		Example: `  groupsd request rosters course wiki.example.edu --reason "Class wikis" --as ann`,
		Args:    cobra.ExactArgs(2),
	}, func(_ *session, args []string) (directory.Wish, error) {
		app, err := schema.ParseAppName(strings.TrimPrefix(args[1], "app:"))
		return directory.Wish{Rosters: args[0], App: app}, err
	})
}

func requestUnitCommand(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:     "unit ORG_CODE",
		Short:   "Ask the custodians for a unit's employee groups",
		Long:    "Ask for a unit's employee groups. Once approved, they are made by the next employee sync.",
		Example: `  groupsd request unit 310 --affiliation staff --reason "Intranet sign-in" --as ann`,
		Args:    cobra.ExactArgs(1),
	}
	var unit directory.UnitRequest
	flags := cmd.Flags()
	flags.StringVar(&unit.Source, "source", "apptdeptbdgt", "the `budget` that a member is counted under: apptdeptbdgt, distbdgt or homedepdbdt")
	flags.StringVar(&unit.Budget, "budget", "", "only this budget `number`, not all of the unit's")
	flags.StringVar(&unit.Affiliation, "affiliation", "", "only this `class`: faculty, staff or studemp")
	flags.BoolVar(&unit.FacultyOnly, "faculty-only", false, "leave other academic personnel out of the faculty groups")
	flags.BoolVar(&unit.UnitWide, "unit-wide", false, "also make a group of each class that spans the budgets")
	return asks(inv, cmd, func(_ *session, args []string) (directory.Wish, error) {
		unit.Org = args[0]
		return directory.Wish{Unit: &unit}, nil
	})
}

func requestListCommand(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:     "list [WHAT]",
		Short:   "List the requests that you made or may answer",
		Example: "  groupsd request list --as rlbob\n  groupsd request list uw_pavesci_lab --all",
		Args:    cobra.MaximumNArgs(1),
	}
	var q directory.RequestQuery
	cmd.Flags().BoolVar(&q.Settled, "all", false, "include those that were answered or have lapsed")
	cmd.Flags().BoolVar(&q.Mine, "mine", false, "list only those that you made")
	asJSON := jsonFlag(cmd)
	cmd.RunE = inv.onView(cmd, func(s *session, view *directory.View, args []string) error {
		if len(args) > 0 {
			q.What = args[0]
		}
		requests, err := view.Requests(q)
		if err != nil {
			return err
		}
		none := "no requests"
		if !q.Settled {
			none = "no request is waiting; --all lists the answered ones"
		}
		return printList(s, *asJSON, none, []string{"WHAT", "WHO", "ASKED", "STATE", "REASON", "NOTES"}, requests, (*session).requestRow)
	})
	return cmd
}

func (s *session) requestRow(r directory.Request) []string {
	who, notes := r.Asker.String(), []string(nil)
	if r.Former {
		who += " (former)"
	}
	if r.AlreadyIn {
		notes = append(notes, "already a direct member"+s.untilText(r.AlreadyUntil))
	}
	for _, a := range r.Answers {
		text := string(a.Verdict) + " " + s.dayOrNever(a.At)
		for _, part := range [][2]string{{" by ", a.By}, {" via ", a.Via}, {",", s.untilText(a.Until)}, {": ", a.Note}} {
			if part[1] != "" {
				text += part[0] + part[1]
			}
		}
		notes = append(notes, text)
	}
	return []string{r.What, who, s.dayOrNever(r.Asked), string(r.State), r.Reason, strings.Join(notes, "; ")}
}

func requestAnswerCommand(inv *invocation, verb string, verdict directory.RequestState, short, example string) *cobra.Command {
	cmd := &cobra.Command{Use: verb + " WHAT NETID", Short: short, Example: "  groupsd request " + verb + " " + example, Args: cobra.ExactArgs(2)}
	note := cmd.Flags().String("note", "", "a `text` that says why, for the record and the asker; custodians must give one")
	var until string
	if verdict == directory.Approved {
		cmd.Flags().StringVar(&until, "until", "", "end what is given at this `TIME`: RFC 3339, or a date for the end of that day")
	}
	cmd.RunE = inv.onView(cmd, func(s *session, view *directory.View, args []string) (err error) {
		d := directory.Decision{What: args[0], Verdict: verdict, Note: *note}
		if cmd.Flags().Changed("until") {
			if d.Until, _, err = schema.ParseMoment(until, s.config.Location()); err != nil {
				return usageErrorf("--until: %w", err)
			}
		}
		if d.Asker, err = s.parseSubject(args[1]); err != nil {
			return err
		}
		receipt, err := view.Decide(s.ctx, d)
		return s.confirm(receipt, err, "%s the request of %s for %s%s", verdict, d.Asker, d.What, s.untilText(d.Until))
	})
	return cmd
}

func requestWithdrawCommand(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:     "withdraw WHAT",
		Short:   "Take back your own unanswered request",
		Example: "  groupsd request withdraw uw_pavesci_lab --as ann",
		Args:    cobra.ExactArgs(1),
	}
	cmd.RunE = inv.onView(cmd, func(s *session, view *directory.View, args []string) error {
		receipt, err := view.Withdraw(s.ctx, args[0])
		return s.confirm(receipt, err, "withdrew the request for %s", args[0])
	})
	return cmd
}
