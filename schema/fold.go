package schema

import (
	"strings"
	"unicode"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

// Fold returns the form in which directory strings are compared (RFC 4518):
// case folded, in NFKC, trimmed, with each run of spaces made one.
func Fold(s string) string {
	plain := true
	for i := 0; i < len(s) && plain; i++ {
		plain = ' ' < s[i] && s[i] < 0x7f || s[i] == ' ' && i > 0 && i < len(s)-1 && s[i-1] != ' '
	}
	if plain {
		return lowerASCII(s)
	}
	folded := norm.NFKC.String(cases.Fold().String(norm.NFKC.String(s)))
	return strings.Join(strings.Fields(folded), " ")
}

// FoldLoosely is [Fold] without accents, spaces and punctuation, for
// approximate matching: "Nunez" is then "Núñez", and "oneil" is "O'Neil".
func FoldLoosely(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return r
		}
		return -1
	}, norm.NFD.String(Fold(s)))
}
