package feed

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/groupsd/groupsd/internal/xlsx"
)

// openWorkbook reads the one visible sheet that has the required columns.
func openWorkbook(file io.ReaderAt, size int64, layout *Layout, config Config) (table, Origin, error) {
	book, err := xlsx.Open(file, size, xlsx.Limits{Unpacked: config.MaxUnpackedBytes, Row: config.MaxLineBytes})
	if err != nil {
		return nil, Origin{}, workbookError(err)
	}
	var chosen *sheet
	for _, listed := range book.Sheets {
		s, err := openSheet(book, listed, layout)
		switch {
		case err != nil:
			return nil, Origin{}, err
		case s.complete && chosen != nil && chosen.complete:
			return nil, Origin{}, fmt.Errorf("the sheets %q and %q both have the feed's columns: keep one, or hide the other", chosen.name, s.name)
		case s.header != nil && (chosen == nil || s.found > chosen.found):
			chosen = s
		}
	}
	if chosen == nil {
		return nil, Origin{}, errEmpty
	}
	return chosen, Origin{Header: chosen.header, HeaderLine: chosen.headerLine, Epoch: book.Epoch}, nil
}

func workbookError(err error) error {
	switch {
	case errors.Is(err, xlsx.ErrTooLarge):
		return errTooLarge
	case errors.Is(err, xlsx.ErrLongRow):
		return errLongLine
	}
	return fmt.Errorf("%w, damaged or not a workbook: %w", errCutOff, err)
}

// sheet is a worksheet as a table.
type sheet struct {
	name   string
	rows   *xlsx.Rows
	record Record

	header     []string
	headerLine int
	found      int
	complete   bool
}

func openSheet(book *xlsx.Book, listed xlsx.Sheet, layout *Layout) (*sheet, error) {
	rows, err := book.Rows(listed)
	if err != nil {
		return nil, workbookError(err)
	}
	s := &sheet{name: listed.Name, rows: rows}
	for i := 0; i < headerSearch && !s.complete; i++ {
		row, err := s.next()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return nil, err
		}
		// A column keeps its name however the header's cells are formatted.
		if found, all := layout.score(row.stored); len(row.stored) > 0 && (s.header == nil || found > s.found) {
			s.header, s.headerLine, s.found, s.complete = slices.Clone(row.stored), row.Line, found, all
		}
	}
	rows.EndMerges()
	return s, nil
}

// next gives each row below the header the header's width. Cells have addresses
// here, so none can have slipped into another's column.
func (s *sheet) next() (Record, error) {
	cells, err := s.rows.Next()
	if errors.Is(err, io.EOF) {
		return Record{}, io.EOF
	}
	if err != nil {
		return Record{}, fmt.Errorf("line %d: %w", s.rows.Line(), workbookError(err))
	}
	width := len(cells)
	if s.complete {
		width = len(s.header)
	}
	r := Record{Cells: s.record.Cells[:0], stored: s.record.stored[:0], covered: s.record.covered[:0], Line: s.rows.Line()}
	lastCovered := -1
	for i := range width {
		var cell xlsx.Cell
		if i < len(cells) {
			cell = cells[i]
		}
		if i <= lastCovered {
			r.covered = append(r.covered, i)
		} else if cell.Text != "" {
			lastCovered = i + cell.Covers
		}
		r.Cells, r.stored = append(r.Cells, cell.Text), append(r.stored, cell.Stored)
	}
	s.record = r
	return r, nil
}
