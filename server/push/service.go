package push

import (
	"context"
	"slices"
	"time"
)

// Serve pushes each change, and reconciles on schedule, until ctx ends. It
// logs a failure and tries again. It keeps nothing but what is in the store,
// so it can be stopped and called again, here or on another node.
func (p *Pusher) Serve(ctx context.Context) error {
	schedule, err := p.config.schedule()
	if err != nil {
		return err
	}
	retry := time.Duration(p.config.Retry)
	var retryAt time.Time
	for ctx.Err() == nil {
		snap, now := p.store.Snapshot(), p.store.Now()
		before, err := stateOf(snap)
		if err != nil {
			return err
		}
		nightly := schedule.Next(before.Reconciled.In(p.zone))
		m := mode{full: before.Reconciled.IsZero() || !nightly.After(now), retry: !retryAt.After(now)}
		report, err := p.pushInTurn(ctx, m)
		if err != nil {
			if ctx.Err() == nil {
				p.log.Error().Err(err).Stringer("retry", retry).Msg("push failed")
			}
			wait(ctx, retry, nil)
			continue
		}
		if report != nil {
			p.logReport(report, &before)
			retryAt = p.store.Now().Add(retry)
		}
		wait(ctx, time.Duration(p.config.Pause), nil)
		// A push that stored its position has superseded snap. The next finds
		// nothing to do and stores nothing, so the loop comes to rest here.
		idle := nightly.Sub(p.store.Now())
		if len(before.Problems) > 0 {
			idle = min(idle, retryAt.Sub(p.store.Now()))
		}
		wait(ctx, idle, snap.Superseded())
	}
	return ctx.Err()
}

func wait(ctx context.Context, limit time.Duration, wake <-chan struct{}) {
	select {
	case <-ctx.Done():
	case <-time.After(limit):
	case <-wake:
	}
}

// logReport names no person, since more people read logs than rosters.
func (p *Pusher) logReport(r *Report, before *state) {
	if r.Full || len(r.Changes) > 0 {
		p.log.Info().Bool("full", r.Full).Int("groups", len(r.Changes)).Int("people_missing", len(r.Missing)).Msg("pushed")
	}
	for _, problem := range r.Problems {
		if r.Full || !slices.ContainsFunc(before.Problems, func(old Problem) bool { return old.UUID == problem.UUID }) {
			p.log.Warn().Str("group", problem.Name).Msg("push refused; 'groupsd push' gives the cause")
		}
	}
	if r.Hold != nil && (r.Full || before.Waiting() == nil || before.Hold.ID != r.Hold.ID) {
		p.log.Warn().Str("hold", r.Hold.ID).Strs("reasons", r.Hold.Reasons).Msg("push held; see 'groupsd held show push'")
	}
}
