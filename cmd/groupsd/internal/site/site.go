// Package site is an open data folder, and what both commands and pages do with
// its jobs. It also makes, joins and restores data folders.
package site

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"time"

	"github.com/rs/zerolog"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/config"
	"github.com/groupsd/groupsd/cmd/groupsd/internal/control"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/push"
	"github.com/groupsd/groupsd/server/upstream"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/store/replica"
	"github.com/groupsd/groupsd/sync/event"
)

// Options are what a site needs of the program that opens it.
type Options struct {
	Version string
	// Logger makes the log, as the folder's settings ask.
	Logger func(config.Log) zerolog.Logger
	// Notef tells the user of a wait, or of something left for them to do.
	Notef func(format string, args ...any)
}

// Site is an open data folder. A method that takes a configuration follows that
// one, which may be newer than Config: see [Site.CurrentConfig].
type Site struct {
	Dir       string
	Config    *config.Config // as it was at opening
	Log       zerolog.Logger
	Store     *store.Store
	Directory *directory.Directory
	Pusher    *push.Pusher

	// A server sets these while it starts.

	Node          *replica.Node      // nil unless it is a node of a cluster
	Background    func(work func())  // runs the heavy part of a sync
	ObserveEvents func(event.Result) // is told of events, however they come in
}

// lockPoll is how often a waiting command tries the socket and the lock again.
const lockPoll = 25 * time.Millisecond

// Reach returns a connection to the data folder's server or, if there is none, the
// open site. While another command has the store it waits, up to lock_wait.
func Reach(ctx context.Context, dir string, opts Options) (*Site, *control.Conn, error) {
	cfg, err := config.Load(dir)
	if err != nil {
		return nil, nil, err
	}
	log := opts.Logger(cfg.Log)
	for began, told := time.Now(), false; ; {
		if conn, err := control.Dial(RunDir(dir)); !errors.Is(err, control.ErrNoServer) {
			return nil, conn, err
		}
		opened, err := open(dir, cfg, log, opts.Version)
		if !errors.Is(err, store.ErrLocked) {
			return opened, nil, err
		}
		switch waited := time.Since(began); {
		case waited >= time.Duration(cfg.LockWait):
			return nil, nil, fmt.Errorf("%w; gave up after %s (lock_wait)", err, cfg.LockWait)
		case waited >= time.Second && !told:
			told = true
			opts.Notef("waiting for another groupsd to finish with %s", dir)
		}
		select {
		case <-ctx.Done():
			return nil, nil, ctx.Err()
		case <-time.After(lockPoll):
		}
	}
}

func open(dir string, cfg *config.Config, log zerolog.Logger, version string) (*Site, error) {
	st, err := store.Open(filepath.Join(dir, DatabaseFile), store.Options{Config: cfg.Store, Log: log})
	if err != nil {
		return nil, err
	}
	s := newSite(dir, cfg, log, version, st)
	if err := s.checkNames(cfg); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

func newSite(dir string, cfg *config.Config, log zerolog.Logger, version string, st *store.Store) *Site {
	s := &Site{
		Dir: dir, Config: cfg, Log: log, Store: st, ObserveEvents: func(event.Result) {},
		Directory: directory.New(st, directory.Options{Site: cfg.Site(), Config: cfg.Directory, Version: version,
			Workforce: directory.WorkforceOptions{Config: cfg.Workforce, Key: workforceKey(dir, cfg)},
			Loaders:   &loaderStems{dir: dir, loaders: cfg.Loaders},
			Upstream:  upstream.New(cfg.Upstream, dir)}),
	}
	s.Pusher = s.newPusher(cfg)
	return s
}

// Close leaves the cluster, if there is one, and releases the store.
func (s *Site) Close() error {
	if s.Node != nil {
		s.Node.Close()
	}
	return s.Store.Close()
}

// CurrentConfig reads groupsd.toml as it is now.
func (s *Site) CurrentConfig() (*config.Config, error) {
	return loadConfigFor(s.Dir, s.Store.Snapshot())
}
