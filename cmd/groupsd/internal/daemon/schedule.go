package daemon

import (
	"github.com/prometheus/client_golang/prometheus"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/site"
	"github.com/groupsd/groupsd/sync/job"
	"github.com/groupsd/groupsd/sync/schedule"
)

// startSchedule runs the nightly syncs, and measures all syncs.
func (s *Server) startSchedule() error {
	collector := syncCollector{site: s.Site}
	for _, j := range s.Runner(s.Config).Jobs {
		collector.jobs = append(collector.jobs, j.Name())
	}
	s.metrics.MustRegister(collector)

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

var (
	// Not "job", which Prometheus keeps for the scrape's own name.
	syncLabels = []string{"sync"}

	syncAgeMetric    = prometheus.NewDesc("groupsd_sync_age_seconds", "Time since the start of the job's last good run.", syncLabels, nil)
	syncHeldMetric   = prometheus.NewDesc("groupsd_sync_held", "1 while a run of the job waits for review.", syncLabels, nil)
	syncFailedMetric = prometheus.NewDesc("groupsd_sync_failed", "1 if the job's last run failed.", syncLabels, nil)
)

// syncCollector reads the state of each job that has ever run from the store, at each scrape.
type syncCollector struct {
	site *site.Site
	jobs []string
}

func (syncCollector) Describe(to chan<- *prometheus.Desc) {
	to <- syncAgeMetric
	to <- syncHeldMetric
	to <- syncFailedMetric
}

func (c syncCollector) Collect(to chan<- prometheus.Metric) {
	for _, name := range c.jobs {
		state, err := job.StateOf(c.site.Store.Snapshot(), name)
		if err != nil {
			to <- prometheus.NewInvalidMetric(syncAgeMetric, err)
		}
		if state.Last == nil {
			continue
		}
		to <- prometheus.MustNewConstMetric(syncHeldMetric, prometheus.GaugeValue, oneIf(state.Hold != nil), name)
		to <- prometheus.MustNewConstMetric(syncFailedMetric, prometheus.GaugeValue, oneIf(state.Last.Result == job.Failed), name)
		if !state.Current.IsZero() {
			to <- prometheus.MustNewConstMetric(syncAgeMetric, prometheus.GaugeValue, max(0, c.site.Store.Now().Sub(state.Current).Seconds()), name)
		}
	}
}
