package feed

import (
	"errors"
	"testing"
	"time"
)

var firstOfJuly = []string{
	"2015-07-01", "2015/7/1", "20150701", "7/1/2015", "07-01-2015", "01-JUL-2015", "1 July 2015", "Jul 1, 2015",
	"July 1st, 2015", "01JUL2015", "2015-Jul-01", "2015-07-01T23:30:00Z", "2015-07-01 00:00:00.000",
	"2015-07-01 00:00:00-07", "2015-07-01 00:00:00 +0000 UTC", "7/1/2015 12:00:00 AM", "7/1/2015 0:00", "01JUL2015:08:00:00",
	"2015-07-01-08:00", "2015-07-01+14:00", "2015-07-01Z", "2015-07-01 -0800", "2015-07-01T00:00:00.000-08:00",
}

func TestDateForms(t *testing.T) {
	for _, text := range firstOfJuly {
		if day, _, err := parseDate(text, MonthFirst); err != nil || day.Format(time.DateOnly) != "2015-07-01" {
			t.Errorf("%s gave %v, %v", text, day, err)
		}
	}
	for _, text := range []string{"2015", "2015-07", "7/2015", "112/2015", "July 2015", "2015-02-30", "13/13/2015", "7/1/15", "01-JUL-15", "31/1/2015", "1 Ju 2015", "soon", "2015-07-01-02", "2015-02-30Z"} {
		if day, _, err := parseDate(text, MonthFirst); err == nil {
			t.Errorf("%s gave %v", text, day)
		}
	}
}

// FuzzDate checks that a date read with no order set is one that no order contradicts.
func FuzzDate(f *testing.F) {
	for _, text := range firstOfJuly {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		day, _, err := parseDate(text, DetectOrder)
		monthFirst, _, monthErr := parseDate(text, MonthFirst)
		dayFirst, _, dayErr := parseDate(text, DayFirst)
		differ := monthErr == nil && dayErr == nil && !monthFirst.Equal(dayFirst)
		if differ != errors.Is(err, errAmbiguous) {
			t.Fatalf("%q is %v or %v, but gave %v, %v", text, monthFirst, dayFirst, day, err)
		}
		if again, _, _ := parseDate(day.Format(time.DateOnly), DetectOrder); err == nil && !again.Equal(day) {
			t.Fatalf("%q gave %v, which reads back as %v", text, day, again)
		}
	})
}
