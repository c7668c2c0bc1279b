package feed

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/groupsd/groupsd/internal/celltext"
)

// headerSearch is how many rows may stand above a header.
const headerSearch = 50

var errEmpty = errors.New("the file is empty: a feed with no rows still has its header")

// delimited reads CSV. It stands in for encoding/csv, which refuses padding
// around quotes and bare CRs, bounds no row, and hides a missing last line end.
type delimited struct {
	lines     *lineReader
	separator byte
	width     int
	strictEnd bool
	cells     []string
}

// openDelimited takes as the header the first line that names every required
// column under some separator, or else the line that comes closest.
func openDelimited(from io.Reader, layout *Layout, config Config) (table, Origin, error) {
	d := &delimited{lines: newLineReader(from, config), strictEnd: config.RequireFinalNewline}
	var origin Origin
	best := -1
	for range headerSearch {
		l, err := d.lines.next()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return nil, Origin{}, err
		}
		if Clean(l.text) == "" {
			continue
		}
		for _, separator := range []byte(",;\t|") {
			cells, _ := celltext.Split(nil, l.text, separator)
			found, all := layout.score(cells)
			if found > best {
				best, d.separator, d.width = found, separator, len(cells)
				origin = Origin{Header: cells, HeaderLine: l.number}
			}
			if all && l.unterminated && d.strictEnd {
				return nil, Origin{}, fmt.Errorf("line %d has no end: %w", l.number, errCutOff)
			}
			if all {
				return d, origin, nil
			}
		}
	}
	if best < 0 {
		return nil, Origin{}, errEmpty
	}
	return d, origin, nil
}

func (d *delimited) next() (Record, error) {
	l, err := d.lines.next()
	if err != nil {
		return Record{}, err
	}
	var state celltext.Quoting
	if d.cells, state = celltext.Split(d.cells[:0], l.text, d.separator); state == celltext.Unclosed {
		if l, err = d.joinLines(l); err != nil {
			return Record{}, err
		}
	}
	if l.unterminated && d.strictEnd {
		return Record{}, fmt.Errorf("line %d has no end: %w", l.number, errCutOff)
	}
	return Record{Cells: d.cells, Line: l.number, Unterminated: l.unterminated, Note: l.note}, nil
}

// joinLines completes a row that has a line break inside quotes. A result that
// is not a well-formed row fails the feed: a stray quote may have swallowed
// other people's rows.
func (d *delimited) joinLines(row line) (line, error) {
	var text strings.Builder
	text.WriteString(row.text)
	for {
		l, err := d.lines.next()
		switch {
		case errors.Is(err, io.EOF):
			return line{}, fmt.Errorf("line %d: a quote is never closed: it is a stray one, or %w", row.number, errCutOff)
		case err != nil:
			return line{}, err
		case text.Len()+len(l.text) > d.lines.limit:
			return line{}, fmt.Errorf("line %d: a quote is not closed, or %w", row.number, errLongLine)
		}
		text.WriteByte('\n')
		text.WriteString(l.text)
		row.unterminated, row.note = l.unterminated, cmp.Or(row.note, l.note)
		if _, state := celltext.Split(d.cells[:0], `"`+l.text, d.separator); state == celltext.Unclosed {
			continue
		}
		var state celltext.Quoting
		if d.cells, state = celltext.Split(d.cells[:0], text.String(), d.separator); state != celltext.WellQuoted || len(d.cells) != d.width {
			return line{}, fmt.Errorf("line %d: a quote runs on to line %d, and what it encloses is not one row", row.number, l.number)
		}
		return row, nil
	}
}
