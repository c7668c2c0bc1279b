// Package celltext reads the text of exported tables: their encodings, quotes and padding.
package celltext

import "strings"

// Quoting tells how a line uses quotes.
type Quoting uint8

// The kinds of quoting.
const (
	WellQuoted Quoting = iota
	StrayQuote         // text follows a closing quote; the cell is taken as written
	Unclosed
)

// Split appends the cells of text to cells.
func Split(cells []string, text string, separator byte) ([]string, Quoting) {
	state := WellQuoted
	for {
		start := 0
		for start < len(text) && text[start] == ' ' {
			start++
		}
		closing := 0
		if start < len(text) && text[start] == '"' {
			if closing = closingQuote(text, start+1); closing < 0 {
				return append(cells, text[start+1:]), Unclosed
			}
		}
		end := closing
		for end < len(text) && text[end] != separator {
			end++
		}
		switch {
		case closing == 0:
			cells = append(cells, text[:end])
		case strings.TrimSpace(text[closing+1:end]) == "":
			cells = append(cells, strings.ReplaceAll(text[start+1:closing], `""`, `"`))
		default:
			cells, state = append(cells, text[:end]), StrayQuote
		}
		if end == len(text) {
			return cells, state
		}
		text = text[end+1:]
	}
}

func closingQuote(text string, from int) int {
	for {
		i := strings.IndexByte(text[from:], '"')
		if i < 0 {
			return -1
		}
		if from += i + 1; from == len(text) || text[from] != '"' {
			return from - 1
		}
		from++
	}
}
