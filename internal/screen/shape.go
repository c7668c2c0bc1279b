package screen

import (
	"regexp"
	"strconv"
	"strings"
)

// shape is a way in which a secure value is written. Values are folded first.
type shape struct {
	what string
	// sure needs only one match, anywhere in a cell. Codes can look like likely,
	// so that must fit most of a column.
	sure, likely *regexp.Regexp
}

// alone matches a pattern that is not part of a longer code.
func alone(pattern string) *regexp.Regexp {
	return regexp.MustCompile(`(^|[^\w-])(` + pattern + `)($|[^\w-])`)
}

var shapes = []shape{
	{
		"a social security number",
		alone(`[\dx*#]{3}-[\dx*#]{2}-\d{4}|\d{3}[ .]\d\d[ .]\d{4}`),
		regexp.MustCompile(`^'?(\d{9}|\d{3}[ -]\d{3}[ -]\d{3}|[x*#]{5}\d{4})$`),
	},
	{
		"a phone number",
		alone(`(1[ .-]?)?(\(\d{3}\) ?|\d{3}[ ./-])\d{3}[ .-]\d{4}(x\d+)?|\+\d([ ().-]{0,2}\d){8,14}`),
		regexp.MustCompile(`^'?(\d{3}[ -]\d{4}|\(?\d([ ()/-]{0,2}\d){9,11})$`),
	},
	{what: "an email address", sure: regexp.MustCompile(`[^\s@]@[\pL\d-]+\.\pL|^[^\s@]+@\pL[^\s@]*$`)},
	{
		"a postal address",
		regexp.MustCompile(`(^|[,:;] | at )\d+[a-z]? (\S+ ){1,4}(st|street|ave|avenue|blvd|boulevard|rd)\b|\bp\.? ?o\.? box \d|, [a-z]{2} \d{5}(-\d{4})?$`),
		regexp.MustCompile(`^\d+[a-z]?,? (.* )?(st|road|lane|ln|drive|dr|way|court|ct|place|pl|circle|loop|terrace|highway|hwy|rue|calle)\b|` +
			`(stra(ss|ß)e|str\.|weg|straat|gatan) \d|^\d{5}-\d{4}$`),
	},
}

var (
	yearFirst = regexp.MustCompile(`^(\d{4})(?:[-/.]\d\d?[-/.]\d\d?|(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01]))(?:$|[ t]\d)`)
	yearLast  = regexp.MustCompile(`^(?:\d\d?[-/.]\d\d?[-/.]|\d\d?[- ]?[a-z]{3,9}[- ]?|[a-z]{3,9}\.? \d\d?,? )(\d{4}|\d\d)(?:$|[ :]\d)`)

	withCents = regexp.MustCompile(`^-?\d+\.\d\d?$`)
)

// yearOf returns the year of a date, however it is written. Two digits mean a year that is past.
func yearOf(value string, thisYear int) (year int, isDate bool) {
	m := yearFirst.FindStringSubmatch(value)
	if m == nil {
		if m = yearLast.FindStringSubmatch(value); m == nil {
			return 0, false
		}
	}
	year, _ = strconv.Atoi(m[1])
	if len(m[1]) == 2 {
		year = thisYear - (thisYear-year)%100
	}
	// Eight digits are more often a number.
	return year, strings.ContainsAny(value, "-/. ") || m[0] != value || value[2] > '9' || 1900 <= year && year <= thisYear+1
}
