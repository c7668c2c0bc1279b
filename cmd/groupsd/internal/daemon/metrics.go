package daemon

import (
	"errors"
	"fmt"
	"log"
	"net/http"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	"github.com/rs/zerolog"
)

// startMetrics serves /metrics, /livez and /readyz.
func (s *Server) startMetrics() error {
	address := s.opts.Metrics
	if address == "" {
		return nil
	}
	l, err := s.listen("metrics", address)
	if err != nil {
		return err
	}
	s.metrics.MustRegister(
		collectors.NewGoCollector(),
		collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}),
		prometheus.NewGaugeFunc(prometheus.GaugeOpts{
			Name: "groupsd_build_info", Help: "Always 1; its label is the version.",
			ConstLabels: prometheus.Labels{"version": s.opts.Version},
		}, func() float64 { return 1 }),
	)
	mux := http.NewServeMux()
	mux.Handle("GET /metrics", promhttp.HandlerFor(s.metrics, promhttp.HandlerOpts{MaxRequestsInFlight: 8}))
	mux.HandleFunc("GET /livez", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "ok") })
	mux.HandleFunc("GET /readyz", func(w http.ResponseWriter, _ *http.Request) {
		if err := s.checkReady(); err != nil {
			http.Error(w, err.Error(), http.StatusServiceUnavailable)
			return
		}
		fmt.Fprintln(w, "ok")
	})
	web := &http.Server{
		Handler:     mux,
		ReadTimeout: 10 * time.Second, WriteTimeout: 30 * time.Second, IdleTimeout: 5 * time.Minute,
		MaxHeaderBytes: 16 << 10,
		ErrorLog:       log.New(errorLog{s.Log}, "metrics: ", 0),
	}
	// It is no task, since it must outlast them: a node that is finishing its
	// work is alive and not ready, and a failed /livez would get it killed.
	s.listeners = append(s.listeners, web)
	go func() {
		if err := web.Serve(l); s.ctx.Err() == nil {
			s.Log.Error().Err(err).Msg("metrics and health are no longer served")
		}
	}()
	return nil
}

func (s *Server) checkReady() error {
	switch {
	case !s.started.Load():
		return errors.New("starting")
	case s.ctx.Err() != nil:
		return errors.New("stopping")
	}
	for _, check := range s.readiness {
		if err := check(); err != nil {
			return err
		}
	}
	return nil
}

// errorLog takes the lines of a standard logger.
type errorLog struct{ log zerolog.Logger }

func (w errorLog) Write(line []byte) (int, error) {
	w.log.Error().Msg(strings.TrimSpace(string(line)))
	return len(line), nil
}
