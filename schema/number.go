package schema

import (
	"fmt"
	"strings"
)

// The first bytes of [NumberSyntax]'s keys, in their order.
const (
	negativeKey = "-"
	positiveKey = "0"
	wordKey     = "t"
)

// IsNumber reports whether text is digits, with at most a minus sign and a decimal point.
func IsNumber(text string) bool {
	whole, fraction, _ := strings.Cut(strings.TrimPrefix(text, "-"), ".")
	return whole+fraction != "" && len(whole) < 1000 && strings.Trim(whole+fraction, "0123456789") == ""
}

// numberKey orders numbers by their exact value, and after them anything else as text.
func numberKey(value string) string {
	if value = Fold(value); !IsNumber(value) {
		return wordKey + value
	}
	digits, negative := strings.CutPrefix(value, "-")
	whole, fraction, _ := strings.Cut(digits, ".")
	whole, fraction = strings.TrimLeft(whole, "0"), strings.TrimRight(fraction, "0")
	size := fmt.Sprintf("%03d%s%s", len(whole), whole, fraction)
	if !negative || whole+fraction == "" {
		return positiveKey + size
	}
	// The last byte puts -1 after -1.5.
	return negativeKey + strings.Map(func(digit rune) rune { return '0' + '9' - digit }, size) + "~"
}

// Comparable reports whether >= and <= apply between two keys. They do not
// between a number and a word: "n/a" is not more than 5000.
func (x Syntax) Comparable(a, b string) bool {
	return x != NumberSyntax || strings.HasPrefix(a, wordKey) == strings.HasPrefix(b, wordKey)
}

// ForSubstrings returns the syntax whose keys a substring filter compares.
func (x Syntax) ForSubstrings() Syntax {
	if x == NumberSyntax {
		return TextSyntax
	}
	return x
}
