package cli

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
)

// History is the command "groupsd history".
func History(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "history ID",
		Short: "List a group's changes, or its members at a past time",
		Long: `List who changed what in a group and when, oldest first. With --at, list its
effective members at that time instead. A deleted group's admins can still read
its changes.`,
		Example: "  groupsd history uw_pavesci_lab\n  groupsd history uw_pavesci_lab --at 2026-11-03T09:00:00-08:00",
		Args:    cobra.ExactArgs(1),
	}
	at := cmd.Flags().String("at", "", "list the members at this `TIME`: RFC 3339, or a date for the end of that day")
	numbers := cmd.Flags().Bool("numbers", false, "add the number by which 'groupsd undo' takes each change")
	deleted := cmd.Flags().Bool("deleted", false, "read the last deleted group of this ID, although another has taken it")
	cmd.MarkFlagsMutuallyExclusive("at", "deleted")
	asJSON := jsonFlag(cmd)
	cmd.RunE = inv.onGroup(cmd, func(s *session, view *directory.View, id schema.GroupID, _ []string) error {
		if cmd.Flags().Changed("at") {
			return s.printMembersAt(view, id, *at, *asJSON)
		}
		events, err := historyOf(view, id, *deleted)
		if err != nil {
			return err
		}
		if *asJSON {
			return s.printJSON(events)
		}
		rows := [][]string{{"NUMBER", "TIME", "BY", "CHANGE"}}
		for _, e := range events {
			by := e.Author
			if e.Via != "" {
				by += " via " + e.Via
			}
			number := "-"
			if e.Change != 0 {
				number = fmt.Sprint(e.Change)
			}
			e.From, e.Until = e.From.In(s.config.Location()), e.Until.In(s.config.Location())
			rows = append(rows, []string{number, s.moment(e.Time), by, e.Description()})
		}
		for i := 0; i < len(rows) && !*numbers; i++ {
			rows[i] = rows[i][1:]
		}
		s.table(rows)
		return nil
	})
	return cmd
}

// historyOf reads a deleted group if it is asked to, or if no other has the ID.
func historyOf(view *directory.View, id schema.GroupID, deleted bool) ([]directory.Event, error) {
	if deleted {
		return view.DeletedHistory(id, 0)
	}
	events, err := view.History(id)
	if err != nil && directory.AsError(err).Code == directory.NoSuchObject {
		if events, errDeleted := view.DeletedHistory(id, 0); errDeleted == nil {
			return events, nil
		}
	}
	return events, err
}

func (s *session) printMembersAt(view *directory.View, id schema.GroupID, text string, asJSON bool) error {
	at, isDate, err := schema.ParseMoment(text, s.config.Location())
	if err != nil {
		return usageErrorf("--at: %w", err)
	}
	if isDate {
		at = at.Add(-time.Nanosecond) // before what ends or begins at midnight
	}
	if now := s.site.Store.Now(); at.After(now) {
		at = now
		s.notef("that time has not come yet; these are the members now")
	}
	members, err := view.MembersAt(id, at)
	if err != nil {
		return err
	}
	return s.printMembers(members, asJSON)
}
