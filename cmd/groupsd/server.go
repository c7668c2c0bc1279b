package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"golang.org/x/sync/errgroup"

	"github.com/groupsd/groupsd/certs"
	"github.com/groupsd/groupsd/cmd/groupsd/internal/site"
)

const (
	// stopGrace is how long work in progress may go on after a signal.
	stopGrace = 10 * time.Second
	// addressesFile, in the run folder, exists while the server is ready.
	addressesFile = "addresses.json"
)

// server is what services share. They may change it only while they start.
type server struct {
	*site.Site
	certs *certs.Keeper
	// metrics is served at /metrics. Names in it begin with groupsd_.
	metrics *prometheus.Registry
	// eventCounts covers every way in which events reach this process.
	eventCounts eventCounter
	// addresses holds each listener's real address, by its flag's name.
	addresses map[string]string
	// readiness holds the checks of /readyz. An error tells why the node is not ready.
	readiness []func() error

	ctx       context.Context // ends when the server begins to stop
	tasks     *errgroup.Group
	listeners []io.Closer // closed once every task has ended
	started   atomic.Bool
}

func runServer(ctx context.Context, opened *site.Site, starts []func(*server) error, ready func(*server) error) error {
	keeper, err := certs.Open(opened.Dir, opened.Config.Certs, opened.Log)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	opened.Background = inBackground
	s := &server{Site: opened, eventCounts: newEventCounter(), certs: keeper, metrics: prometheus.NewRegistry(), addresses: map[string]string{}}
	opened.ObserveEvents = s.eventCounts.add
	s.tasks, s.ctx = errgroup.WithContext(ctx)
	published := filepath.Join(site.RunDir(s.Dir), addressesFile)
	os.Remove(published) // left by a crash

	if err = s.start(starts, published); err == nil && ready != nil {
		err = ready(s)
	}
	if err != nil {
		cancel()
	}
	<-s.ctx.Done()
	os.Remove(published)
	err = errors.Join(err, s.tasks.Wait())
	for _, l := range s.listeners {
		l.Close()
	}
	if s.started.Load() {
		s.Log.Info().Msg("stopped")
	}
	return err
}

func (s *server) start(starts []func(*server) error, published string) error {
	for _, start := range starts {
		if err := start(s); err != nil {
			return err
		}
	}
	s.started.Store(true)
	text, err := json.Marshal(s.addresses)
	if err != nil {
		return err
	}
	if err := os.WriteFile(published+".new", append(text, '\n'), 0o600); err != nil {
		return err
	}
	s.Log.Info().Str("version", version()).Str("dir", s.Dir).Msg("ready")
	return os.Rename(published+".new", published)
}

// listen opens the TCP listener of the flag --name.
func (s *server) listen(name, address string) (net.Listener, error) {
	l, err := net.Listen("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("%w; give --%s another HOST:PORT, or off", err, name)
	}
	s.listeners = append(s.listeners, l)
	s.addresses[name] = l.Addr().String()
	s.Log.Info().Str("listener", name).Stringer("address", l.Addr()).Msg("listening")
	return l, nil
}

// spawn runs a task, which must return soon after its context ends; the store
// stays open until it has. A task's error stops the server.
func (s *server) spawn(name string, task func(context.Context) error) {
	s.tasks.Go(func() error {
		if err := task(s.ctx); err != nil && (s.ctx.Err() == nil || !errors.Is(err, context.Canceled)) {
			return fmt.Errorf("%s: %w", name, err)
		}
		return nil
	})
}

// spawnHTTP serves web on l, and stops it gracefully.
func (s *server) spawnHTTP(name string, web *http.Server, l net.Listener) {
	s.watchStaleness(func(why error) { web.SetKeepAlivesEnabled(why == nil) })
	s.spawn(name, func(context.Context) error {
		if err := web.Serve(l); !errors.Is(err, http.ErrServerClosed) {
			return err
		}
		return nil
	})
	s.spawn(name, func(ctx context.Context) error {
		<-ctx.Done()
		grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), stopGrace)
		defer cancel()
		if web.Shutdown(grace) != nil {
			return web.Close()
		}
		return nil
	})
}
