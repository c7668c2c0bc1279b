package feed

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/groupsd/groupsd/schema"
)

var colourCode = regexp.MustCompile(`\x1b\[[0-9;]*m`)

// clean undoes what editors and exports add to a cell: padding, odd spaces and
// line breaks, invisible marks, and the ="007" that protects leading zeros.
func clean(cell string) string {
	for i := range len(cell) {
		if cell[i] < ' ' || cell[i] > '~' {
			if strings.Contains(cell, "\x1b") {
				cell = colourCode.ReplaceAllString(cell, "")
			}
			cell = norm.NFC.String(strings.Map(visible, cell))
			break
		}
	}
	if cell == "" || cell[0] != ' ' && cell[0] != '=' && cell[len(cell)-1] != ' ' {
		return cell
	}
	cell = strings.TrimSpace(cell)
	if len(cell) >= len(`=""`) && strings.HasPrefix(cell, `="`) && strings.HasSuffix(cell, `"`) {
		return strings.TrimSpace(cell[2 : len(cell)-1])
	}
	return cell
}

func visible(r rune) rune {
	switch {
	case unicode.IsSpace(r):
		return ' '
	case unicode.IsControl(r), r == '\ufeff', r == '\u200b':
		return -1
	}
	return r
}

// Word returns the form in which keywords are compared: folded, and without a final period.
func Word(text string) string { return strings.TrimSuffix(schema.Fold(text), ".") }

var spreadsheetErrors = []string{"#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!", "#ERROR!",
	"#CALC!", "#FIELD!", "#BLOCKED!", "#CONNECT!", "#BUSY!", "#UNKNOWN!", "#GETTING_DATA"}

func isSpreadsheetError(text string) bool {
	return strings.HasPrefix(text, "#") && (slices.Contains(spreadsheetErrors, text) || strings.HasPrefix(text, "###"))
}

// isNull reports whether text is how a database's export writes no value. Null and null are a name and a NetID.
func isNull(text string) bool { return text == "NULL" || text == `\N` }

// Clean returns text as it would be read from a cell, for names that must match a feed's.
func Clean(text string) string { return clean(text) }
