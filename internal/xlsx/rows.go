package xlsx

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
)

// Rows streams the rows of one sheet. A cell that is merged down counts in each
// of its rows that has anything else, and one that is merged across in its first column.
type Rows struct {
	book    *Book
	decoder *xml.Decoder
	line    int
	cells   []Cell

	// merges are those not yet reached.
	merges []area
	// carried holds, by column, what earlier rows hand down.
	carried map[int]carry
}

// carry is a merged cell, or an array formula with no results.
type carry struct {
	Cell
	lastRow int
}

// Rows opens a sheet.
func (b *Book) Rows(sheet Sheet) (*Rows, error) {
	if sheet.part == "" {
		return nil, fmt.Errorf("the sheet %q is missing", sheet.Name)
	}
	merges, err := b.merged(sheet.part)
	if err != nil {
		return nil, err
	}
	decoder, err := b.parts.decoder(sheet.part)
	return &Rows{book: b, decoder: decoder, merges: merges, carried: map[int]carry{}}, err
}

// Line returns the number of the row that Next last began to read.
func (r *Rows) Line() int { return r.line }

// EndMerges keeps the merged cells so far, such as a header's, out of the rows to come.
func (r *Rows) EndMerges() { clear(r.carried) }

// Next returns a row, which is valid until the next call, or io.EOF after the last of a whole sheet.
func (r *Rows) Next() ([]Cell, error) {
	row, err := nextElement(r.decoder, "row")
	if err != nil {
		return nil, err
	}
	r.line++
	if number, err := strconv.Atoi(attribute(row, "r")); err == nil {
		r.line = number
	}
	if err := r.readCells(); errors.Is(err, io.EOF) {
		return nil, io.ErrUnexpectedEOF
	} else if err != nil {
		return nil, err
	}
	r.carryDown()
	return r.cells, nil
}

func (r *Rows) readCells() error {
	r.cells = r.cells[:0]
	for column, length := 0, 0; length <= r.book.rowLimit; {
		token, err := r.decoder.Token()
		if err != nil {
			return err
		}
		switch element := token.(type) {
		case xml.EndElement:
			return nil
		case xml.StartElement:
			c, err := readContent(r.decoder)
			if err != nil {
				return err
			}
			if element.Name.Local != "c" {
				continue
			}
			column++
			if given := parsePlace(attribute(element, "r")).column; given > 0 {
				column = given
			}
			if err := r.put(column, element, c); err != nil {
				return err
			}
			length += len(r.at(column).Text) + 1
		}
	}
	return ErrLongRow
}

func (r *Rows) put(column int, element xml.StartElement, c content) (err error) {
	if column > maxColumns || r.at(column).Text != "" {
		return errors.New("a cell is out of place")
	}
	cell := r.at(column)
	if *cell, err = r.book.cell(element, c); cell.Text == Uncalculated {
		if a, ok := parseArea(c.fills); ok {
			for column := a.first.column; column <= a.last.column; column++ {
				r.carried[column] = carry{*cell, a.last.row}
			}
		}
	}
	return err
}

// at returns the row's cell in a column, making the row that wide.
func (r *Rows) at(column int) *Cell {
	for len(r.cells) < column {
		r.cells = append(r.cells, Cell{})
	}
	return &r.cells[column-1]
}

func (r *Rows) carryDown() {
	used := len(r.carried) > 0 && slices.ContainsFunc(r.cells, func(c Cell) bool { return c.Text != "" })
	for column, c := range r.carried {
		if c.lastRow < r.line {
			delete(r.carried, column)
		} else if used && (r.at(column).Text == "" || c.Text == Uncalculated) {
			*r.at(column) = c.Cell
		}
	}
	for ; len(r.merges) > 0 && r.merges[0].first.row <= r.line; r.merges = r.merges[1:] {
		if a := r.merges[0]; a.first.row == r.line && a.first.column <= len(r.cells) {
			cell := r.at(a.first.column)
			cell.Covers = a.last.column - a.first.column
			r.carried[a.first.column] = carry{*cell, a.last.row}
		}
	}
}
