package sqlfeed

import (
	"cmp"
	"database/sql"
	"fmt"
	"io"
	"slices"

	"github.com/groupsd/groupsd/sync/feed"
)

// rows is the result of one query. Its header is line 1, as in a file.
type rows struct {
	*snapshot
	origin feed.Origin
	result *sql.Rows
	cells  []cell
	into   []any
	record feed.Record

	// spooled holds rows that were read ahead, and end what comes after them.
	spooled []feed.Record
	end     error
}

func (s *snapshot) query(name, text string) (feed.Rows, error) {
	if s.last != nil {
		s.last.spool()
	}
	r := &rows{snapshot: s, origin: feed.Origin{Name: fmt.Sprintf("%s (sql.%s)", name, s.name), Time: s.start, Live: true, HeaderLine: 1}}
	var err error
	if r.result, err = s.tx.QueryContext(s.ctx, text); err != nil {
		return nil, fmt.Errorf("%s: %w", r.origin.Name, s.explain(err))
	}
	columns, err := r.result.ColumnTypes()
	if err != nil {
		r.result.Close()
		return nil, fmt.Errorf("%s: %w", r.origin.Name, s.explain(err))
	}
	r.cells, r.record = make([]cell, len(columns)), feed.Record{Cells: make([]string, len(columns)), Line: 1}
	for i, column := range columns {
		r.cells[i] = cell{text: &r.record.Cells[i], kind: column.DatabaseTypeName(), zone: s.zone}
		r.into, r.origin.Header = append(r.into, &r.cells[i]), append(r.origin.Header, column.Name())
	}
	s.last = r
	return r, nil
}

func (r *rows) Origin() feed.Origin { return r.origin }

func (r *rows) Next() (feed.Record, error) {
	if len(r.spooled) > 0 {
		record := r.spooled[0]
		r.spooled = r.spooled[1:]
		return record, nil
	}
	if r.advance() {
		return r.record, nil
	}
	return feed.Record{}, r.end
}

func (r *rows) advance() bool {
	if r.end != nil {
		return false
	}
	var err error
	if r.result.Next() {
		if err = r.result.Scan(r.into...); err == nil {
			r.record.Line++
			return true
		}
	}
	// Closing reads to the end of the reply, where a server may yet report a failure.
	if err = cmp.Or(err, r.result.Err(), r.result.Close()); err != nil {
		r.end = r.explain(err)
	} else {
		r.end = io.EOF
	}
	return false
}

// spool frees the connection, which carries one result at a time, by reading
// the rest into memory. The row that was last given stays valid.
func (r *rows) spool() {
	given := slices.Clone(r.record.Cells)
	for r.advance() {
		r.spooled = append(r.spooled, feed.Record{Cells: slices.Clone(r.record.Cells), Line: r.record.Line})
	}
	copy(r.record.Cells, given)
}

func (r *rows) Close() error {
	r.end, r.spooled = cmp.Or(r.end, io.ErrClosedPipe), nil
	if err := r.result.Close(); err != nil {
		return r.explain(err)
	}
	return nil
}
