package replica

import (
	"context"
	"encoding/json"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
)

// contest keeps a slow write, such as a sync, from being overtaken for ever by
// quick ones on other nodes. A write that has been overtaken claims the next turn,
// and younger ones wait for it. This is only courtesy: a claim that is lost, or a
// wrong clock, costs time and nothing else.
type contest struct {
	mu      sync.Mutex
	claims  map[string]claim // by node
	changed chan struct{}    // closed when a claim is withdrawn
}

type claim struct {
	Node  string    `json:"node"`
	Asked time.Time `json:"asked"` // zero withdraws the claim
	heard time.Time
}

const (
	claimRepeat = 250 * time.Millisecond
	// claimLife is how long the claim of a node that died holds up the others.
	claimLife = 2 * time.Second
)

// claim announces a write until the function that it returns is called.
func (l *link) claim(node string, asked time.Time) (withdraw func()) {
	announce := func(asked time.Time) {
		if data, err := json.Marshal(claim{Node: node, Asked: asked}); err == nil {
			_ = l.conn.Publish(l.contestSubject(), data)
		}
	}
	announce(asked)
	ctx, stop := context.WithCancel(context.Background())
	var repeater sync.WaitGroup
	repeater.Go(func() {
		for pause(ctx, claimRepeat) {
			announce(asked)
		}
	})
	return func() {
		stop()
		repeater.Wait()
		announce(time.Time{})
	}
}

func (c *contest) hear(m *nats.Msg) {
	heard := claim{heard: time.Now()}
	if json.Unmarshal(m.Data, &heard) != nil {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.claims == nil {
		c.claims, c.changed = map[string]claim{}, make(chan struct{})
	}
	if c.claims[heard.Node] = heard; heard.Asked.IsZero() {
		delete(c.claims, heard.Node)
		close(c.changed)
		c.changed = make(chan struct{})
	}
}

// yield waits while another node claims a write that was asked for earlier.
func (c *contest) yield(ctx context.Context, node string, asked time.Time) {
	for changed := c.ahead(node, asked); changed != nil && ctx.Err() == nil; changed = c.ahead(node, asked) {
		select {
		case <-ctx.Done():
		case <-changed:
		case <-time.After(claimRepeat):
		}
	}
}

// ahead returns nil if no claim comes first, and otherwise a channel to wait on.
func (c *contest) ahead(node string, asked time.Time) <-chan struct{} {
	c.mu.Lock()
	defer c.mu.Unlock()
	for other, claim := range c.claims {
		if time.Since(claim.heard) > claimLife {
			delete(c.claims, other)
		} else if other != node && claim.Asked.Before(asked) {
			return c.changed
		}
	}
	return nil
}
