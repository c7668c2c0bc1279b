package daemon

import (
	"context"

	"github.com/google/uuid"
	"github.com/prometheus/client_golang/prometheus"

	"github.com/groupsd/groupsd/store/replica"
)

// startCluster makes the site a node of a cluster. It must start before anything that writes.
func (s *Server) startCluster() (err error) {
	cfg := s.Config.Cluster
	if cfg.URL = s.opts.Cluster; cfg.URL == "" {
		if s.Store.ClusterID() != uuid.Nil {
			return ErrNodeAlone
		}
		return nil
	}
	if err := cfg.Validate(); err != nil {
		return &SettingError{Name: "cluster", Err: err}
	}
	if s.Node, err = replica.Start(s.ctx, s.Store, replica.Options{Config: cfg, Dir: s.Dir, Log: s.Log}); err != nil {
		return err
	}
	s.readiness = append(s.readiness, s.Node.Ready)
	s.watchStaleness(func(why error) {
		if why != nil {
			s.Log.Error().Err(why).Msg("not ready: answers may be out of date; sending connected clients away")
		}
	})
	s.metrics.MustRegister(dutyCollector{s.Node})
	gauge := func(name, help string, value func(replica.Status) float64) {
		addGauge(s, "groupsd_cluster_"+name, help, s.Node.Status, value)
	}
	gauge("ready", "1 while the node is current enough to be asked.",
		func(c replica.Status) float64 { return oneIf(c.Ready) })
	gauge("quorum", "1 if the node's last look at the log reached its leader and caught up.",
		func(c replica.Status) float64 { return oneIf(c.Quorum) })
	gauge("applied_sequence", "The number of the last change that the node has applied.",
		func(c replica.Status) float64 { return float64(c.Applied) })
	gauge("lag_changes", "Changes that the node has heard of and has yet to apply.",
		func(c replica.Status) float64 { return float64(c.Behind) })
	gauge("staleness_seconds", "Time since the node was last known to have every change.",
		func(c replica.Status) float64 { return c.StalenessSeconds })
	return nil
}

// spawnDuty is like [Server.spawn] for a task that only one node of a cluster may
// run at a time. The task may be stopped and started again. duty is one word.
func (s *Server) spawnDuty(duty string, task func(context.Context) error) {
	if s.Node == nil {
		s.spawn(duty, task)
		return
	}
	s.spawn(duty, func(ctx context.Context) error { return s.Node.Lead(ctx, duty, task) })
}

// watchStaleness follows [replica.Node.Watch] while the server runs. A lone site is never stale.
func (s *Server) watchStaleness(tell func(why error)) {
	if s.Node != nil {
		s.spawn("staleness", func(ctx context.Context) error {
			s.Node.Watch(ctx, tell)
			return nil
		})
	}
}

var dutyMetric = prometheus.NewDesc("groupsd_cluster_duty", "1 for each duty that this node has.", []string{"duty"}, nil)

type dutyCollector struct{ node *replica.Node }

func (dutyCollector) Describe(to chan<- *prometheus.Desc) { to <- dutyMetric }

func (c dutyCollector) Collect(to chan<- prometheus.Metric) {
	for _, duty := range c.node.Status().Duties {
		to <- prometheus.MustNewConstMetric(dutyMetric, prometheus.GaugeValue, 1, duty)
	}
}
