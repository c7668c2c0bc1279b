package daemon

import (
	"context"
	"net"
	"strconv"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/groupsd/groupsd/server/ldap"
)

// startLDAP serves LDAP and LDAPS.
func (s *Server) startLDAP() error {
	front := ldap.NewServer(s.Directory, ldap.Options{
		Config:       s.Config.LDAP,
		Log:          s.Log,
		TLS:          s.certs.TLSConfig(),
		VerifyClient: s.certs.VerifyClient,
		Observe:      ldapObserver(s.metrics),
	})
	promauto.With(s.metrics).NewGaugeFunc(
		prometheus.GaugeOpts{Name: "groupsd_ldap_connections", Help: "Open LDAP connections."},
		func() float64 { return float64(front.Connections()) })
	// A load balancer moves only new connections, and clients keep theirs for days.
	s.watchStaleness(func(why error) {
		if why != nil {
			front.Dismiss("this node may be out of date; connect again")
		}
	})
	promauto.With(s.metrics).NewGauge(
		prometheus.GaugeOpts{Name: "groupsd_ldap_max_connections", Help: "The limit on open LDAP connections."},
	).Set(float64(s.Config.LDAP.MaxConnections))
	s.spawn("ldap", func(ctx context.Context) error {
		<-ctx.Done()
		grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), stopGrace)
		defer cancel()
		if err := front.Shutdown(grace); err != nil {
			s.Log.Warn().Err(err).Msg("cancelled LDAP operations that outlasted the stop")
		}
		return nil
	})
	serveOn := func(name, address string, serve func(net.Listener) error) error {
		if address == "" {
			return nil
		}
		l, err := s.listen(name, address)
		if err == nil {
			s.spawn(name, func(context.Context) error { return serve(l) })
		}
		return err
	}
	if err := serveOn("ldap", s.opts.LDAP, front.Serve); err != nil {
		return err
	}
	return serveOn("ldaps", s.opts.LDAPS, front.ServeTLS)
}

func ldapObserver(registry prometheus.Registerer) ldap.Observer {
	results := promauto.With(registry).NewCounterVec(prometheus.CounterOpts{
		Name: "groupsd_ldap_operations_total", Help: "LDAP operations, by result code.",
	}, []string{"operation", "code"})
	latency := promauto.With(registry).NewHistogramVec(prometheus.HistogramOpts{
		Name: "groupsd_ldap_operation_duration_seconds", Help: "Time from decoding an LDAP request to having its result.",
		Buckets: []float64{25e-6, 100e-6, 250e-6, 0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10},
	}, []string{"operation"})
	type outcome struct {
		op   ldap.Operation
		code int
	}
	type series struct {
		results prometheus.Counter
		latency prometheus.Observer
	}
	var known sync.Map // of outcome to *series, since finding a series by its labels is slow
	return func(op ldap.Operation, code int, elapsed time.Duration) {
		found, ok := known.Load(outcome{op, code})
		if !ok {
			found = &series{results.WithLabelValues(string(op), strconv.Itoa(code)), latency.WithLabelValues(string(op))}
			known.Store(outcome{op, code}, found)
		}
		s := found.(*series)
		s.results.Inc()
		s.latency.Observe(elapsed.Seconds())
	}
}
