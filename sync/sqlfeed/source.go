package sqlfeed

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/groupsd/groupsd/sync/feed"
)

// Source gives the feeds that have a query from their database, and the others from Files.
type Source struct {
	Config Config
	Files  feed.Source
	// Dir is the data folder.
	Dir string
	// Zone is the campus's, in which timestamps that have a zone are written.
	Zone *time.Location
}

// Has implements [feed.Source].
func (s Source) Has(name string) bool {
	_, queried := s.Config.find(name)
	return queried || s.Files.Has(name)
}

// Strays implements [feed.Source].
func (s Source) Strays(folder string, feeds []string) []string { return s.Files.Strays(folder, feeds) }

// Open implements [feed.Source]. It connects to nothing until a query is needed.
func (s Source) Open(ctx context.Context) (feed.Set, error) {
	files, err := s.Files.Open(ctx)
	if err != nil {
		return nil, err
	}
	return &set{Source: s, files: files}, nil
}

type set struct {
	Source
	files    feed.Set
	snapshot *snapshot
}

func (s *set) Rows(ctx context.Context, layout *feed.Layout) (feed.Rows, error) {
	name, queried := s.Config.find(layout.Feed())
	if !queried {
		return s.files.Rows(ctx, layout)
	}
	if s.snapshot == nil {
		s.snapshot = &snapshot{name: name, zone: s.Zone}
		if err := s.snapshot.begin(ctx, s.Config[name], s.Dir); err != nil {
			err = s.snapshot.explain(err)
			s.snapshot.close()
			s.snapshot = nil
			return nil, fmt.Errorf("sql.%s: %w", name, err)
		}
	}
	if s.snapshot.name != name {
		return nil, fmt.Errorf("the job has queries under both sql.%s and sql.%s, which cannot give one snapshot: put them under one", s.snapshot.name, name)
	}
	return s.snapshot.query(layout.Feed(), s.Config[name].Queries[layout.Feed()])
}

func (s *set) Close() error {
	if s.snapshot != nil {
		s.snapshot.close()
	}
	return s.files.Close()
}

// snapshot is one transaction on one database.
type snapshot struct {
	name    string
	zone    *time.Location
	secrets []string

	ctx    context.Context // the transaction's
	cancel context.CancelFunc
	db     *sql.DB
	tx     *sql.Tx
	// start is no later than the state that the queries see.
	start time.Time
	last  *rows
}

var errTimeout = errors.New("the database took longer than its timeout setting allows")

func (s *snapshot) begin(ctx context.Context, d Database, dir string) error {
	s.ctx, s.cancel = context.WithTimeoutCause(ctx, cmp.Or(time.Duration(d.Timeout), defaultTimeout), errTimeout)
	u, dialect, err := d.parseURL()
	if err != nil {
		return fmt.Errorf("url %w", err)
	}
	if path := d.PasswordFile; path != "" {
		if !filepath.IsAbs(path) {
			path = filepath.Join(dir, path)
		}
		text, err := os.ReadFile(path)
		if err != nil {
			return fmt.Errorf("password_file: %w", err)
		}
		u.User = url.UserPassword(u.User.Username(), strings.TrimRight(string(text), "\r\n"))
	}
	s.secrets = secretsOf(u)
	connector, err := dialect.connector(u)
	if err != nil {
		return err
	}
	s.db = sql.OpenDB(connector)
	connecting, cancel := context.WithTimeout(s.ctx, connectTimeout)
	defer cancel()
	if err := s.db.PingContext(connecting); err != nil {
		return dialect.advise(err)
	}
	s.start = time.Now()
	s.tx, err = s.db.BeginTx(s.ctx, &dialect.snapshot)
	return err
}

// close has no error: nothing was written, and what was read is whole or has failed already.
func (s *snapshot) close() {
	if s.tx != nil {
		_ = s.tx.Rollback()
	}
	s.cancel()
	if s.db != nil {
		_ = s.db.Close()
	}
}

// secretsOf returns the URL and its passwords, in each spelling that a driver may quote.
func secretsOf(u *url.URL) []string {
	password, _ := u.User.Password()
	passwords := []string{password}
	for key, values := range u.Query() {
		if key = strings.ToLower(key); strings.Contains(key, "password") || key == "pwd" {
			passwords = append(passwords, values...)
		}
	}
	secrets := []string{u.String()}
	for _, p := range passwords {
		if p != "" {
			secrets = append(secrets, url.UserPassword("", p).String()[1:], url.QueryEscape(p), p)
		}
	}
	return secrets
}

// explain returns a driver's error on one line, without secrets or a cause that holds them.
func (s *snapshot) explain(err error) error {
	if cause := context.Cause(s.ctx); cause != nil {
		return cause
	}
	text := err.Error()
	for _, secret := range s.secrets {
		text = strings.ReplaceAll(text, secret, "[hidden]")
	}
	return errors.New(strings.Join(strings.Fields(text), " "))
}
