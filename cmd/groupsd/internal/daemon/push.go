package daemon

import (
	"github.com/prometheus/client_golang/prometheus"

	"github.com/groupsd/groupsd/server/push"
)

// startPush keeps Active Directory in step, if [push] names one.
func (s *Server) startPush() error {
	if !s.Config.Push.Enabled() {
		return nil
	}
	if s.Config.Push.Continuous {
		s.spawnDuty(push.Name, s.Pusher.Serve)
	}
	return s.metrics.Register(pushCollector{s.Pusher})
}

// pushCollector reads the status once for each scrape.
type pushCollector struct{ pusher *push.Pusher }

func (c pushCollector) Describe(descriptions chan<- *prometheus.Desc) {
	prometheus.DescribeByCollect(c, descriptions)
}

func (c pushCollector) Collect(metrics chan<- prometheus.Metric) {
	gauge := func(name, help string, value float64) {
		metrics <- prometheus.MustNewConstMetric(prometheus.NewDesc("groupsd_push_"+name, help, nil, nil), prometheus.GaugeValue, value)
	}
	// What fails here fails the push too, which logs it; the lag then grows.
	status, _ := c.pusher.Status()
	var reconciled float64
	if !status.Reconciled.IsZero() {
		reconciled = float64(status.Reconciled.Unix())
	}
	gauge("lag_seconds", "Age of the oldest change that has yet to be pushed.", status.Lag.Seconds())
	gauge("held", "1 while removals await review.", oneIf(status.Held))
	gauge("refused_groups", "Groups whose change Active Directory refuses.", float64(status.Refused))
	gauge("missing_people", "Members who had no account at the last reconcile.", float64(status.Missing))
	gauge("last_reconcile_timestamp_seconds", "When every group was last compared; 0 if never.", reconciled)
}
