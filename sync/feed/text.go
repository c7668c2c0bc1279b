package feed

import (
	"slices"
	"strings"

	"github.com/groupsd/groupsd/internal/celltext"
	"github.com/groupsd/groupsd/schema"
)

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
func Clean(text string) string { return celltext.Clean(text) }
