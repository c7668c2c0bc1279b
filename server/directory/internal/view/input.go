package view

import (
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/groupsd/groupsd/server/directory/internal/refusal"
	"github.com/groupsd/groupsd/store"
)

// CleanText trims what a caller typed, and refuses control characters other than those allowed.
func CleanText(what, text string, limit int, allowed string) (string, error) {
	text = strings.TrimSpace(text)
	control := func(r rune) bool { return unicode.IsControl(r) && !strings.ContainsRune(allowed, r) }
	switch {
	case !utf8.ValidString(text) || strings.ContainsFunc(text, control):
		return "", refusal.New(refusal.InvalidSyntax, "a %s must be UTF-8 text without control characters", what)
	case utf8.RuneCountInString(text) > limit:
		return "", refusal.New(refusal.ConstraintViolation, "a %s holds at most %d characters", what, limit)
	}
	return text, nil
}

// CheckEnd refuses an end that has passed or cannot be stored. The zero time is no end.
func (v *View) CheckEnd(until time.Time) error {
	if !until.IsZero() && !until.After(v.Store.Now()) {
		return refusal.New(refusal.ConstraintViolation, "the end %s has already passed", until.Format(time.RFC3339))
	}
	if store.TooLate(until) {
		return refusal.New(refusal.ConstraintViolation, "the end is too far off: give one before the last day of 2261, or none")
	}
	return nil
}
