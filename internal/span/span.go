// Package span reads and writes the starts and lengths of time that people give.
package span

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/groupsd/groupsd/schema"
)

// Day is the usual unit. It does not follow daylight saving time.
const Day = 24 * time.Hour

// Parse reads whole days, as in 30d, what [time.ParseDuration] does, or off for 0. It refuses a negative length.
func Parse(text string) (time.Duration, error) {
	if text == "off" {
		return 0, nil
	}
	if count, isDays := strings.CutSuffix(text, "d"); isDays {
		if days, err := strconv.ParseUint(count, 10, 16); err == nil {
			return time.Duration(days) * Day, nil
		}
	} else if d, err := time.ParseDuration(text); err == nil && d >= 0 {
		return d, nil
	}
	return 0, fmt.Errorf("%.40q is not a length of time such as 30d or 12h", text)
}

// Format writes what [Parse] reads.
func Format(d time.Duration) string {
	if d%Day == 0 {
		return fmt.Sprintf("%dd", d/Day)
	}
	return d.String()
}

// ParseStart is like [schema.ParseMoment], but a date stands for the start of its day.
func ParseStart(text string, zone *time.Location) (time.Time, error) {
	at, isDate, err := schema.ParseMoment(text, zone)
	if isDate {
		at = at.In(zone).AddDate(0, 0, -1)
	}
	return at, err
}
