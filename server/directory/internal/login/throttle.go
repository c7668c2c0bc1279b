package login

import (
	"context"
	"maps"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"github.com/groupsd/groupsd/schema"
)

const (
	// maxThrottled bounds the names that are remembered.
	maxThrottled = 50_000
	// maxTurns is how many tries may wait for one name before more are refused.
	maxTurns = 5
)

// throttle slows guessing at each name, whether or not the name exists.
type throttle struct {
	delay time.Duration
	free  int

	mu    sync.Mutex
	names map[schema.Member]*rate.Limiter
}

func newThrottle(s Settings) *throttle {
	return &throttle{delay: s.Delay, free: s.FreeFailures, names: map[schema.Member]*rate.Limiter{}}
}

// await counts a try at name, and waits for its turn. It reports false at once
// if that is too far off.
func (t *throttle) await(ctx context.Context, name schema.Member) bool {
	ctx, cancel := context.WithTimeout(ctx, maxTurns*t.delay)
	defer cancel()
	return t.limiter(name).Wait(ctx) == nil
}

func (t *throttle) limiter(name schema.Member) *rate.Limiter {
	t.mu.Lock()
	defer t.mu.Unlock()
	// Forget the least tried first, so that a flood of names cannot free the one being guessed at.
	for spare := t.free - 1; len(t.names) >= maxThrottled; spare-- {
		maps.DeleteFunc(t.names, func(_ schema.Member, l *rate.Limiter) bool { return l.Tokens() >= float64(spare) })
	}
	if t.names[name] == nil {
		t.names[name] = rate.NewLimiter(rate.Every(t.delay), t.free)
	}
	return t.names[name]
}

// forgive clears a name's count after a good bind.
func (t *throttle) forgive(name schema.Member) {
	t.mu.Lock()
	defer t.mu.Unlock()
	delete(t.names, name)
}
