package main

import (
	"fmt"
	"time"
)

// parseMoment reads an RFC 3339 time, or a date, which stands for the midnight
// that ends that day in zone.
func parseMoment(text string, zone *time.Location) (t time.Time, isDate bool, err error) {
	if day, err := time.Parse(time.DateOnly, text); err == nil {
		t = time.Date(day.Year(), day.Month(), day.Day()+1, 0, 0, 0, 0, zone)
		if t.Day() == day.Day() { // clocks skip that midnight
			_, t = t.ZoneBounds()
		}
		return t, true, nil
	}
	// The zero time means "never" to the directory.
	if t, err = time.Parse(time.RFC3339, text); err != nil || t.IsZero() {
		return t, false, fmt.Errorf("%.60q is neither a date such as 2027-06-30 nor a time such as 2027-06-30T17:00:00-07:00", text)
	}
	return t, false, nil
}

// moment writes t in the campus's zone, in a form that parseMoment reads.
func (s *session) moment(t time.Time) string {
	return t.In(s.config.Location()).Format(time.RFC3339)
}

// untilText returns " until TIME", or nothing for the zero time.
func (s *session) untilText(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return " until " + s.moment(t)
}
