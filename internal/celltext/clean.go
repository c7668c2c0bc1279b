package celltext

import (
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

var colourCode = regexp.MustCompile(`\x1b\[[0-9;]*m`)

// Clean undoes what editors and exports add to a cell: padding, odd spaces and
// line breaks, invisible marks, and the ="007" that protects leading zeros.
func Clean(cell string) string {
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
