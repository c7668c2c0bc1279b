package site

import (
	"github.com/groupsd/groupsd/cmd/groupsd/internal/config"
	"github.com/groupsd/groupsd/sync/event"
)

// Intake returns the site's way in for enrollment events, as cfg sets it up.
func (s *Site) Intake(cfg *config.Config) *event.Intake {
	return &event.Intake{Store: s.Store, Config: cfg.Events, Zone: cfg.Location(), Observe: s.ObserveEvents}
}

// EventOutcome is one count of a result, with its metric's label and its words.
type EventOutcome struct {
	Label, Phrase string
	Count         int
}

// EventOutcomes lists every count of r, with the applied ones first.
func EventOutcomes(r event.Result) []EventOutcome {
	return []EventOutcome{
		{"applied", "applied", r.Applied},
		{"unchanged", "needed no change", r.Unchanged},
		{"stale", "repeated or out of date", r.Stale},
		{"overtaken", "older than the enrollments feed", r.Overtaken},
		{"frozen", "dated after the quarter's last day", r.Frozen},
		{"waiting", "waiting for a section", r.Waiting},
		{"set_aside", "set aside", r.SetAside},
	}
}
