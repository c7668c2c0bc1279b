package schedule

import (
	"context"
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/rs/zerolog"

	"github.com/groupsd/groupsd/sync/course"
	"github.com/groupsd/groupsd/sync/internal/jobtest"
	"github.com/groupsd/groupsd/sync/job"
)

func newScheduler(c *jobtest.Campus, log *strings.Builder) *Scheduler {
	c.Jobs = []job.Job{course.New(course.DefaultConfig())}
	return &Scheduler{
		Store: c.Store, Config: DefaultConfig(), Zone: time.UTC, Site: "example.edu", Log: zerolog.New(log),
		Runner: func() (*job.Runner, error) { return &c.Runner, nil },
	}
}

func TestCatchesUpOnlyWithAMissedRun(t *testing.T) {
	synctest.Test(t, func(t *testing.T) { // its clock starts at midnight
		c := jobtest.New(t)
		var log strings.Builder
		s := newScheduler(c, &log)
		serve := func(down, up time.Duration, want int) {
			t.Helper()
			time.Sleep(down * time.Hour)
			log.Reset()
			ctx, cancel := context.WithTimeout(t.Context(), up*time.Hour)
			defer cancel()
			_ = s.Run(ctx)
			if got := strings.Count(log.String(), "sync finished"); got != want {
				t.Errorf("until %v: %d runs, want %d: %s", time.Now(), got, want, &log)
			}
		}
		serve(0, 1, 0)
		serve(1, 48, 2)
		serve(0, 2, 1)
		serve(12, 1, 0)
		serve(72, 1, 1)
		time.Sleep(24 * time.Hour)
		c.Sync("course", job.Unchanged)
		serve(0, 1, 0)
	})
}

func TestClockChangesNeitherSkipNorRepeat(t *testing.T) {
	zone, err := time.LoadLocation("America/Los_Angeles")
	if err != nil {
		t.Fatal(err)
	}
	for _, text := range []string{"30 1 * * *", "30 2 * * *", "@daily"} {
		times, err := parseTimes(text, zone)
		if err != nil {
			t.Fatal(err)
		}
		at := time.Date(2026, time.December, 31, 12, 0, 0, 0, zone)
		for day := 1; day <= 365; day++ {
			if at = times.next(at); at.In(zone).YearDay() != day {
				t.Fatalf("%s: run %d is at %v", text, day, at)
			}
		}
	}
	for _, text := range []string{"nightly", "0 3 30 2 *", "TZ=UTC"} {
		if _, err := parseTimes(text, zone); err == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}

func TestHoldsAndFailuresReachTheWebhook(t *testing.T) {
	c := jobtest.New(t)
	var log strings.Builder
	s := newScheduler(c, &log)
	var calls atomic.Int32
	notices := make(chan notice, 2)
	hook := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var n notice
		if calls.Add(1) == 1 || json.NewDecoder(r.Body).Decode(&n) != nil {
			w.WriteHeader(http.StatusBadGateway)
			return
		}
		notices <- n
	}))
	defer hook.Close()
	s.Config.Webhook = hook.URL + "/s3cret"
	times, err := parseTimes(s.Config.Cron, s.Zone)
	c.Check(err)

	c.Append("enrollments", jobtest.Rows("junk%d", 0, 30))
	s.runJobs(t.Context(), times, time.Now())
	c.Write("terms", "")
	s.runJobs(t.Context(), times, time.Now())
	if len(notices) != 2 {
		t.Fatalf("%d notices: %s", len(notices), &log)
	}
	c.Says("course is held because 30 of", (<-notices).Text)
	c.Says("course failed: terms.csv", (<-notices).Text)
	c.Says("sync is held", log.String())
	c.Says("sync failed", log.String())

	s.Config.WebhookTimeout = 1
	if err := s.post(t.Context(), notice{}); err == nil || strings.Contains(err.Error(), "s3cret") {
		t.Errorf("a time-out gave %v", err)
	}
}
