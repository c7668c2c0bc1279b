package daemon

import (
	"github.com/prometheus/client_golang/prometheus"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/site"
	"github.com/groupsd/groupsd/sync/job"
)

var (
	// Not "job", which Prometheus keeps for the scrape's own name.
	syncLabels = []string{"sync"}
	feedLabels = []string{"sync", "feed"}

	syncAgeMetric    = prometheus.NewDesc("groupsd_sync_age_seconds", "Time since the start of the job's last good run.", syncLabels, nil)
	syncHeldMetric   = prometheus.NewDesc("groupsd_sync_held", "1 while a run of the job waits for review.", syncLabels, nil)
	syncFailedMetric = prometheus.NewDesc("groupsd_sync_failed", "1 if the job's last run failed.", syncLabels, nil)
	feedAgeMetric    = prometheus.NewDesc("groupsd_feed_age_seconds", "Age of a feed behind the data that is served.", feedLabels, nil)
	feedMaxAgeMetric = prometheus.NewDesc("groupsd_feed_max_age_seconds", "The feed's max_age, if it has one.", feedLabels, nil)
)

// syncCollector reads the state of each sync that has ever run from the store, at each scrape.
type syncCollector struct{ site *site.Site }

func (syncCollector) Describe(to chan<- *prometheus.Desc) {
	for _, metric := range []*prometheus.Desc{syncAgeMetric, syncHeldMetric, syncFailedMetric, feedAgeMetric, feedMaxAgeMetric} {
		to <- metric
	}
}

func (c syncCollector) Collect(to chan<- prometheus.Metric) {
	gauge := func(metric *prometheus.Desc, value float64, labels ...string) {
		to <- prometheus.MustNewConstMetric(metric, prometheus.GaugeValue, value, labels...)
	}
	statuses, err := c.site.SyncStatuses(c.site.Config)
	if err != nil {
		to <- prometheus.NewInvalidMetric(syncAgeMetric, err)
	}
	for _, status := range statuses {
		if status.Last == nil {
			continue
		}
		gauge(syncHeldMetric, oneIf(status.Hold != nil), status.Job)
		gauge(syncFailedMetric, oneIf(status.Last.Result == job.Failed), status.Job)
		if !status.Current.IsZero() {
			gauge(syncAgeMetric, max(0, c.site.Store.Now().Sub(status.Current).Seconds()), status.Job)
		}
		for _, f := range status.Feeds {
			gauge(feedAgeMetric, float64(f.AgeSeconds), status.Job, f.Feed)
			if f.MaxAgeSeconds > 0 {
				gauge(feedMaxAgeMetric, float64(f.MaxAgeSeconds), status.Job, f.Feed)
			}
		}
	}
}
