package feed

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/groupsd/groupsd/sync/feed/internal/download"
	"github.com/groupsd/groupsd/sync/feed/internal/ldapsearch"
)

// Remote returns the source that gives the feeds of [Config.HTTPS] and [Config.LDAP]
// from their servers, and the rest from others. dir is the data folder.
func Remote(others Source, config Config, dir string) Source {
	return remoteSource{others, config, dir}
}

type remoteSource struct {
	Source
	config Config
	dir    string
}

func (s remoteSource) Has(feed string) bool {
	_, fetched := s.config.HTTPS[feed]
	_, searched := s.config.LDAP[feed]
	return fetched || searched || s.Source.Has(feed)
}

func (s remoteSource) Open(ctx context.Context) (Set, error) {
	others, err := s.Source.Open(ctx)
	return &remoteSet{Set: others, source: s, fetched: map[string]opener{}}, err
}

// remoteSet fetches each feed once, so that a run that reads it again sees the same rows.
type remoteSet struct {
	Set
	source  remoteSource
	fetched map[string]opener
}

type opener func(*Layout) (Rows, error)

func (s *remoteSet) Rows(ctx context.Context, layout *Layout) (_ Rows, err error) {
	feed := layout.Feed()
	open := s.fetched[feed]
	if c, set := s.source.config.HTTPS[feed]; set && open == nil {
		open, err = s.source.download(ctx, fmt.Sprintf("%s (https://%s)", feed, c.Host()), c)
	}
	if c, set := s.source.config.LDAP[feed]; set && open == nil {
		open, err = s.source.search(ctx, fmt.Sprintf("%s (LDAP at %s)", feed, c.Host()), c)
	}
	switch {
	case err != nil:
		return nil, err
	case open == nil:
		return s.Set.Rows(ctx, layout)
	}
	s.fetched[feed] = open
	return open(layout)
}

func (s remoteSource) download(ctx context.Context, name string, c download.Config) (opener, error) {
	at := time.Now()
	document, err := download.Get(ctx, c, s.dir)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	// A server that dates its reply may be serving a file, which can be old.
	live := document.Modified.IsZero()
	if !live {
		at = document.Modified
	}
	return func(layout *Layout) (Rows, error) {
		table, origin, err := openTable(bytes.NewReader(document.Body), int64(len(document.Body)), layout, s.config)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		origin.Name, origin.Time, origin.Live = name, at, live
		return fetchedRows{&counted{table: table, total: document.Total}, origin}, nil
	}, nil
}

func (s remoteSource) search(ctx context.Context, name string, c ldapsearch.Config) (opener, error) {
	at := time.Now()
	result, err := ldapsearch.Search(ctx, c, s.dir)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return func(layout *Layout) (Rows, error) {
		origin := Origin{Name: name, Time: at, Live: true, Header: layout.headerOf(result.Columns, len(result.Rows)), HeaderLine: 1, sparse: true}
		return fetchedRows{&entries{rows: result.Rows, cells: make([]string, len(result.Columns))}, origin}, nil
	}, nil
}

type fetchedRows struct {
	table  table
	origin Origin
}

func (r fetchedRows) Origin() Origin        { return r.origin }
func (r fetchedRows) Next() (Record, error) { return r.table.next() }
func (r fetchedRows) Close() error          { return nil }

// counted is a table that fails if it ends before total records.
type counted struct {
	table
	given, total int
}

func (c *counted) next() (Record, error) {
	record, err := c.table.next()
	if errors.Is(err, io.EOF) && c.given < c.total {
		return record, errOnePage(c.given, c.total)
	}
	c.given++
	return record, err
}

// entries is a search's result as a table. A row's line is its number.
type entries struct {
	rows  [][]string
	given int
	cells []string
}

func (e *entries) next() (Record, error) {
	if e.given == len(e.rows) {
		return Record{}, io.EOF
	}
	clear(e.cells[copy(e.cells, e.rows[e.given]):])
	e.given++
	return Record{Cells: e.cells, Line: e.given}, nil
}
