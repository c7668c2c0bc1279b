// Package harmless escapes the characters with which users' text could steer a
// terminal or pass for other output.
package harmless

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
)

func harmful(r rune) bool {
	return unicode.IsControl(r) || unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}

func escape(s string, spell func(rune) string) string {
	s = strings.ToValidUTF8(s, "\uFFFD")
	if !strings.ContainsFunc(s, harmful) {
		return s
	}
	var b strings.Builder
	for _, r := range s {
		if harmful(r) {
			b.WriteString(spell(r))
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

func goEscape(r rune) string { return strings.Trim(strconv.QuoteRuneToASCII(r), "'") }

// Line returns s as one line, with control characters spelt as in Go.
func Line(s string) string { return escape(s, goEscape) }

// Lines is like [Line], but keeps line feeds.
func Lines(s string) string {
	return escape(s, func(r rune) string {
		if r == '\n' {
			return "\n"
		}
		return goEscape(r)
	})
}

// JSON returns the same document with the controls that JSON allows in strings
// escaped too.
func JSON(document string) string {
	return escape(document, func(r rune) string {
		if r < ' ' {
			return string(r) // only ever white space between tokens
		}
		return fmt.Sprintf(`\u%04x`, r)
	})
}
