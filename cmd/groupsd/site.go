package main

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
)

const (
	databaseFile = "groupsd.db"
	// lockPoll is how often a waiting command tries the socket and the lock again.
	lockPoll = 25 * time.Millisecond
)

// runDir holds what exists only while a server runs.
func runDir(dir string) string { return filepath.Join(dir, "run") }

// site is an open data folder.
type site struct {
	dir       string
	config    *config.Config // as it was at opening
	log       zerolog.Logger
	store     *store.Store
	directory *directory.Directory
	// eventCounts covers every way in which events reach this process.
	eventCounts eventCounter
	node        *replica.Node // nil unless it is served as a node of a cluster
	pusher      *push.Pusher
	background  func(work func()) // nil unless it is served
}

// siteNames are the settings that the stored data depends on.
type siteNames struct{ Domain, InstitutionStem string }

const namesKey = "names"

var siteTable = store.NewTable[siteNames]("site")

func namesOf(cfg *config.Config) siteNames {
	return siteNames{cfg.Site().Domain(), string(cfg.Site().Stem())}
}

// reach returns a connection to the data folder's server or, if there is none, the
// open site. While another command has the store it waits, up to lock_wait.
func (inv *invocation) reach(ctx context.Context) (*site, *control.Conn, error) {
	dir := inv.dir()
	cfg, err := config.Load(dir)
	if err != nil {
		return nil, nil, err
	}
	log := inv.logger(cfg.Log)
	for began, told := time.Now(), false; ; {
		if conn, err := control.Dial(runDir(dir)); !errors.Is(err, control.ErrNoServer) {
			return nil, conn, err
		}
		opened, err := openSite(dir, cfg, log)
		if !errors.Is(err, store.ErrLocked) {
			return opened, nil, err
		}
		switch waited := time.Since(began); {
		case waited >= time.Duration(cfg.LockWait):
			return nil, nil, fmt.Errorf("%w; gave up after %s (lock_wait)", err, cfg.LockWait)
		case waited >= time.Second && !told:
			told = true
			inv.notef("waiting for another groupsd to finish with %s", dir)
		}
		select {
		case <-ctx.Done():
			return nil, nil, ctx.Err()
		case <-time.After(lockPoll):
		}
	}
}

func openSite(dir string, cfg *config.Config, log zerolog.Logger) (*site, error) {
	st, err := store.Open(filepath.Join(dir, databaseFile), store.Options{Config: cfg.Store, Log: log})
	if err != nil {
		return nil, err
	}
	s := newSite(dir, cfg, log, st)
	if err := s.checkNames(cfg); err != nil {
		return nil, errors.Join(err, s.close())
	}
	return s, nil
}

func newSite(dir string, cfg *config.Config, log zerolog.Logger, st *store.Store) *site {
	s := &site{
		dir: dir, config: cfg, log: log, store: st, eventCounts: newEventCounter(),
		directory: directory.New(st, directory.Options{Site: cfg.Site(), Config: cfg.Directory, Version: version(),
			Workforce: directory.WorkforceOptions{Config: cfg.Workforce, Key: workforceKey(dir, cfg)},
			Upstream:  upstream.New(cfg.Upstream, dir)}),
	}
	s.pusher = s.newPusher(cfg)
	return s
}

// createStore makes the database of a new site.
func createStore(ctx context.Context, dir string, cfg *config.Config, log zerolog.Logger) error {
	st, err := store.Create(filepath.Join(dir, databaseFile), store.Options{Config: cfg.Store, Log: log})
	if err != nil {
		return err
	}
	s := newSite(dir, cfg, log, st)
	if err := s.directory.Init(ctx); err != nil {
		return errors.Join(err, s.close())
	}
	// This comes last, since it also marks the site as whole.
	_, err = st.Update(ctx, func(*store.Snapshot) (*store.ChangeSet, error) {
		c := &store.ChangeSet{Author: store.Author{Process: "command"}, Reason: "init"}
		return c, siteTable.Put(c, namesKey, namesOf(cfg))
	})
	return errors.Join(err, s.close())
}

// checkNames refuses a configuration under which every DN would change, and the
// viewer rules would look for other groups.
func (s *site) checkNames(cfg *config.Config) error {
	return checkStoredNames(s.dir, s.store.Snapshot(), cfg)
}

func checkStoredNames(dir string, snap *store.Snapshot, cfg *config.Config) error {
	stored, found, err := siteTable.Get(snap, namesKey)
	switch {
	case err != nil:
		return err
	case !found:
		return fmt.Errorf("init did not finish in %s; empty the folder and run it again", dir)
	case stored != namesOf(cfg):
		return fmt.Errorf("%s: the database was made with domain = %q and institution_stem = %q, which cannot change; put them back",
			filepath.Join(dir, config.FileName), stored.Domain, stored.InstitutionStem)
	}
	return nil
}

func (s *site) close() error {
	if s.node != nil {
		s.node.Close()
	}
	return s.store.Close()
}
