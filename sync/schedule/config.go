// Package schedule runs the sync jobs at set times, and tells of those that are held or fail.
package schedule

import (
	"errors"
	"fmt"
	"net/url"
	"strings"
	"time"

	"github.com/robfig/cron/v3"

	"github.com/groupsd/groupsd/schema"
)

// Config is the [schedule] section of the configuration.
type Config struct {
	// Cron has five fields, read in the campus's time zone. It may be empty or "off".
	Cron string `toml:"cron"`
	// Webhook is a URL that is told of each hold or failure. It is often a secret, so it is never shown.
	Webhook        string          `toml:"webhook"`
	WebhookTimeout schema.Duration `toml:"webhook_timeout"`
}

// DefaultConfig runs the jobs at three in the morning.
func DefaultConfig() Config {
	return Config{Cron: "0 3 * * *", WebhookTimeout: schema.Duration(10 * time.Second)}
}

// Off reports whether nothing is scheduled.
func (c Config) Off() bool { return c.Cron == "" || strings.EqualFold(c.Cron, "off") }

// Validate names the first setting that is wrong.
func (c Config) Validate() error {
	if u, err := url.Parse(c.Webhook); c.Webhook != "" && (err != nil || u.Host == "" || u.Scheme != "http" && u.Scheme != "https") {
		return errors.New("webhook is not an http:// or https:// URL")
	}
	if c.WebhookTimeout <= 0 {
		return errors.New("webhook_timeout must be positive")
	}
	if c.Off() {
		return nil
	}
	_, err := parseTimes(c.Cron, time.UTC)
	return err
}

// times is a cron expression on a campus's clocks.
type times struct {
	cron cron.Schedule
	zone *time.Location
}

func parseTimes(text string, zone *time.Location) (times, error) {
	if strings.Contains(text, "TZ=") {
		return times{}, errors.New("cron cannot name a zone; set time_zone")
	}
	parsed, err := cron.ParseStandard(strings.TrimSpace(text))
	if err != nil {
		return times{}, fmt.Errorf(`cron %.80q is not of the form "0 3 * * *" (minute, hour, day, month, weekday): %w`, text, err)
	}
	if parsed.Next(time.Date(2024, time.January, 1, 0, 0, 0, 0, time.UTC)).IsZero() {
		return times{}, fmt.Errorf("cron %.80q names a day that never comes", text)
	}
	return times{parsed, zone}, nil
}

// next returns the first time after a moment. The library would skip a time that
// the clocks jump over and repeat one that they show twice, so it is given the
// clock's reading alone.
func (t times) next(after time.Time) time.Time {
	if _, interval := t.cron.(cron.ConstantDelaySchedule); interval {
		return t.cron.Next(after)
	}
	for reading := readingIn(after.In(t.zone), time.UTC); ; {
		if reading = t.cron.Next(reading); reading.IsZero() {
			return after.AddDate(4, 0, 0) // the library looks five years ahead, and 2100 has no 29 February
		}
		moment := readingIn(reading, t.zone)
		moment = moment.Add(max(0, reading.Sub(readingIn(moment, time.UTC))))
		if moment.After(after) {
			return moment
		}
	}
}

// readingIn returns the moment at which clocks in zone show what t's clock does.
func readingIn(t time.Time, zone *time.Location) time.Time {
	return time.Date(t.Year(), t.Month(), t.Day(), t.Hour(), t.Minute(), t.Second(), 0, zone)
}
