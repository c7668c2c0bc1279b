package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/site"
	"github.com/groupsd/groupsd/internal/hold"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/job"
)

// Held is the command "groupsd held".
func Held(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "held",
		Short: "Review the syncs and pushes that a guard has held",
		Example: `  groupsd held list
  groupsd held show people
  groupsd held approve people`,
	}
	cmd.AddCommand(heldListCommand(inv), heldShowCommand(inv), heldApproveCommand(inv), heldRejectCommand(inv))
	return cmd
}

// onJob is onSite for a command whose argument is a job.
func (inv *invocation) onJob(body func(*session, site.Job) error) runFunc {
	return inv.onSite(func(s *session, args []string) error {
		j, err := s.site.Job(s.config, args[0])
		if err != nil {
			return usageErrorf("%w", err)
		}
		if err = body(s, j); errors.Is(err, hold.ErrReplaced) {
			return fmt.Errorf("%w, with 'groupsd held show %s'", err, j.Name())
		}
		return err
	})
}

func heldListCommand(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:     "list",
		Short:   "List the held syncs and pushes",
		Example: "  groupsd held list",
		Args:    cobra.NoArgs,
	}
	asJSON := jsonFlag(cmd)
	cmd.RunE = inv.onSite(func(s *session, _ []string) error {
		statuses, err := s.site.JobStatuses(s.config)
		if err != nil {
			return err
		}
		holds, rows := []*job.Report{}, [][]string{{"JOB", "HELD AT", "ID", "REASON"}}
		for _, status := range statuses {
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
	cmd.RunE = inv.onJob(func(s *session, j site.Job) error {
		review, err := j.Show(s.ctx)
		if err != nil {
			return err
		}
		if *asJSON {
			return s.printJSON(review.Report)
		}
		s.printReview(j.Name(), review, *all)
		s.notef("%s", review.OnApproval)
		s.notef("approve with 'groupsd held approve %s --id %s', or discard it with 'groupsd held reject %[1]s'", j.Name(), review.ID)
		return nil
	})
	return cmd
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
	cmd.RunE = inv.onJob(func(s *session, j site.Job) error {
		outcome, err := j.Approve(s.ctx, *id, store.Author{})
		if err != nil {
			return err
		}
		return s.conclude(j.Name(), outcome, *asJSON, false)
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
	cmd.RunE = inv.onJob(func(s *session, j site.Job) error {
		outcome, err := j.Reject(s.ctx, *id, store.Author{Process: "command"})
		if err != nil {
			return err
		}
		return s.conclude(j.Name(), outcome, false, false)
	})
	return cmd
}
