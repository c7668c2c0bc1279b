package daemon

import (
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
)

// addGauge adds a gauge whose value is taken from what read returns at each scrape.
func addGauge[T any](s *Server, name, help string, read func() T, value func(T) float64) {
	promauto.With(s.metrics).NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help}, func() float64 { return value(read()) })
}

func oneIf(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}
