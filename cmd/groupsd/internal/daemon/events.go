package daemon

import (
	"fmt"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/site"
	"github.com/groupsd/groupsd/sync/event"
)

// startEvents takes enrollment events from NATS, and measures those from any source.
func (s *Server) startEvents() error {
	s.metrics.MustRegister(s.eventCounts, backlogCollector{s.Site})
	intake := s.Intake(s.Config)
	intake.Config.URL = s.opts.Events
	if intake.Config.URL == "" {
		return nil
	}
	if err := intake.Config.Validate(); err != nil {
		return &SettingError{Name: "events", Err: err}
	}
	consumer := &event.Consumer{Intake: intake, Dir: s.Dir, Log: s.Log}
	gauge := func(name, help string, value func(event.Health) float64) {
		addGauge(s, name, help, consumer.Health, value)
	}
	gauge("groupsd_events_connected", "1 while enrollment events are being received from the broker.",
		func(h event.Health) float64 { return oneIf(h.Connected) })
	gauge("groupsd_events_pending", "Enrollment events that the broker has yet to send.",
		func(h event.Health) float64 { return float64(h.Pending) })
	gauge("groupsd_events_lag_seconds", "Time since the broker stored the oldest enrollment event being applied; 0 if there is none.",
		func(h event.Health) float64 { return h.Lag.Seconds() })
	s.spawnDuty("events", consumer.Run)
	return nil
}

// eventCounter counts enrollment events by outcome.
type eventCounter struct{ *prometheus.CounterVec }

func newEventCounter() eventCounter {
	c := eventCounter{prometheus.NewCounterVec(prometheus.CounterOpts{
		Name: "groupsd_events_total", Help: "Enrollment events, by what became of them.",
	}, []string{"outcome"})}
	c.add(event.Result{})
	return c
}

func (c eventCounter) add(r event.Result) {
	for _, outcome := range site.EventOutcomes(r) {
		c.WithLabelValues(outcome.Label).Add(float64(outcome.Count))
	}
}

var (
	waitingMetric  = prometheus.NewDesc("groupsd_events_waiting", "Enrollment events that wait for their section.", nil, nil)
	setAsideMetric = prometheus.NewDesc("groupsd_events_set_aside", "Malformed enrollment events that are kept for review.", nil, nil)
)

// backlogCollector reads the backlog of events from the store at each scrape.
type backlogCollector struct{ *site.Site }

func (backlogCollector) Describe(to chan<- *prometheus.Desc) {
	to <- waitingMetric
	to <- setAsideMetric
}

func (c backlogCollector) Collect(to chan<- prometheus.Metric) {
	backlog, err := event.BacklogOf(c.Store.Snapshot())
	if err != nil {
		to <- prometheus.NewInvalidMetric(waitingMetric, fmt.Errorf("reading the backlog of events: %w", err))
		return
	}
	to <- prometheus.MustNewConstMetric(waitingMetric, prometheus.GaugeValue, float64(backlog.Waiting))
	to <- prometheus.MustNewConstMetric(setAsideMetric, prometheus.GaugeValue, float64(backlog.SetAside))
}
