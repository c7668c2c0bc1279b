// Package web serves the pages and the REST API. It holds only callers' views of
// the directory, and decides no access.
package web

import (
	"context"
	"crypto/x509"
	"io"
	"log"
	"net"
	"net/http"
	"strings"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/web/internal/api"
	"github.com/groupsd/groupsd/server/web/internal/pages"
	"github.com/groupsd/groupsd/server/web/internal/signin"
	"github.com/groupsd/groupsd/server/web/jobs"
)

// EventReceipt counts what became of the enrollment events of one request.
type EventReceipt = api.EventReceipt

// AttentionPath returns that of the page on which an item is settled.
func AttentionPath(item directory.AttentionItem) string { return pages.AttentionPath(item) }

// Options configure a server. Only Config is required.
type Options struct {
	Config Config
	Log    zerolog.Logger
	// Location is the campus's time zone; UTC if nil.
	Location *time.Location
	// VerifyClient checks the chain that an application presents.
	VerifyClient func(chain []*x509.Certificate) (schema.Certificate, error)
	// OIDCSecret is the content of Config.OIDC.ClientSecretFile.
	OIDCSecret string

	Jobs jobs.Board
	// PostEvents applies JSON Lines of enrollment events, and returns once they are
	// durable. It must first pass [directory.View.AsEventSender].
	PostEvents func(ctx context.Context, sender *directory.View, lines io.Reader) (*EventReceipt, error)
	// Observe is told of each request that was answered. route is a pattern, never a client's text.
	Observe func(route string, status int, elapsed time.Duration)
}

// NewServer returns a server with its limits set. It must be given a TLS listener.
func NewServer(dir *directory.Directory, opts Options) *http.Server {
	config, mux := opts.Config, http.NewServeMux()
	api.Register(mux, dir, api.Options{VerifyClient: opts.VerifyClient, PostEvents: opts.PostEvents})
	ui := pages.Options{
		Location: opts.Location, Jobs: opts.Jobs, Passwords: config.Passwords,
		Sessions: &signin.Sessions{Idle: time.Duration(config.SessionIdle), Lifetime: time.Duration(config.SessionLifetime), Max: config.MaxSessions},
	}
	if o := config.OIDC; o.Issuer != "" {
		ui.Provider = &signin.Provider{
			Issuer: o.Issuer, ClientID: o.ClientID, ClientSecret: opts.OIDCSecret,
			RedirectURL: o.RedirectURL, Scopes: o.Scopes, Claim: o.NetIDClaim, Site: dir.Site(),
		}
	}
	pages.Register(mux, dir, ui)
	return &http.Server{
		Handler:           guard(http.NewCrossOriginProtection().Handler(mux), &opts),
		ReadHeaderTimeout: time.Duration(config.HeaderTimeout), ReadTimeout: time.Duration(config.ReadTimeout),
		WriteTimeout: time.Duration(config.WriteTimeout), IdleTimeout: time.Duration(config.IdleTimeout),
		MaxHeaderBytes: config.MaxHeaderBytes,
		ConnState:      limitConnections(config.MaxConnections, opts.Log),
		ErrorLog:       log.New(serverLog{opts.Log}, "", 0),
	}
}

// guard gives every request its bounds, and every answer its security headers.
func guard(next http.Handler, opts *Options) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		h := w.Header()
		h.Set("Content-Security-Policy", "default-src 'none'; style-src 'self'; img-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'")
		h.Set("X-Content-Type-Options", "nosniff")
		h.Set("Referrer-Policy", "same-origin")
		h.Set("Cross-Origin-Resource-Policy", "same-origin")
		h.Set("Cache-Control", "no-store")
		ctx, cancel := context.WithTimeout(opts.Log.WithContext(r.Context()), time.Duration(opts.Config.WriteTimeout))
		defer cancel()
		r = r.WithContext(ctx)
		r.Body = http.MaxBytesReader(w, r.Body, int64(opts.Config.MaxBodyBytes))
		began, answer := time.Now(), &statusWriter{w, http.StatusOK}
		next.ServeHTTP(answer, r)
		if opts.Observe != nil {
			opts.Observe(r.Pattern, answer.status, time.Since(began))
		}
	}
}

type statusWriter struct {
	http.ResponseWriter
	status int
}

func (w *statusWriter) WriteHeader(status int) {
	w.status = status
	w.ResponseWriter.WriteHeader(status)
}

// limitConnections closes at once each connection beyond the limit.
func limitConnections(limit int, logger zerolog.Logger) func(net.Conn, http.ConnState) {
	var open atomic.Int64
	logger = logger.Sample(&zerolog.BurstSampler{Burst: 1, Period: time.Minute})
	return func(conn net.Conn, state http.ConnState) {
		switch {
		case state == http.StateClosed:
			open.Add(-1)
		case state == http.StateNew && open.Add(1) > int64(limit):
			logger.Warn().Int("max_connections", limit).Msg("refusing HTTPS connections")
			conn.Close()
		}
	}
}

// serverLog keeps failed handshakes, which any stranger can cause, out of the errors.
type serverLog struct{ zerolog.Logger }

func (l serverLog) Write(line []byte) (int, error) {
	text, level := strings.TrimSpace(string(line)), zerolog.ErrorLevel
	if strings.Contains(text, "TLS handshake error") {
		level = zerolog.DebugLevel
	}
	l.WithLevel(level).Msg(text)
	return len(line), nil
}
