package feed

import (
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/groupsd/groupsd/internal/xlsx"
	"github.com/groupsd/groupsd/schema"
)

// Row is the row being visited. A method that cannot read its cell marks the
// row invalid and returns the zero value. Strings share memory with the whole
// line, so clone one that is kept without the others.
type Row struct {
	scan       *scan
	record     Record
	fault      Problem
	faultAtEnd bool
	misshapen  bool
	rejected   []string
}

// Valid reports whether every cell read so far could be read.
func (r *Row) Valid() bool { return r.fault.Cause == "" }

// Rejected returns the columns whose cells could not be read so far.
func (r *Row) Rejected() []string { return slices.Clip(r.rejected) }

// Misshapen reports that the row has too few or too many cells, so that any of
// them may stand in the wrong column.
func (r *Row) Misshapen() bool { return r.misshapen }

// Line returns the number of the row's first line.
func (r *Row) Line() int { return r.record.Line }

// MayBeCut reports whether the file stops in a column's cell with no line end,
// so that the value may be only the start of the true one.
func (r *Row) MayBeCut(column string) bool {
	at := r.place(column)
	if at >= firstComputed {
		return r.scan.shaper.cell(at - firstComputed).cut
	}
	return r.record.Unterminated && at == len(r.record.Cells)-1
}

// Columns returns the names of the columns that the feed has, of those asked for.
func (r *Row) Columns() []string {
	var names []string
	for _, c := range r.scan.columns {
		if c.at >= 0 {
			names = append(names, c.name)
		}
	}
	return names
}

// Cells yields the text of every cell, whatever its column.
func (r *Row) Cells() iter.Seq[string] {
	return func(yield func(string) bool) {
		for _, cell := range r.record.Cells {
			if !yield(Clean(cell)) {
				return
			}
		}
		for i := range r.scan.shaper.computed {
			if !yield(r.cell(firstComputed + i)) {
				return
			}
		}
	}
}

// Names returns every word of the row that could be a NetID, for a row in
// which the NetID's own cell cannot be trusted.
func (r *Row) Names() []schema.NetID {
	var names []schema.NetID
	for cell := range r.Cells() {
		for word := range strings.FieldsFuncSeq(cell, isWordBreak) {
			if id, err := schema.ParseNetID(word); err == nil {
				names = append(names, id)
			}
		}
	}
	return names
}

func isWordBreak(c rune) bool { return strings.ContainsRune(` ,;|"'@`, c) }

// Problem places a cause at this row. column may be empty.
func (r *Row) Problem(column, cause string) Problem {
	return Problem{File: r.scan.origin.Name, Line: r.record.Line, Column: column, Cause: cause}
}

// Reject marks the row invalid. The first cause is the one reported.
func (r *Row) Reject(column, cause string) {
	if r.Valid() {
		r.fault = r.Problem(column, cause)
	}
	if column != "" {
		r.rejected = append(r.rejected, column)
	}
	r.faultAtEnd = r.faultAtEnd || column != "" && r.record.Unterminated && r.place(column) == len(r.record.Cells)-1
}

// RejectValue is [Row.Reject] with the cell's value before the complaint, as in
// `"x" is not a role`.
func (r *Row) RejectValue(column, complaint string) {
	switch text := r.written(column); {
	case text == "" || isNull(text):
		r.Reject(column, "it is empty")
	case r.scan.layout.spec.Private:
		r.Reject(column, "the value "+complaint)
	default:
		r.Reject(column, fmt.Sprintf("%.60q %s", text, complaint))
	}
}

// Note reports a choice made in reading, once for each feed and cause.
func (r *Row) Note(column, cause string) {
	notes := &r.scan.summary.Notes
	if len(*notes) < maxProblems && !slices.ContainsFunc(*notes, func(p Problem) bool { return p.Cause == cause }) {
		*notes = append(*notes, r.Problem(column, cause))
	}
}

func (r *Row) place(column string) int {
	for _, c := range r.scan.columns {
		if c.name == column {
			return c.at
		}
	}
	panic("feed: column " + column + " is not in the spec of " + r.scan.layout.Feed())
}

func (r *Row) written(column string) string { return r.cell(r.place(column)) }

func (r *Row) cell(at int) string {
	if at >= firstComputed {
		return r.scan.shaper.cell(at - firstComputed).text
	}
	return cellAt(r.record.Cells, at)
}

// stored is a cell without a workbook's number format.
func (r *Row) stored(column string) string {
	if r.record.stored == nil || r.Computed(column) {
		return r.written(column)
	}
	return cellAt(r.record.stored, r.place(column))
}

func cellAt(cells []string, at int) string {
	if at < 0 || at >= len(cells) {
		return ""
	}
	return Clean(cells[at])
}

// Text returns a cell trimmed, on one line and in NFC; "" for a database's NULL, or if
// the feed lacks the column. A formula with no stored result, or an expression that
// fails, is invalid and yet not "", so that no one can take it for an empty cell.
func (r *Row) Text(column string) string { return r.asText(column, r.written(column)) }

func (r *Row) asText(column, text string) string {
	if isNull(text) {
		return ""
	}
	return r.calculated(column, text)
}

