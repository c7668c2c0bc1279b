package main

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/groupsd/groupsd/server/directory"
)

const (
	// reportPoll is how often the schedules are looked at, and reportRetry how long a failure to do so delays that.
	reportPoll  = time.Second
	reportRetry = time.Minute
)

func reportsService(*cobra.Command) func(*server) error {
	return func(s *server) error {
		s.spawnDuty("reports", s.runScheduledReports)
		return nil
	}
}

// runScheduledReports keeps no state of its own, so it can be stopped and started anywhere.
func (s *site) runScheduledReports(ctx context.Context) error {
	for {
		wait := reportPoll
		ran, err := s.directory.RunDueReports(ctx, s.config.Location(), s.writeReport)
		for _, r := range ran {
			if r.LastError != "" {
				s.log.Error().Str("file", s.reportPath(r)).Str("error", r.LastError).Msg("a scheduled report failed")
			} else {
				s.log.Info().Str("file", s.reportPath(r)).Msg("wrote a scheduled report")
			}
		}
		if err != nil && ctx.Err() == nil {
			wait = reportRetry
			s.log.Error().Err(err).Msg("scheduled reports cannot run")
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(wait):
		}
	}
}

// inFolder resolves a configured path, which if relative starts from the data folder dir.
func inFolder(dir, path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(dir, path)
}

func (s *site) reportPath(r directory.ReportSchedule) string {
	return filepath.Join(inFolder(s.dir, s.config.Workforce.ReportDir), string(r.Owner), r.File)
}

// writeReport replaces the file whole, so that its reader never sees half of it.
func (s *site) writeReport(r directory.ReportSchedule, result *directory.ReportResult) error {
	path := s.reportPath(r)
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	temp, err := os.CreateTemp(filepath.Dir(path), ".new-*")
	if err != nil {
		return err
	}
	defer os.Remove(temp.Name())
	if err := errors.Join(result.WriteCSV(temp), temp.Sync(), temp.Close()); err != nil {
		return err
	}
	return os.Rename(temp.Name(), path)
}
