package feed

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/groupsd/groupsd/schema"
)

var (
	errNotWhole = errors.New("is not a whole number")
	errNotYear  = errors.New("is not a year of four digits")

	decimalNumber = regexp.MustCompile(`^\d+([.,]\d*)?(e[+-]?\d+)?$`)
	groupedNumber = regexp.MustCompile(`^[1-9]\d{0,2}([,. ]\d{3})+$`)
)

func isDigits(s string) bool {
	for i := range len(s) {
		if s[i] < '0' || s[i] > '9' {
			return false
		}
	}
	return s != ""
}

// ParseWhole reads a whole number as spreadsheets write one: 2015, 2015.0,
// 2,015 or 2.015E+03. It refuses 2.000, which is 2 in some countries and 2000
// in others. Its errors are complaints without a subject.
func ParseWhole(text string) (int, error) {
	if len(text) <= 9 && isDigits(text) {
		return strconv.Atoi(text)
	}
	text = strings.TrimPrefix(schema.Fold(text), "'")
	if groupedNumber.MatchString(text) {
		if len(text) <= len("999.000") && (strings.HasSuffix(text, ".000") || strings.HasSuffix(text, ",000")) {
			return 0, errors.New("may have a decimal mark or a thousands mark: write the number without either")
		}
		text = strings.NewReplacer(",", "", ".", "", " ", "").Replace(text)
	}
	if !decimalNumber.MatchString(text) {
		return 0, errNotWhole
	}
	value, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	if err != nil || value != math.Trunc(value) || value > math.MaxInt32 {
		return 0, errNotWhole
	}
	return int(value), nil
}

func parseYear(text string) (int, error) {
	year, err := ParseWhole(text)
	if err != nil || year < 1000 || year > 9999 {
		return 0, errNotYear
	}
	return year, nil
}

func parseDigits(text string, width int) (string, error) {
	text = strings.NewReplacer("\u2010", "-", "\u2011", "-", "\u2013", "-", "\u2014", "-").Replace(text)
	// Only the part before a dash can have lost zeros, and a budget has four digits after it.
	if head, tail, dashed := strings.Cut(text, "-"); dashed && isDigits(head) && isDigits(tail) && len(tail) == 4 {
		text = head + tail
	}
	n, err := ParseWhole(text)
	if digits := fmt.Sprintf("%0*d", width, n); err == nil && len(digits) == width {
		return digits, nil
	}
	return "", fmt.Errorf("is not a number of %d digits", width)
}