// Literal is [Row.Text] for a cell in which an empty value grants something that an
// unknown one must not. It gives "" only for a cell that is plainly empty, and so not for NULL.
func (r *Row) Literal(column string) string {
	if r.rejectIfCovered(column) {
		return "#MERGED!"
	}
	return r.calculated(column, r.written(column))
}

// rejectIfCovered refuses a cell that is merged with its left neighbour, since that may
// mean the same value or none.
func (r *Row) rejectIfCovered(column string) bool {
	covered := len(r.record.covered) > 0 && slices.Contains(r.record.covered, r.place(column))
	if covered {
		r.Reject(column, "it is merged with the cell to its left: unmerge them, and give each its own value")
	}
	return covered
}

func (r *Row) calculated(column, text string) string {
	if text == xlsx.Uncalculated {
		r.Reject(column, "its formula has no stored result: recalculate and save the workbook in a spreadsheet program, or export values")
	}
	if s := &r.scan.shaper; text == failedCell && r.Computed(column) {
		if i := r.place(column) - firstComputed; s.cell(i).err != nil {
			r.Reject(column, s.complaint(s.operands[i].step, s.cell(i).err))
		}
	}
	return text
}

// FamilyName is [Row.Text], except that NULL is a name beside a given name in capitals.
func (r *Row) FamilyName(column, givenColumn string) string {
	if r.written(column) != "NULL" {
		return r.Text(column)
	}
	if given := r.Text(givenColumn); given == strings.ToUpper(given) && given != strings.ToLower(given) {
		r.Note(column, "NULL was read as a family name, since the given name is in capitals too")
		return "NULL"
	}
	r.Note(column, "NULL was read as no family name; if it is the name, write Null")
	return ""
}

// Code returns a cell that decides something, such as a status. A spreadsheet's
// error is invalid there.
func (r *Row) Code(column string) string { return r.asCode(column, r.written(column)) }

func (r *Row) asCode(column, text string) string {
	if r.rejectIfCovered(column) {
		return ""
	}
	if text = r.asText(column, text); isSpreadsheetError(text) || text == xlsx.Uncalculated {
		r.RejectValue(column, "is a spreadsheet's error")
		return ""
	}
	return text
}

// number is [Row.Code] for a value that no number format can change.
func (r *Row) number(column string) string { return r.asCode(column, r.stored(column)) }

// Key is [Row.Code] for a cell that must not be empty, and that may become part
// of an ID: see [Config.FormattedKeys].
func (r *Row) Key(column string) string {
	text := r.Code(column)
	if r.record.stored != nil && !r.scan.reader.Config.FormattedKeys && !slices.Contains(r.scan.layout.spec.Dates, column) {
		if stored := r.number(column); stored != text {
			r.Note(column, "a key was read without its number format, so that IDs stay as they are; feeds.formatted_keys = true reads it as it is shown")
			text = stored
		}
	}
	if text == "" {
		r.Reject(column, "it is empty")
	}
	return text
}

// NetID returns "" for an empty cell, which is valid.
func (r *Row) NetID(column string) schema.NetID {
	r.rejectIfCovered(column)
	text := r.Text(column)
	if text == "" {
		return ""
	}
	id, err := schema.ParseNetID(text)
	if err != nil {
		r.RejectValue(column, "is not a NetID")
	}
	return id
}

// Flag reads Y or N, in their usual spellings. An empty cell is N.
func (r *Row) Flag(column string) bool { return parsed(r, column, r.number(column), parseFlag) }

// Count reads a whole number that is not negative. An empty cell is 0.
func (r *Row) Count(column string) int {
	if text := r.number(column); text != "" {
		return parsed(r, column, text, ParseWhole)
	}
	return 0
}

// Year reads a year of four digits.
func (r *Row) Year(column string) int { return parsed(r, column, r.number(column), parseYear) }

// Quarter reads a quarter's name or its abbreviation.
func (r *Row) Quarter(column string) Quarter { return parsed(r, column, r.Code(column), ParseQuarter) }

// Digits reads a code of so many digits, such as the budget 06-0600, and
// restores the zeros that a spreadsheet dropped. An empty cell gives "".
func (r *Row) Digits(column string, width int) string {
	text := r.number(column)
	if text == "" || len(text) == width && isDigits(text) {
		return text
	}
	return parsed(r, column, text, func(text string) (string, error) { return parseDigits(text, width) })
}

// parsed applies parse, whose errors are complaints without a subject.
func parsed[T any](r *Row, column, text string, parse func(string) (T, error)) T {
	value, err := parse(text)
	if err != nil {
		r.RejectValue(column, err.Error())
	}
	return value
}

var errNotFlag = errors.New("is neither Y nor N")

func parseFlag(text string) (bool, error) {
	if text == "Y" || text == "N" {
		return text == "Y", nil
	}
	switch strings.TrimSuffix(Word(text), ".0") {
	case "y", "yes", "t", "true", "1":
		return true, nil
	case "", "n", "no", "f", "false", "0":
		return false, nil
	}
	return false, errNotFlag
}
