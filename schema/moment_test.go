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

// A time that is accepted means the same when it is written out and read again.
func FuzzMoment(f *testing.F) {
	zone, err := time.LoadLocation("America/Santiago") // its clocks change at midnight
	if err != nil {
		f.Fatal(err)
	}
	for _, seed := range []string{"2027-06-30", "2026-09-05", "2027-06-30T17:00:00-07:00", "2027-02-30", "1970-01-01T00:00:00.5Z"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		at, _, err := ParseMoment(text, zone)
		if year := at.UTC().Year(); err != nil || year < 0 || year > 9999 {
			return
		}
		if again, isDate, err := ParseMoment(at.UTC().Format(time.RFC3339Nano), zone); err != nil || isDate || !again.Equal(at) {
			t.Errorf("%q gives %v, and then %v, %v", text, at, again, err)
		}
	})
}
