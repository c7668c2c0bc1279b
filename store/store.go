package store

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"
	"go.etcd.io/bbolt"

	"github.com/groupsd/groupsd/store/internal/wire"
)

// ErrLocked is in the error from [Open] when another process has the database.
var ErrLocked = errors.New("another process has the database open")

// Config holds the store's settings.
type Config struct {
	// RetentionDays is how long history and the change log are kept.
	RetentionDays int `toml:"retention_days"`
}

// DefaultConfig returns the settings of a new site.
func DefaultConfig() Config { return Config{RetentionDays: 400} }

// Validate names a setting that cannot be used.
func (c Config) Validate() error {
	if c.RetentionDays < 1 || c.RetentionDays > 36500 {
		return fmt.Errorf("retention_days is %d; use 1 to 36500", c.RetentionDays)
	}
	return nil
}

// Options configure an open store. The zero value is usable.
type Options struct {
	Config Config
	Log    zerolog.Logger
	// LockWait is how long to wait for another process to close the database.
	LockWait time.Duration
	// Now is the clock; time.Now if nil.
	Now func() time.Time
}

// Store is an open database. It is safe for concurrent use.
type Store struct {
	db     *boltFile
	config Config
	log    zerolog.Logger
	now    func() time.Time

	current atomic.Pointer[Snapshot]
	ahead   atomic.Pointer[Snapshot] // current with expiries that are due but not yet stored

	writing  turn // held for the whole of an update
	applying turn // held from reading current to replacing it

	membership membership

	stop       context.CancelFunc
	background sync.WaitGroup
}

// Create makes a new, empty database that only its owner can read. It never
// overwrites a file.
func Create(path string, opts Options) (*Store, error) {
	db, err := openDB(path, opts, os.O_CREATE|os.O_EXCL)
	if err != nil {
		return nil, err
	}
	if err := db.Update(initialize); err != nil {
		return nil, errors.Join(fmt.Errorf("creating %s: %w", path, err), db.Close(), os.Remove(path))
	}
	return start(db, opts)
}

func initialize(tx *bbolt.Tx) error {
	for _, b := range allBuckets {
		if _, err := tx.CreateBucket([]byte(b)); err != nil {
			return err
		}
	}
	var empty Snapshot
	_, _ = rand.Read(empty.siteKey[:]) // it never fails
	w := &writer{tx: tx}
	w.write(metaBucket, formatKey, func(c *wire.Codec) { wire.Int(c, new(format)) })
	w.write(metaBucket, headerKey, func(c *wire.Codec) { empty.describe(c, &census{}) })
	empty.persistStamps(w)
	return w.err
}

// Open reads a database into memory. The error for a missing one holds [os.ErrNotExist].
func Open(path string, opts Options) (*Store, error) {
	db, err := openDB(path, opts, 0)
	if err != nil {
		return nil, err
	}
	return start(db, opts)
}

func start(db *boltFile, opts Options) (*Store, error) {
	s := &Store{db: db, config: opts.Config, log: opts.Log, now: opts.Now, writing: make(turn, 1), applying: make(turn, 1)}
	if s.config == (Config{}) {
		s.config = DefaultConfig()
	}
	if s.now == nil {
		s.now = time.Now
	}
	snap, err := s.loadCurrent()
	if err == nil {
		s.membership.id, err = readClusterID(db.Path())
	}
	if err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", db.Path(), err), db.Close())
	}
	s.publish(snap)
	s.releasePages()
	ctx, stop := context.WithCancel(context.Background())
	s.stop = stop
	s.background.Go(func() { s.expireOnTime(ctx) })
	return s, nil
}

// Close waits for a running update and closes the database. Snapshots stay readable.
func (s *Store) Close() error {
	s.stop()
	s.background.Wait()
	return s.db.Close()
}

// Now reads the store's clock.
func (s *Store) Now() time.Time { return s.now() }

// Snapshot returns the present state. A membership that has ended is never in
// it, even if the change that ends it could not be stored yet.
func (s *Store) Snapshot() *Snapshot {
	current := s.current.Load()
	snap := current
	if ahead := s.ahead.Load(); ahead != nil && ahead.base == current {
		snap = ahead
	}
	expired := snap.withExpiries(s.now)
	if expired != snap {
		s.ahead.Store(expired)
	}
	return expired
}
