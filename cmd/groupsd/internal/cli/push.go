package cli

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/spf13/cobra"

	"github.com/groupsd/groupsd/server/push"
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
		report, err := s.site.Push(s.ctx, s.config, *dryRun)
		if err != nil {
			return err
		}
		return s.concludePush(report, *asJSON, *all)
	})
	return cmd
}

// concludePush prints a report, and returns the error that gives the exit status.
func (s *session) concludePush(r *push.Report, asJSON, all bool) (err error) {
	if asJSON {
		err = s.printJSON(r)
	} else {
		s.printPush(r, all)
	}
	switch {
	case len(r.Problems) > 0:
		return fmt.Errorf("push: Active Directory refused the change to %d of the groups, first %s", len(r.Problems), r.Problems[0].Name)
	case r.Hold != nil && r.DryRun:
		return &exitError{exitHeld, errors.New("push would be held")}
	case r.Hold != nil:
		return &exitError{exitHeld, errors.New("push is held; review it with 'groupsd held show push'")}
	}
	return err
}

func (s *session) printPush(r *push.Report, all bool) {
	s.printPushChanges(r.Changes, all)
	if len(r.Missing) > 0 {
		s.linef("left out, since Active Directory lacks them:")
		s.printNames("people", r.Missing, all)
	}
	for _, p := range r.Problems {
		s.linef("refused %s: %s", p.Name, p.Error)
	}
	if r.Hold != nil {
		for _, reason := range r.Hold.Reasons {
			s.linef("held: %s", reason)
		}
	}
	groups, added, removed := map[push.Action]int{}, 0, 0
	for _, c := range r.Changes {
		groups[c.Action]++
		added, removed = added+len(c.Add), removed+len(c.Remove)
	}
	name := push.Name
	if r.DryRun {
		name += " (dry run; nothing was changed)"
	}
	s.linef("%s: groups: %d created, %d updated, %d deleted; memberships: %d added, %d removed",
		name, groups[push.Create], groups[push.Update], groups[push.Delete], added, removed)
}

func (s *session) printPushChanges(changes []*push.Change, all bool) {
	listed, omitted := map[push.Action]int{}, 0
	for _, c := range changes {
		if listed[c.Action]++; !all && listed[c.Action] > reviewLines {
			omitted++
			continue
		}
		s.linef("%s group %s", c.Action, c.Name)
		if c.OldName != "" {
			s.linef("  rename from %s", c.OldName)
		}
		if c.Action == push.Update && len(c.Set) > 0 {
			s.linef("  set %s", slices.Sorted(maps.Keys(c.Set)))
		}
		s.printEntries("remove", c.Remove, all)
		s.printEntries("add", c.Add, all)
	}
	if omitted > 0 {
		s.linef("and %d more groups, which --all lists", omitted)
	}
}

func (s *session) printEntries(verb string, dns []string, all bool) {
	for i, dn := range dns {
		if i == reviewNames && !all {
			s.linef("  %s %d more (see --all)", verb, len(dns)-i)
			return
		}
		s.linef("  %s %s", verb, dn)
	}
}
