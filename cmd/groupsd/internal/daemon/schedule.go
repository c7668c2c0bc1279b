package daemon

import (
	"github.com/groupsd/groupsd/sync/job"
	"github.com/groupsd/groupsd/sync/schedule"
)

// startSchedule runs the nightly syncs, and measures all syncs.
func (s *Server) startSchedule() error {
	s.metrics.MustRegister(syncCollector{s.Site})

	settings := s.Config.Schedule
	settings.Cron = s.opts.Schedule
	if err := settings.Validate(); err != nil {
		return &SettingError{Name: "schedule", Err: err}
	}
	scheduler := &schedule.Scheduler{
		Store: s.Store, Config: settings, Zone: s.Config.Location(), Site: s.Config.Site().Domain(), Log: s.Log,
		Runner: func() (*job.Runner, error) {
			cfg, err := s.CurrentConfig()
			if err != nil {
				return nil, err
			}
			return s.CheckedRunner(cfg)
		},
	}
	if !settings.Off() { // a node that would run nothing must leave the duty to the others
		s.spawnDuty("schedule", scheduler.Run)
	}
	return nil
}
