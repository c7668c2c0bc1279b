package schema

import (
	"testing"
	"time"
)

func TestDateMeansTheEndOfItsDay(t *testing.T) {
	for _, c := range []struct{ zone, text, want string }{
		{"America/Los_Angeles", "2027-06-30", "2027-07-01T00:00:00-07:00"},
		{"America/Los_Angeles", "2027-03-14", "2027-03-15T00:00:00-07:00"}, // a day of 23 hours
		{"America/Santiago", "2024-09-07", "2024-09-08T01:00:00-03:00"},    // no midnight
		{"America/Los_Angeles", "2027-06-30T12:00:00Z", "2027-06-30T12:00:00Z"},
	} {
		zone, err := time.LoadLocation(c.zone)
		if err != nil {
			t.Fatal(err)
		}
		if got, _, err := ParseMoment(c.text, zone); err != nil || got.Format(time.RFC3339) != c.want {
			t.Errorf("%s in %s: got %v, %v; want %s", c.text, c.zone, got, err, c.want)
		}
	}
	for _, text := range []string{"", "tomorrow", "2027-02-30", "2027-06-30T12:00:00", "0001-01-01T00:00:00Z"} {
		if got, _, err := ParseMoment(text, time.UTC); err == nil {
			t.Errorf("%q was read as %v", text, got)
		}
	}
}
