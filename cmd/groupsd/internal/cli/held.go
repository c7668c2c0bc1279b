package cli

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/site"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/push"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/job"
)

// Held is the command "groupsd held".
func Held(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "held",
		Short: "Review the syncs that a guard has held",
		Example: `  groupsd held list
  groupsd held show people
  groupsd held approve people`,
	}
	cmd.AddCommand(heldListCommand(inv), heldShowCommand(inv), heldApproveCommand(inv), heldRejectCommand(inv))
	return cmd
}

// onHold is onSite for a command whose argument is a job, or the push.
func (inv *invocation) onHold(onPush func(*session) error, body func(s *session, name string) error) runFunc {
	return inv.onSite(func(s *session, args []string) error {
		if args[0] == push.Name {
			return onPush(s)
		}
		if _, err := chooseJobs(s.site.Runner(s.config), args[0]); err != nil {
			return err
		}
		err := body(s, args[0])
		if errors.Is(err, job.ErrReplaced) {
			return fmt.Errorf("%w, with 'groupsd held show %s'", err, args[0])
		}
		return err
	})
}

func heldListCommand(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:     "list",
		Short:   "List the held syncs",
		Example: "  groupsd held list",
		Args:    cobra.NoArgs,
	}
	asJSON := jsonFlag(cmd)
	cmd.RunE = inv.onSite(func(s *session, _ []string) error {
		statuses, err := s.site.JobStatuses(s.config)
		if err != nil {
			return err
		}
		pushed, err := s.site.PushStatus()
		if err != nil {
			return err
		}
		holds, rows := []*job.Report{}, [][]string{{"JOB", "HELD AT", "ID", "REASON"}}
		for _, status := range append(statuses, pushed) {
			if h := status.Hold; h != nil {
				holds, rows = append(holds, h), append(rows, []string{h.Job, s.campusTime(h.Started), h.HoldID, h.Reasons[0]})
			}
		}
		switch {
		case *asJSON:
			return s.printJSON(holds)
		case len(holds) == 0:
			s.notef("no sync is held")
		default:
			s.table(rows)
		}
		return nil
	})
	return cmd
}

func heldShowCommand(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:     "show JOB",
		Short:   "Explain a hold, and list its change",
		Example: "  groupsd held show people",
		Args:    cobra.ExactArgs(1),
	}
	asJSON := jsonFlag(cmd)
	all := cmd.Flags().Bool("all", false, "shorten no list")
	onPush := func(s *session) error { return s.showHeldPush(*asJSON, *all) }
	cmd.RunE = inv.onHold(onPush, func(s *session, name string) error {
		review, err := s.site.ShowHeldSync(s.ctx, name)
		if err != nil {
			return err
		}
		if *asJSON {
			return s.printJSON(review)
		}
		s.printReview(review, *all)
		s.notef("apply exactly this with 'groupsd held approve %s --id %s', or discard it with 'groupsd held reject %[1]s'", name, review.HoldID)
		return nil
	})
	return cmd
}

// The lengths at which held show shortens its lists.
const (
	reviewLines = 100
	reviewNames = 20
)

func (s *session) printReview(r *job.Review, all bool) {
	s.linef("%s: held at %s, as of %s (hold %s)", r.Job, s.campusTime(r.Started), r.AsOf, r.HoldID)
	s.printAccount(r.Report)
	for _, f := range r.Feeds {
		s.linef("  read %s of %s: %d rows", f.Name, s.campusTime(f.Time), f.Rows)
	}
	for _, remark := range site.Remarks(r.Report) {
		s.linef("  %s", remark)
	}
	if effects := site.Effects(r.Report); all {
		s.printSome(effects, len(effects), "")
	} else {
		s.printSome(effects, reviewLines, "--all")
	}
	// Each action has its own allowance, so that many additions cannot crowd out a removal.
	listed, omitted := map[string]int{}, 0
	fits := func(kind string, action job.Action) bool {
		if listed[kind+string(action)]++; all || listed[kind+string(action)] <= reviewLines {
			return true
		}
		omitted++
		return false
	}
	for _, c := range r.PersonChanges {
		if fits("person", c.Action) {
			s.linef("%s", strings.TrimSuffix(fmt.Sprintf("%s person %s: %s", c.Action, c.NetID, strings.Join(c.Fields, "; ")), ": "))
		}
	}
	for _, c := range r.GroupChanges {
		if !fits("group", c.Action) {
			continue
		}
		s.linef("%s group %s", c.Action, c.ID)
		if c.Action == job.Change && c.DisplayName != "" {
			s.linef("  describe anew, as %q", c.DisplayName)
		}
		if c.Follows != "" {
			s.linef("  move a link to %s", c.Follows)
		}
		s.printNames("remove", c.Removed, all)
		s.printNames("add", c.Added, all)
		s.printNames("make instructor", c.Promoted, all)
		s.printNames("make student", c.Demoted, all)
	}
	if omitted > 0 {
		s.linef("and %d more changes, which --all lists", omitted)
	}
}

func (s *session) printNames(verb string, ids []schema.NetID, all bool) {
	var names []string
	for i, id := range ids {
		if i == reviewNames && !all {
			names = append(names, fmt.Sprintf("and %d more (see --all)", len(ids)-i))
			break
		}
		names = append(names, string(id))
	}
	if len(ids) > 0 {
		s.linef("  %s %d: %s", verb, len(ids), strings.Join(names, " "))
	}
}

func heldApproveCommand(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:     "approve JOB",
		Short:   "Apply a held change exactly as it was shown",
		Example: "  groupsd held approve people",
		Args:    cobra.ExactArgs(1),
	}
	id := cmd.Flags().String("id", "", "refuse unless the hold has this `ID` (default: that of the hold last shown)")
	asJSON := jsonFlag(cmd)
	onPush := func(s *session) error { return s.approveHeldPush(*id, *asJSON) }
	cmd.RunE = inv.onHold(onPush, func(s *session, name string) error {
		report, err := s.site.ApproveHeldSync(s.ctx, name, *id, store.Author{})
		if err != nil {
			return err
		}
		if *asJSON {
			return s.printJSON(report)
		}
		s.linef("%s: approved and applied", name)
		s.printAccount(&job.Report{Account: report.Account})
		return nil
	})
	return cmd
}

func heldRejectCommand(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:     "reject JOB",
		Short:   "Discard a held change",
		Example: "  groupsd held reject people",
		Args:    cobra.ExactArgs(1),
	}
	id := cmd.Flags().String("id", "", "refuse unless the hold has this `ID`")
	onPush := func(s *session) error { return s.rejectHeldPush(*id) }
	cmd.RunE = inv.onHold(onPush, func(s *session, name string) error {
		if err := s.site.RejectHeldSync(s.ctx, name, *id, store.Author{Process: "command"}); err != nil {
			return err
		}
		s.linef("%s: rejected; nothing was applied", name)
		return nil
	})
	return cmd
}
