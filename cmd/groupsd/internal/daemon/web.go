package daemon

import (
	"context"
	"crypto/tls"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/site"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/web"
)

// startWeb serves the pages and the REST API.
func (s *Server) startWeb() error {
	address := s.opts.HTTPS
	if address == "" {
		return nil
	}
	secret, err := s.oidcSecret()
	if err != nil {
		return err
	}
	l, err := s.listen("https", address)
	if err != nil {
		return err
	}
	s.spawnHTTP("https", web.NewServer(s.Directory, web.Options{
		Config: s.Config.Web, Log: s.Log, Location: s.Config.Location(),
		VerifyClient: s.certs.VerifyClient, OIDCSecret: secret,
		Jobs: s.JobBoard(), PostEvents: s.postEvents, Observe: webObserver(s.metrics),
	}), tls.NewListener(l, s.certs.TLSConfig()))
	return nil
}

func (s *Server) postEvents(ctx context.Context, sender *directory.View, lines io.Reader) (_ *web.EventReceipt, err error) {
	intake := s.Intake(s.Config)
	if intake.Author, err = sender.AsEventSender(); err != nil {
		return nil, err
	}
	name, _ := sender.Self()
	result, err := intake.Read(ctx, "a POST by "+name.String(), lines)
	if err != nil {
		return nil, err
	}
	receipt := &web.EventReceipt{Outcomes: map[string]int{}}
	for _, outcome := range site.EventOutcomes(result) {
		receipt.Outcomes[outcome.Label] = outcome.Count
	}
	for _, p := range result.Problems {
		receipt.Problems = append(receipt.Problems, p.Origin+": "+p.Cause)
	}
	return receipt, nil
}

func (s *Server) oidcSecret() (string, error) {
	path := s.Config.Web.OIDC.ClientSecretFile
	if path == "" {
		return "", nil
	}
	secret, err := os.ReadFile(site.InFolder(s.Dir, path))
	if err != nil {
		return "", fmt.Errorf("web.oidc.client_secret_file: %w", err)
	}
	return strings.TrimSpace(string(secret)), nil
}

func webObserver(registry prometheus.Registerer) func(route string, status int, elapsed time.Duration) {
	results := promauto.With(registry).NewCounterVec(prometheus.CounterOpts{
		Name: "groupsd_http_requests_total", Help: "Requests for pages and to the API, by status.",
	}, []string{"route", "status"})
	latency := promauto.With(registry).NewHistogramVec(prometheus.HistogramOpts{
		Name: "groupsd_http_request_duration_seconds", Help: "Time from a request's headers to the end of its answer.",
		Buckets: []float64{0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10},
	}, []string{"route"})
	return func(route string, status int, elapsed time.Duration) {
		results.WithLabelValues(route, strconv.Itoa(status)).Inc()
		latency.WithLabelValues(route).Observe(elapsed.Seconds())
	}
}
