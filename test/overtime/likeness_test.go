package overtime

import (
	"fmt"
	"regexp"
	"slices"
	"sort"
	"strconv"
	"strings"
	"time"
)

// likeness compares the answers of two sites. Their clocks and UUIDs cannot
// agree, so times are alike if they may fall in one step, and UUIDs if they are
// always paired in the same way.
type likeness struct {
	*journal
	pairs [2]map[string]string
}

var siteValue = regexp.MustCompile(`\d{4}-\d\d-\d\dT[\d:.]+Z|\b\d{14}Z|\b\d{13}\b|\b\d\d? [A-Z][a-z]{2} \d{4}, \d\d:\d\d|` +
	`\b[0-9a-f]{8}(?:-?[0-9a-f]{4}){3}-?[0-9a-f]{12}\b`)

// span returns the first and last step in which a time, as exact as it is written, may fall.
func (l *likeness) span(text string) (first, last int, ok bool) {
	at, width := time.Time{}, time.Nanosecond
	if millis, err := strconv.ParseInt(text, 10, 64); err == nil {
		at, width = time.UnixMilli(millis), time.Millisecond
	}
	for layout, unit := range map[string]time.Duration{time.RFC3339: time.Second, "20060102150405Z": time.Second, "2 Jan 2006, 15:04": time.Minute} {
		if parsed, err := time.Parse(layout, text); err == nil {
			if at = parsed; at.Nanosecond() == 0 {
				width = unit
			}
		}
	}
	step := func(t time.Time) int {
		return sort.Search(len(l.began), func(i int) bool { return l.began[i].After(t) }) - 1
	}
	return step(at), step(at.Add(width - 1)), !at.IsZero()
}

func (l *likeness) sameValue(a, b string) bool {
	firstA, lastA, timeA := l.span(a)
	firstB, lastB, timeB := l.span(b)
	if timeA || timeB {
		return a == b || timeA && timeB && min(lastA, lastB) >= max(firstA, firstB, 0)
	}
	a, b = strings.ReplaceAll(a, "-", ""), strings.ReplaceAll(b, "-", "")
	if l.pairs[0][a] == "" && l.pairs[1][b] == "" {
		l.pairs[0][a], l.pairs[1][b] = b, a
	}
	return l.pairs[0][a] == b
}

func (l *likeness) sameLine(a, b string) bool {
	return a == b || slices.Equal(siteValue.Split(a, -1), siteValue.Split(b, -1)) &&
		slices.EqualFunc(siteValue.FindAllString(a, -1), siteValue.FindAllString(b, -1), l.sameValue)
}

// difference returns the parts in which two answers differ, or "".
func (l *likeness) difference(first, second string) string {
	a, b := splitAnswer(first), splitAnswer(second)
	same := 0
	for same < min(len(a), len(b)) && l.sameLine(a[same], b[same]) {
		same++
	}
	if same == len(a) && same == len(b) {
		return ""
	}
	for min(len(a), len(b)) > same && a[len(a)-1] == b[len(b)-1] {
		a, b = a[:len(a)-1], b[:len(b)-1]
	}
	return fmt.Sprintf("both:\n%sthen the first site:\n%sand the second:\n%s", l.excerpt(a[max(same-2, 0):same]), l.excerpt(a[same:]), l.excerpt(b[same:]))
}

// changeNumber finds the numbers that count the whole site's changes.
var changeNumber = regexp.MustCompile(`("change": ?|name="undo" value="|/deleted/[^/"]+/|undo |change )\d+`)

// splitAnswer breaks text into lines, and compact JSON into fields.
func splitAnswer(text string) []string {
	text = changeNumber.ReplaceAllString(text, "${1}N")
	return strings.Split(strings.ReplaceAll(text, `,"`, ",\n\""), "\n")
}

func (l *likeness) excerpt(lines []string) (text string) {
	for _, line := range lines[:min(len(lines), 6)] {
		text += "    " + siteValue.ReplaceAllStringFunc(line, func(value string) string {
			if first, last, ok := l.span(value); ok {
				return fmt.Sprintf("<steps %d-%d>", first, last)
			}
			return value
		}) + "\n"
	}
	return text
}
