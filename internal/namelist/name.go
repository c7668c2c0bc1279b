package namelist

import (
	"regexp"
	"strings"
	"unicode"
)

// Name is one entry of a list.
type Name struct {
	Text string // as it was written
	// Key is a mail address, or a word that may be a NetID, a group or an application. It
	// is empty for other text, such as a full name: that is never taken to identify anyone.
	Key string
}

// IsAddress reports whether the key is a mail address.
func (n Name) IsAddress() bool { return strings.Contains(n.Key, "@") }

// isTitled reports whether the key is written like a word, as in Staff, and not like a NetID.
func (n Name) isTitled() bool {
	return !n.IsAddress() && hasCapital(n.Key) && !strings.ContainsAny(n.Key, "0123456789_:")
}

var (
	bracketed = regexp.MustCompile(`[^<>]*<\s*(?:mailto:)?([^<>\s]+@[^<>\s]+)\s*>`)
	address   = regexp.MustCompile(`[^\s<>()\[\]",;:@'][^\s<>()\[\]",;:@]*@[\pL\pN.-]*[\pL\pN]`)
	keyword   = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9._:-]*$`)
)

func hasCapital(text string) bool { return strings.ContainsFunc(text, unicode.IsUpper) }

// namesIn reads one cell. Words that stand beside an address or with a capital are someone's name. Others
// are a NetID each, unless the cell is a spreadsheet's, which holds one person.
func namesIn(cell string, typed bool) (names []Name) {
	for _, match := range bracketed.FindAllStringSubmatch(cell, -1) {
		names = append(names, Name{strings.Trim(match[0], " ,;"), match[1]})
	}
	if names != nil {
		return names
	}
	words := strings.FieldsFunc(cell, func(r rune) bool { return strings.ContainsRune(` ,;"<>`, r) })
	for _, word := range words {
		if word = strings.TrimPrefix(word, "mailto:"); address.FindString(word) == word ||
			keyword.MatchString(word) && (len(words) == 1 || typed && !hasCapital(word)) {
			names = append(names, Name{word, word})
		}
	}
	if len(names) == len(words) {
		return names
	}
	names = nil
	for _, key := range address.FindAllString(cell, -1) {
		names = append(names, Name{cell, key})
	}
	if names == nil {
		return []Name{{Text: cell}}
	}
	return names
}

// recipients reads the cells of a typed list, in which `Ito, Sam <sam@example.edu>` is one person.
func recipients(rows [][]string, separator byte) (names []Name) {
	for _, row := range rows {
		for i, cell := range row {
			switch {
			case cell == "":
			case separator == ',' && i+1 < len(row) && hasCapital(cell) && !strings.Contains(cell, "@") && bracketed.MatchString(row[i+1]):
			case strings.ContainsAny(cell, ",;") && (strings.Contains(cell, "@") || !hasCapital(cell)):
				parts := strings.FieldsFunc(cell, func(r rune) bool { return r == ',' || r == ';' })
				for j := range parts {
					parts[j] = strings.TrimSpace(parts[j])
				}
				names = append(names, recipients([][]string{parts}, ',')...)
			default:
				names = append(names, namesIn(cell, true)...)
			}
		}
	}
	return names
}
