package daemon

import (
	"context"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/groupsd/groupsd/certs"
	"github.com/groupsd/groupsd/cmd/groupsd/internal/config"
)

const certsCheckInterval = time.Minute

// startCerts keeps the certificates current, and reports when they expire.
func (s *Server) startCerts() error {
	s.spawn("certificates", func(ctx context.Context) error {
		s.certs.Watch(ctx, certsCheckInterval)
		return nil
	})
	hangups := make(chan os.Signal, 1)
	signal.Notify(hangups, syscall.SIGHUP)
	s.spawn("reloading", func(ctx context.Context) error {
		for {
			select {
			case <-ctx.Done():
				return nil
			case <-hangups:
				s.reloadCerts()
			}
		}
	})
	return s.metrics.Register(expiryCollector{s.certs, prometheus.NewDesc(
		"groupsd_certificate_expiry_timestamp_seconds", "When a certificate in use expires.", []string{"certificate"}, nil)})
}

func (s *Server) reloadCerts() {
	cfg, err := config.Load(s.Dir)
	if err == nil {
		err = s.certs.Reload(cfg.Certs)
	}
	if err != nil {
		s.Log.Error().Err(err).Msg("cannot reload certificates; the old ones stay in use")
		return
	}
	s.Log.Info().Msg("SIGHUP: certificates are current")
}

type expiryCollector struct {
	keeper *certs.Keeper
	desc   *prometheus.Desc
}

func (c expiryCollector) Describe(ch chan<- *prometheus.Desc) { ch <- c.desc }

func (c expiryCollector) Collect(ch chan<- prometheus.Metric) {
	expiry := c.keeper.Expiry()
	for name, end := range map[string]time.Time{"server": expiry.Server, "ca": expiry.CA, "client_ca": expiry.ClientCA} {
		if !end.IsZero() {
			ch <- prometheus.MustNewConstMetric(c.desc, prometheus.GaugeValue, float64(end.Unix()), name)
		}
	}
}
