package schema

import (
	"fmt"
	"time"
)

// ParseMoment reads an RFC 3339 time, or a date, which stands for the midnight
// that ends that day in zone.
func ParseMoment(text string, zone *time.Location) (t time.Time, isDate bool, err error) {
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
