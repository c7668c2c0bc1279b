package daemon

import (
	"context"
	"time"
)

const (
	// reportPoll is how often the schedules are looked at, and reportRetry how long a failure to do so delays that.
	reportPoll  = time.Second
	reportRetry = time.Minute
)

// startReports writes the scheduled workforce reports.
func (s *Server) startReports() error {
	s.spawnDuty("reports", s.runScheduledReports)
	return nil
}

// runScheduledReports keeps no state of its own, so it can be stopped and started anywhere.
func (s *Server) runScheduledReports(ctx context.Context) error {
	for {
		wait := reportPoll
		ran, err := s.Directory.RunDueReports(ctx, s.Config.Location(), s.WriteReport)
		for _, r := range ran {
			if r.LastError != "" {
				s.Log.Error().Str("file", s.ReportPath(r)).Str("error", r.LastError).Msg("a scheduled report failed")
			} else {
				s.Log.Info().Str("file", s.ReportPath(r)).Msg("wrote a scheduled report")
			}
		}
		if err != nil && ctx.Err() == nil {
			wait = reportRetry
			s.Log.Error().Err(err).Msg("scheduled reports cannot run")
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(wait):
		}
	}
}
