package pages

import (
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/groupsd/groupsd/internal/span"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/web/internal/refusal"
)

// times reads a form's first day, last day and days of grace, each of which may be empty.
func (v *visit) times() (from, until time.Time, grace *time.Duration, err error) {
	if text := v.field("from"); text != "" {
		from, err = span.ParseStart(text, v.Location)
	}
	if text := v.field("until"); text != "" && err == nil {
		until, _, err = schema.ParseMoment(text, v.Location)
	}
	if err != nil {
		return from, until, nil, refusal.BadInput(err)
	}
	if text := strings.TrimSpace(v.field("grace")); text != "" {
		days, err := strconv.ParseUint(text, 10, 16)
		if err != nil {
			return from, until, nil, refusal.New(http.StatusBadRequest, "the grace must be a whole number of days")
		}
		grace = new(time.Duration(days) * span.Day)
	}
	return from, until, grace, nil
}

// lastDay returns what a date field holds for an end.
func lastDay(end time.Time, zone *time.Location) string {
	if end.IsZero() {
		return ""
	}
	return end.In(zone).Add(-time.Nanosecond).Format(time.DateOnly)
}

// graceDays returns what a field holds for a grace, rounded up.
func graceDays(grace time.Duration) int { return int((grace + span.Day - 1) / span.Day) }

func graceText(grace time.Duration) string {
	if grace%span.Day != 0 {
		return span.Format(grace)
	}
	return count(graceDays(grace), "day")
}

// fromText gives a start at midnight as its day.
func fromText(t time.Time) string {
	if t.Add(-time.Nanosecond).Day() != t.Day() {
		return "from " + t.Format("2 Jan 2006")
	}
	return "from " + t.Format("2 Jan 2006, 15:04")
}
