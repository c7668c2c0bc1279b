package store

import "time"

// Stamp is a time in nanoseconds since 1970. The zero Stamp is no time.
type Stamp int64

// lastStamp stands for all times too late to count in nanoseconds.
var lastStamp = time.Date(2262, time.January, 1, 0, 0, 0, 0, time.UTC)

// TooLate reports whether t is later than any Stamp, so that it cannot be stored as it is.
func TooLate(t time.Time) bool { return t.After(lastStamp) }

// StampOf returns t as a Stamp. Times before 1970 or after 2261 become the
// nearest that a Stamp can hold.
func StampOf(t time.Time) Stamp {
	switch {
	case t.IsZero():
		return 0
	case TooLate(t):
		t = lastStamp
	case t.Unix() <= 0:
		return 1
	}
	return Stamp(t.UnixNano())
}

// Time returns s in UTC.
func (s Stamp) Time() time.Time {
	if s == 0 {
		return time.Time{}
	}
	return time.Unix(0, int64(s)).UTC()
}
