// Package daemon is what serve runs: an open site's listeners, and its work in the
// background. It knows no flag.
package daemon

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
	"github.com/groupsd/groupsd/cmd/groupsd/internal/control"
	"github.com/groupsd/groupsd/cmd/groupsd/internal/site"
)

// stopGrace is how long work in progress may go on after a signal.
const stopGrace = 10 * time.Second

// AddressesPath names the file that lists the listeners' addresses while the server of dir is ready.
func AddressesPath(dir string) string { return filepath.Join(site.RunDir(dir), "addresses.json") }

// Options are what a server needs beside its site.
type Options struct {
	Settings
	Version string
	// RunCommand runs a command line that another process forwards.
	RunCommand func(context.Context, control.Request, control.Streams) control.Result
}

// Server is what services share. They may change it only while they start.
type Server struct {
	*site.Site
	opts  Options
	certs *certs.Keeper
	// metrics is served at /metrics. Names in it begin with groupsd_.
	metrics *prometheus.Registry
	// eventCounts covers every way in which events reach this process.
	eventCounts eventCounter
	// addresses holds each listener's real address, by its setting's name.
	addresses map[string]string
	// readiness holds the checks of /readyz. An error tells why the node is not ready.
	readiness []func() error

	ctx       context.Context // ends when the server begins to stop
	stop      context.CancelFunc
	tasks     *errgroup.Group
	listeners []io.Closer // closed once every task has ended
	started   atomic.Bool
}

// New prepares to serve a site until ctx ends. The caller calls Start and then,
// whatever that returns, Wait, and only then closes the site.
func New(ctx context.Context, opened *site.Site, opts Options) (*Server, error) {
	keeper, err := certs.Open(opened.Dir, opened.Config.Certs, opened.Log)
	if err != nil {
		return nil, err
	}
	s := &Server{Site: opened, opts: opts, certs: keeper, metrics: prometheus.NewRegistry(), eventCounts: newEventCounter(), addresses: map[string]string{}}
	opened.Background, opened.ObserveEvents = inBackground, s.eventCounts.add
	ctx, s.stop = context.WithCancel(ctx)
	s.tasks, s.ctx = errgroup.WithContext(ctx)
	return s, nil
}

// services lists the parts of a server, each in a file of its name, in the order
// in which they start. None may block: see [Server.listen] and [Server.spawn].
func (s *Server) services() []func() error {
	return []func() error{
		s.startCluster,
		s.startControl,
		s.startCerts,
		s.startLDAP,
		s.startReports,
		s.startUpkeep,
		s.startWeb,
		s.startEvents,
		s.startPush,
		s.startSchedule,
		s.startMetrics,
		s.startMemory,
	}
}

// Start returns once all is listening. If it fails, the server stops.
func (s *Server) Start() (err error) {
	defer func() {
		if err != nil {
			s.Stop()
		}
	}()
	for _, advice := range s.Config.Advice() {
		s.Log.Warn().Msg(advice)
	}
	published := AddressesPath(s.Dir)
	os.Remove(published) // left by a crash
	for _, start := range s.services() {
		if err := start(); err != nil {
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
	s.Log.Info().Str("version", s.opts.Version).Str("dir", s.Dir).Msg("ready")
	return os.Rename(published+".new", published)
}

// Stop has the server begin to stop.
func (s *Server) Stop() { s.stop() }

// Wait returns when the server has stopped, with the error of the task that stopped it, if one did.
func (s *Server) Wait() error {
	defer s.stop()
	<-s.ctx.Done()
	os.Remove(AddressesPath(s.Dir))
	err := s.tasks.Wait()
	for _, l := range s.listeners {
		l.Close()
	}
	if s.started.Load() {
		s.Log.Info().Msg("stopped")
	}
	return err
}

// Context ends when the server begins to stop.
func (s *Server) Context() context.Context { return s.ctx }

// Address returns the real address of the listener ldap, ldaps, https or metrics, or "" if it is off.
func (s *Server) Address(listener string) string { return s.addresses[listener] }

// listen opens the TCP listener of the setting name.
func (s *Server) listen(name, address string) (net.Listener, error) {
	l, err := net.Listen("tcp", address)
	if err != nil {
		return nil, &ListenError{Name: name, Err: err}
	}
	s.listeners = append(s.listeners, l)
	s.addresses[name] = l.Addr().String()
	s.Log.Info().Str("listener", name).Stringer("address", l.Addr()).Msg("listening")
	return l, nil
}

// spawn runs a task, which must return soon after its context ends; the store
// stays open until it has. A task's error stops the server.
func (s *Server) spawn(name string, task func(context.Context) error) {
	s.tasks.Go(func() error {
		if err := task(s.ctx); err != nil && (s.ctx.Err() == nil || !errors.Is(err, context.Canceled)) {
			return fmt.Errorf("%s: %w", name, err)
		}
		return nil
	})
}

// spawnHTTP serves web on l, and stops it gracefully.
func (s *Server) spawnHTTP(name string, web *http.Server, l net.Listener) {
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
