package main

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/groupsd/groupsd/store/replica"
	"github.com/groupsd/groupsd/sync/event"
	"github.com/groupsd/groupsd/sync/job"
)

// jobStatus is one job in the output of status.
type jobStatus struct {
	Job string `json:"job"`
	job.State
	// AgeSeconds is the age of the data that is served, if there is any.
	AgeSeconds *int64 `json:"age_seconds,omitempty"`
}

func statusCommand(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:     "status",
		Short:   "Show each job's last run, its result and the age of its data",
		Example: "  groupsd status",
		Args:    cobra.NoArgs,
	}
	asJSON := jsonFlag(cmd)
	cmd.RunE = inv.onSite(func(s *session, _ []string) error {
		statuses, err := s.jobStatuses()
		if err != nil {
			return err
		}
		backlog, err := event.BacklogOf(s.site.store.Snapshot())
		if err != nil {
			return err
		}
		if *asJSON {
			return s.printJSON(struct {
				Jobs    []jobStatus     `json:"jobs"`
				Cluster *replica.Status `json:"cluster,omitempty"`
				Events  event.Backlog   `json:"events"`
			}{statuses, s.site.clusterStatus(), backlog})
		}
		rows := [][]string{{"JOB", "LAST RUN", "RESULT", "DATA AGE", "NOTE"}}
		for _, status := range statuses {
			rows = append(rows, s.statusRow(status))
		}
		s.table(rows)
		s.printCluster(s.site.clusterStatus())
		if backlog != (event.Backlog{}) {
			s.linef("events: %d waiting, %d set aside; list them with 'groupsd events --waiting' or '--set-aside'", backlog.Waiting, backlog.SetAside)
		}
		return nil
	})
	return cmd
}

func (s *session) jobStatuses() ([]jobStatus, error) {
	snap := s.site.store.Snapshot()
	var statuses []jobStatus
	for _, j := range s.site.runner(s.config).Jobs {
		state, err := job.StateOf(snap, j.Name())
		if err != nil {
			return nil, err
		}
		status := jobStatus{Job: j.Name(), State: state}
		if !state.Current.IsZero() {
			status.AgeSeconds = new(max(0, int64(s.site.store.Now().Sub(state.Current).Seconds())))
		}
		statuses = append(statuses, status)
	}
	return statuses, nil
}

func (s *session) statusRow(status jobStatus) []string {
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
	case invalid+warnings > 0:
		note = fmt.Sprintf("invalid rows: %d, warnings: %d", invalid, warnings)
	}
	return []string{status.Job, s.campusTime(last.Started), string(last.Result), age, note}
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
