package cli

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/site"
	"github.com/groupsd/groupsd/internal/personid"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store/replica"
	"github.com/groupsd/groupsd/sync/event"
	"github.com/groupsd/groupsd/sync/job"
)

// Status is the command "groupsd status".
func Status(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:     "status",
		Short:   "Show each job's last run, its result and the age of its feeds",
		Example: "  groupsd status",
		Args:    cobra.NoArgs,
	}
	asJSON := jsonFlag(cmd)
	cmd.RunE = inv.onSite(func(s *session, _ []string) error {
		statuses, err := s.site.JobStatuses(s.config)
		if err != nil {
			return err
		}
		backlog, err := event.BacklogOf(s.site.Store.Snapshot())
		if err != nil {
			return err
		}
		crowds, err := s.operator().CrowdLists()
		if err != nil {
			return err
		}
		sheltered, err := job.ShelteredIn(s.site.Store.Snapshot())
		if err != nil {
			return err
		}
		changedIDs, err := personid.List(s.site.Store.Snapshot())
		if err != nil {
			return err
		}
		s.advise()
		if *asJSON {
			return s.printJSON(struct {
				Jobs       []site.JobStatus   `json:"jobs"`
				Cluster    *replica.Status    `json:"cluster,omitempty"`
				Events     event.Backlog      `json:"events"`
				Crowds     []schema.GroupID   `json:"crowdLists,omitempty"`
				Sheltered  []job.Sheltered    `json:"sheltered,omitempty"`
				ChangedIDs []personid.Waiting `json:"changedPersonIDs,omitempty"`
			}{statuses, s.site.ClusterStatus(), backlog, crowds, sheltered, changedIDs})
		}
		rows := [][]string{{"JOB", "LAST RUN", "RESULT", "DATA AGE", "NOTE"}}
		for _, status := range statuses {
			rows = append(rows, s.statusRow(status))
		}
		s.table(rows)
		s.printFeeds(statuses)
		s.printWaiting(sheltered, changedIDs)
		s.printCluster(s.site.ClusterStatus())
		if backlog != (event.Backlog{}) {
			s.linef("events: %d waiting, %d set aside; list them with 'groupsd events --waiting' or '--set-aside'", backlog.Waiting, backlog.SetAside)
		}
		if len(crowds) > 0 {
			s.linef("")
			s.linef("groups whose mail reaches an affiliation group or more than 2,000 members (%d):", len(crowds))
			for _, id := range crowds {
				s.linef("  %s", id)
			}
		}
		return nil
	})
	return cmd
}

func (s *session) statusRow(status site.JobStatus) []string {
	last := status.Last
	if last == nil {
		return []string{status.Job, "never", "-", "-", ""}
	}
	age, note := "-", ""
	if status.AgeSeconds != nil {
		age = roughAge(time.Duration(*status.AgeSeconds) * time.Second)
	}
	invalid := 0
	for _, f := range last.Feeds {
		invalid += f.Invalid
	}
	switch warnings := len(last.Warnings) + last.MoreWarnings; {
	case status.Hold != nil && last.Result == job.Failed:
		note = "an earlier run is still held; " + last.Error
	case status.Hold != nil:
		note = status.Hold.Reasons[0]
	case last.Result == job.Failed:
		note = last.Error
	case len(status.Notes) > 0:
		note = strings.Join(status.Notes, "; ")
	case invalid+warnings > 0:
		note = fmt.Sprintf("invalid rows: %d, warnings: %d", invalid, warnings)
	}
	ran := "never"
	if !last.Started.IsZero() {
		ran = s.campusTime(last.Started)
	}
	return []string{status.Job, ran, string(last.Result), age, note}
}

func (s *session) printFeeds(statuses []site.JobStatus) {
	rows := [][]string{{"FEED AGE", "FEED", "DATED", "NOTE"}}
	for _, status := range statuses {
		for _, f := range status.Feeds {
			note := ""
			if f.Stale() {
				note = "past its max_age: has its export stopped?"
			}
			rows = append(rows, []string{roughAge(time.Duration(f.AgeSeconds) * time.Second), f.Name, s.campusTime(f.Time), note})
		}
	}
	if len(rows) > 1 {
		s.linef("")
		s.table(rows)
	}
}

// advise warns of each newer default that the site goes without.
func (s *session) advise() {
	for _, advice := range s.config.Advice() {
		s.notef("warning: %s", advice)
	}
}

// printWaiting names those whose rows have gone unapplied the longest, each under one reason.
func (s *session) printWaiting(sheltered []job.Sheltered, changedIDs []personid.Waiting) {
	var invalid, changed [][]string
	asked := map[schema.NetID]bool{}
	for _, one := range changedIDs {
		answer := "none: run 'groupsd person same' or 'groupsd person different'"
		if one.Verdict != "" {
			answer = string(one.Verdict) + ", for the next people sync"
		}
		asked[one.NetID], changed = true, append(changed, []string{string(one.NetID), one.Since, answer})
	}
	for _, one := range sheltered {
		if one.Job != "people" || !asked[one.NetID] {
			invalid = append(invalid, []string{string(one.NetID), one.Job, one.Since})
		}
	}
	s.printFirstRows([]string{"SHELTERED BY AN INVALID ROW", "JOB", "SINCE"}, invalid)
	s.printFirstRows([]string{"CHANGED PERSON_ID", "SINCE", "ANSWER"}, changed)
}

func (s *session) printFirstRows(header []string, all [][]string) {
	const most = 20
	if len(all) == 0 {
		return
	}
	s.linef("")
	s.table(slices.Concat([][]string{header}, all[:min(len(all), most)]))
	if len(all) > most {
		s.linef("and %d more; --json lists them all", len(all)-most)
	}
}

func roughAge(d time.Duration) string {
	switch {
	case d < time.Minute:
		return fmt.Sprintf("%ds", d/time.Second)
	case d < time.Hour:
		return fmt.Sprintf("%dm", d/time.Minute)
	case d < 48*time.Hour:
		return fmt.Sprintf("%dh", d/time.Hour)
	}
	return fmt.Sprintf("%dd", d/(24*time.Hour))
}

func (s *session) printCluster(c *replica.Status) {
	if c == nil {
		return
	}
	state := "ready"
	if !c.Ready {
		state = "not ready"
	}
	s.linef("")
	s.table([][]string{
		{"CLUSTER", "CHANGE", "BEHIND", "STALENESS", "DUTIES", "NOTE"},
		{state, fmt.Sprint(c.Applied), fmt.Sprint(c.Behind), fmt.Sprintf("%.1fs", c.StalenessSeconds), cmp.Or(strings.Join(c.Duties, ","), "-"), c.Problem},
	})
}
