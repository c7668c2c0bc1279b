// Package namelist reads the lists of people that are pasted or uploaded: rows of a
// spreadsheet, a CSV file, a workbook, the recipients of a mail, or NetIDs as typed.
package namelist

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/groupsd/groupsd/internal/celltext"
	"github.com/groupsd/groupsd/internal/xlsx"
)

// MaxBytes bounds a list as it is given.
const MaxBytes = 16 << 20

const (
	maxCells   = 1_000_000
	maxColumns = 256
	// maxJoined is how many lines a quoted cell may span.
	maxJoined = 20
)

var errTooLarge = fmt.Errorf("the list is too large: at most %d MB, %d columns and %d cells are read; keep only the column that names people", MaxBytes>>20, maxColumns, maxCells)

// Table is a list, cut into cells.
type Table struct {
	// Note tells of what was left unread.
	Note string

	rows  [][]string // none is empty
	width int
	cells int
	// separator is a tab if the cells come from a spreadsheet.
	separator byte
	text      string // as given; empty for a workbook
}

// Read reads text in UTF-8, UTF-16 or Windows-1252, or the first sheet of an xlsx workbook that has anything.
func Read(from io.Reader) (*Table, error) {
	data, err := io.ReadAll(io.LimitReader(from, MaxBytes+1))
	switch {
	case err != nil:
		return nil, err
	case len(data) > MaxBytes:
		return nil, errTooLarge
	case bytes.HasPrefix(data, []byte("PK\x03\x04")):
		return readWorkbook(data)
	}
	if charset := celltext.Encoding(data[:min(len(data), 4)], ""); charset != nil {
		if data, err = charset.NewDecoder().Bytes(data); err != nil {
			return nil, err
		}
	}
	text, western := celltext.FromWindows1252(string(data))
	if !western || strings.Contains(text, "\x00") {
		return nil, errors.New("the file is neither text nor an xlsx workbook: save it as xlsx, or as CSV in UTF-8")
	}
	return readText(text)
}

func readText(text string) (*Table, error) {
	t := &Table{text: strings.NewReplacer("\r\n", "\n", "\r", "\n", "\ufeff", "").Replace(text)}
	if strings.Count(t.text, "\n") > maxCells {
		return nil, errTooLarge
	}
	switch {
	case strings.Contains(t.text, "\t"):
		t.separator = '\t'
	case strings.Count(t.text, ";") >= max(strings.Count(strings.TrimSpace(t.text), "\n"), 1) && !startsWithCommas(t.text):
		t.separator = ';'
	default:
		t.separator = ','
	}
	for lines := strings.Split(t.text, "\n"); len(lines) > 0; {
		if strings.Count(lines[0], string(t.separator)) > maxCells {
			return nil, errTooLarge
		}
		cells, used := firstRow(lines, t.separator)
		if err := t.add(cells); err != nil {
			return nil, err
		}
		lines = lines[used:]
	}
	return t, nil
}

// startsWithCommas reports whether the first line has commas and no semicolon.
func startsWithCommas(text string) bool {
	line, _, _ := strings.Cut(strings.TrimSpace(text), "\n")
	return strings.Contains(line, ",") && !strings.Contains(line, ";")
}

// firstRow takes a quote that is not soon closed for text, so that it swallows no one.
func firstRow(lines []string, separator byte) (cells []string, used int) {
	for used = 1; used <= min(len(lines), maxJoined); used++ {
		cells, state := celltext.Split(nil, strings.Join(lines[:used], "\n"), separator)
		if state == celltext.WellQuoted || state == celltext.StrayQuote && used == 1 {
			return cells, used
		}
		if state == celltext.StrayQuote {
			break
		}
	}
	return strings.Split(strings.ReplaceAll(lines[0], `"`, ""), string(separator)), 1
}

func (t *Table) add(cells []string) error {
	t.cells += len(cells)
	for i := range cells {
		cells[i] = celltext.Clean(cells[i])
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	if len(cells) > 0 {
		t.rows, t.width = append(t.rows, cells), max(t.width, len(cells))
	}
	if t.cells > maxCells || t.width > maxColumns && t.separator == '\t' && len(t.rows) > 1 {
		return errTooLarge
	}
	return nil
}

func readWorkbook(data []byte) (*Table, error) {
	t := &Table{separator: '\t'}
	book, err := xlsx.Open(bytes.NewReader(data), int64(len(data)), xlsx.Limits{Unpacked: 4 * MaxBytes, Row: 64 << 10})
	for i := 0; err == nil && t.rows == nil && i < len(book.Sheets); i++ {
		if err = t.addSheet(book, book.Sheets[i]); len(book.Sheets) > 1 {
			t.Note = fmt.Sprintf("only the sheet %q was read", book.Sheets[i].Name)
		}
	}
	switch {
	case err == nil:
		return t, nil
	case errors.Is(err, errTooLarge), errors.Is(err, xlsx.ErrTooLarge), errors.Is(err, xlsx.ErrLongRow):
		return nil, errTooLarge
	}
	return nil, fmt.Errorf("the file is damaged, or not an xlsx workbook: %w", err)
}

func (t *Table) addSheet(book *xlsx.Book, sheet xlsx.Sheet) error {
	rows, err := book.Rows(sheet)
	for err == nil {
		var row []xlsx.Cell
		if row, err = rows.Next(); err == nil {
			cells := make([]string, len(row))
			for i := range row {
				cells[i] = row[i].Text
			}
			err = t.add(cells)
		}
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

// Text returns text that [Read] makes the same table of.
func (t *Table) Text() string {
	if t.text != "" {
		return t.text
	}
	var text strings.Builder
	for _, row := range t.rows {
		for _, cell := range row {
			if strings.HasPrefix(cell, `"`) {
				cell = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
			}
			text.WriteString(cell + "\t")
		}
		text.WriteByte('\n')
	}
	return text.String()
}

// column returns the cells of one column that are not empty.
func column(rows [][]string, at int) (cells []string) {
	for _, row := range rows {
		if at < len(row) && row[at] != "" {
			cells = append(cells, row[at])
		}
	}
	return cells
}

func everyCell(rows [][]string) []string {
	return slices.DeleteFunc(slices.Concat(rows...), func(cell string) bool { return cell == "" })
}
