package job

import (
	"slices"
	"time"
)

// stall is a stretch in which a job applied nothing: from the day of a run that
// was held or failed, to that on which one was next applied or approved.
type stall struct {
	From time.Time `json:"from"`
	// To is zero while it lasts.
	To time.Time `json:"to,omitzero"`
}

// stalls are a job's, the oldest first.
type stalls []stall

// maxStalls reach back more than a year.
const maxStalls = 400

func (s stalls) lasting() bool { return len(s) > 0 && s[len(s)-1].To.IsZero() }

// stall notes that the run as of a day applied nothing.
func (r *record) stall(asOf string) {
	day, err := time.Parse(time.DateOnly, asOf)
	s := r.feeds.Stalls
	if err != nil || s.lasting() {
		return
	}
	if last := r.lastRead(); day.Before(last) { // a run as of the past takes back no days
		day = last
	}
	if len(s) > 0 && !day.After(s[len(s)-1].To) {
		s[len(s)-1].To = time.Time{}
		return
	}
	r.feeds.Stalls = append(s[max(0, len(s)+1-maxStalls):], stall{From: day})
}

// resume ends the stall, if there is one, some time after the day of a run that is applied.
func (r *record) resume(asOf string, waited time.Duration) {
	day, err := time.Parse(time.DateOnly, asOf)
	if s := r.feeds.Stalls; err == nil && s.lasting() {
		s[len(s)-1].To = day.Add(waited)
		r.feeds.Stalls = slices.DeleteFunc(s, func(one stall) bool { return !one.To.After(one.From) })
	}
}

// Stalled returns for how long between two times the job was held or failing.
// What its feeds said then has not been applied, so no deadline should run.
func (p *Plan) Stalled(from, to time.Time) (sum time.Duration) {
	for _, s := range slices.Backward(p.stalls) {
		end := to
		if !s.To.IsZero() {
			end = earlier(s.To, to)
		}
		if !end.After(from) {
			break
		}
		sum += max(0, min(end.Sub(s.From), end.Sub(from)))
	}
	return sum
}
