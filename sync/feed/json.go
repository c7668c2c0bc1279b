package feed

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"

	"github.com/groupsd/groupsd/internal/celltext"
	"github.com/groupsd/groupsd/sync/feed/internal/jsonrows"
)

// jsonTable reads JSON. A record's line is its number, as it is in JSON Lines.
type jsonTable struct {
	table    *jsonrows.Table
	records  *jsonrows.Records
	onlyUTF8 bool
	cells    []string
}

// asJSON returns the text that open gives as a document, and whether it is one.
func asJSON(open func() (io.Reader, error), config Config) (jsonrows.Document, bool) {
	document := jsonrows.Document{MaxRecord: config.MaxLineBytes, Open: func() (io.Reader, error) {
		from, err := open()
		if err != nil {
			return nil, err
		}
		text := bufio.NewReader(from)
		start, _ := text.Peek(4) // an error comes again with the next read
		if charset := celltext.Encoding(start, config.Encoding); charset != nil && charset != unicode.UTF8 {
			text = bufio.NewReader(charset.NewDecoder().Reader(text))
		}
		if mark, _ := text.Peek(len(byteOrderMark)); string(mark) == byteOrderMark {
			_, err = text.Discard(len(mark))
		}
		return text, err
	}}
	text, err := document.Open()
	if err != nil {
		return document, false
	}
	start, _ := bufio.NewReader(text).Peek(1 << 10)
	return document, jsonrows.Starts(start)
}

const byteOrderMark = "\ufeff"

// openJSON reads the one list that has the needed columns.
func openJSON(document jsonrows.Document, layout *Layout, config Config) (table, Origin, error) {
	complete := func(names []string) bool {
		_, all := layout.score(names)
		return all
	}
	tables, err := document.Survey(complete)
	if err != nil {
		return nil, Origin{}, jsonError(err)
	}
	// An empty list is the feed only if all are: beside a list of errors it is no answer.
	chosen, best := tables[0], -1
	for _, t := range tables {
		switch found, all := layout.score(t.Columns); {
		case t.Rows == 0:
		case all && found == best:
			return nil, Origin{}, fmt.Errorf("the lists %q and %q both have the feed's columns", chosen.Name, t.Name)
		case found > best:
			chosen, best = t, found
		}
	}
	if chosen.Rows < chosen.Total {
		return nil, Origin{}, errOnePage(chosen.Rows, chosen.Total)
	}
	j := &jsonTable{table: chosen, cells: make([]string, len(chosen.Columns)), onlyUTF8: celltext.Encoding(nil, config.Encoding) == unicode.UTF8}
	if j.records, err = document.Records(chosen); err != nil {
		return nil, Origin{}, jsonError(err)
	}
	origin := Origin{Header: layout.headerOf(chosen.Columns, chosen.Rows), HeaderLine: 1, sparse: true}
	for i, name := range origin.Header {
		origin.Header[i], _ = celltext.FromWindows1252(name)
	}
	return j, origin, nil
}

func errOnePage(rows, total int) error {
	return fmt.Errorf("it has %d of the %d records that it tells of: a feed must be whole", rows, total)
}

func jsonError(err error) error {
	_, malformed := errors.AsType[*json.SyntaxError](err)
	switch {
	case errors.Is(err, jsonrows.ErrLongRecord):
		return fmt.Errorf("%w: %w", err, errLongLine)
	case errors.Is(err, io.ErrUnexpectedEOF) && !errors.Is(err, errCutOff):
		return fmt.Errorf("%w: %w", err, errCutOff)
	case malformed:
		return fmt.Errorf("it is not valid JSON: %w", err)
	}
	return err
}

func (j *jsonTable) next() (Record, error) {
	clear(j.cells)
	record := Record{Cells: j.cells}
	var unreadable error
	isColumn := func(name string) bool { _, known := j.table.Place(name); return known }
	err := j.records.Next(isColumn, func(name, text string) {
		if !utf8.ValidString(text) {
			var western bool
			if text, western = celltext.FromWindows1252(text); !western || j.onlyUTF8 {
				unreadable = errors.New("it is not UTF-8: save the file as that, or name its encoding in feeds.encoding")
			}
			record.Note = readAsWindows1252
		}
		switch at, known := j.table.Place(name); {
		case !known:
			unreadable = errChanged
		case j.cells[at] != "" && j.cells[at] != text:
			record.flaw = fmt.Sprintf("the record has two values for %.60q", name)
		default:
			j.cells[at] = text
		}
	})
	if record.Line = j.records.Count; err == nil && unreadable != nil {
		err = fmt.Errorf("record %d: %w", record.Line, unreadable)
	}
	return record, jsonError(err)
}
