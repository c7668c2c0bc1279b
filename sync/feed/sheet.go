package feed

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
)

// maxColumns is the width of a worksheet: column XFD.
const maxColumns = 16384

// sheet streams the rows of one worksheet.
type sheet struct {
	book    *workbook
	name    string
	decoder *xml.Decoder
	line    int
	cells   []string

	header     []string
	headerLine int
	found      int
	complete   bool
}

func (w *workbook) openSheet(name, part string, layout *Layout) (*sheet, error) {
	decoder, err := w.openPart(part)
	if err != nil {
		return nil, damaged(err)
	}
	s := &sheet{book: w, name: name, decoder: decoder}
	for i := 0; i < headerSearch && !s.complete; i++ {
		err := s.readRow()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return nil, err
		}
		if found, all := layout.score(s.cells); len(s.cells) > 0 && (s.header == nil || found > s.found) {
			s.header, s.headerLine, s.found, s.complete = slices.Clone(s.cells), s.line, found, all
		}
	}
	return s, nil
}

// next gives each row the header's width. Cells have addresses here, so none
// can have slipped into another's column.
func (s *sheet) next() (Record, error) {
	if err := s.readRow(); err != nil {
		return Record{}, err
	}
	for len(s.cells) < len(s.header) {
		s.cells = append(s.cells, "")
	}
	return Record{Cells: s.cells[:len(s.header)], Line: s.line}, nil
}

func (s *sheet) readRow() error {
	row, err := nextElement(s.decoder, "row")
	if errors.Is(err, io.EOF) {
		return io.EOF
	}
	if err != nil {
		return damaged(err)
	}
	s.line++
	if number, err := strconv.Atoi(attribute(row, "r")); err == nil {
		s.line = number
	}
	s.cells = s.cells[:0]
	for length := 0; length <= s.book.limit; {
		token, err := s.decoder.Token()
		if err != nil {
			return damaged(err)
		}
		switch t := token.(type) {
		case xml.EndElement:
			return nil
		case xml.StartElement:
			if err := s.readCell(t); err != nil {
				return fmt.Errorf("line %d: %w", s.line, damaged(err))
			}
			length += len(s.cells[len(s.cells)-1]) + 1
		}
	}
	return fmt.Errorf("line %d: %w", s.line, errLongLine)
}

func (s *sheet) readCell(cell xml.StartElement) error {
	value, err := elementText(s.decoder)
	if err != nil {
		return err
	}
	switch kind := attribute(cell, "t"); {
	case value == "":
	case kind == "s":
		i, err := strconv.Atoi(value)
		if err != nil || i < 0 || i >= len(s.book.strings) {
			return errors.New("a cell's text is missing")
		}
		value = s.book.strings[i]
	case kind == "b" && value == "0":
		value = "FALSE"
	case kind == "b" && value == "1":
		value = "TRUE"
	}
	column := 0
	for _, letter := range attribute(cell, "r") {
		if 'A' <= letter && letter <= 'Z' && column <= maxColumns {
			column = column*26 + int(letter-'A') + 1
		}
	}
	if column > maxColumns || column > 0 && column <= len(s.cells) {
		return errors.New("a cell is out of place")
	}
	for len(s.cells) < column-1 {
		s.cells = append(s.cells, "")
	}
	s.cells = append(s.cells, value)
	return nil
}

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}
