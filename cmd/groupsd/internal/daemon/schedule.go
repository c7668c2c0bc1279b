package daemon

import (
	"slices"

	"github.com/groupsd/groupsd/sync/job"
	"github.com/groupsd/groupsd/sync/schedule"
)

// startSchedule runs the nightly syncs and the loaders that have times of their own, and measures all syncs.
func (s *Server) startSchedule() error {
	s.metrics.MustRegister(syncCollector{s.Site})

	settings := s.Config.Schedule
	settings.Cron = s.opts.Schedule
	if err := settings.Validate(); err != nil {
		return &SettingError{Name: "schedule", Err: err}
	}
	own := func(name string) bool { return s.Config.Loaders[name].Schedule != "" }
	s.keepSchedule("", settings, func(name string) bool { return !own(name) })
	for name, loader := range s.Config.Loaders {
		settings.Cron = loader.Schedule
		s.keepSchedule(name, settings, func(other string) bool { return other == name })
	}
	return nil
}

// keepSchedule runs some of the jobs at set times. name is a loader's, or empty for the site's schedule.
func (s *Server) keepSchedule(name string, settings schedule.Config, runs func(job string) bool) {
	if settings.Off() { // a node that would run nothing must leave the duty to the others
		return
	}
	scheduler := &schedule.Scheduler{
		Store: s.Store, Config: settings, Zone: s.Config.Location(), Name: name, Site: s.Config.Site().Domain(), Log: s.Log,
		Runner: func() (*job.Runner, error) {
			cfg, err := s.CurrentConfig()
			if err != nil {
				return nil, err
			}
			runner, err := s.CheckedRunner(cfg)
			runner.Jobs = slices.DeleteFunc(runner.Jobs, func(j job.Job) bool { return !runs(j.Name()) })
			return runner, err
		},
	}
	duty := "schedule"
	if name != "" {
		duty += "-" + name
	}
	s.spawnDuty(duty, scheduler.Run)
}
