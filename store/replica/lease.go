package replica

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
)

// Lead runs task on one node at a time, among those that call it with the same
// duty, which is one word. task's context ends when this node can no longer be
// sure of that, and it is started again if the duty comes back. Lead returns when
// ctx ends, or with task's result if that returns by itself.
func (n *Node) Lead(ctx context.Context, duty string, task func(context.Context) error) error {
	l := &lease{node: n, duty: duty, life: time.Duration(n.config.Lease)}
	for ctx.Err() == nil {
		asked := time.Now()
		if !l.take(ctx) {
			pause(ctx, min(l.life/10, time.Second))
		} else if lost, err := l.hold(ctx, asked, task); !lost {
			return err
		}
	}
	return nil
}

// Borrow runs task once, while no other node has the duty. If one has, it fails
// and names it. It first waits out the term of a holder that has died.
func (n *Node) Borrow(ctx context.Context, duty string, task func(context.Context) error) error {
	if slices.Contains(n.Status().Duties, duty) {
		return task(ctx)
	}
	l := &lease{node: n, duty: duty, life: time.Duration(n.config.Lease)}
	for first := uint64(0); ; {
		asked := time.Now()
		if l.take(ctx) {
			lost, err := l.hold(ctx, asked, task)
			if lost {
				return fmt.Errorf("the %s was cut short: %w", duty, errLeaseLost)
			}
			return err
		}
		if fault := cmp.Or(n.Ready(), n.noted().fault); fault != nil {
			return unavailable(fault)
		}
		if first = cmp.Or(first, l.revision); l.revision != first && l.holder != "" {
			host, _, _ := strings.Cut(l.holder, "/")
			return fmt.Errorf("another node, on %s, has the duty %q; run this command there", host, duty)
		}
		if !pause(ctx, pollInterval) {
			return ctx.Err()
		}
	}
}

// lease is one node's view of who has a duty. No clocks are compared: the holder
// keeps rewriting a key, and another may take it once it has seen no change for
// the holder's whole term.
type lease struct {
	node *Node
	duty string
	life time.Duration

	state    *state // nil until it has been reached
	revision uint64
	holder   string    // at revision
	seen     time.Time // when revision was first read
}

type tenure struct {
	Holder string        `json:"holder"` // empty if the duty is free
	Term   time.Duration `json:"term"`
}

func (l *lease) key() string { return "lease." + l.duty }

// take gains or renews the lease if it can. A node that is not ready leaves it to others.
func (l *lease) take(ctx context.Context) bool {
	if l.node.Ready() != nil || !l.reach(ctx) {
		return false
	}
	current, revision, err := get[tenure](ctx, l.state, l.key())
	if err != nil {
		return false
	}
	if revision != l.revision {
		l.revision, l.holder, l.seen = revision, current.Holder, time.Now()
	}
	if current.Holder != "" && current.Holder != l.node.name && time.Since(l.seen) < current.Term {
		return false
	}
	return swap(ctx, l.state, l.key(), revision, tenure{l.node.name, l.life}) == nil
}

func (l *lease) reach(ctx context.Context) bool {
	if l.state != nil && !l.state.conn.IsClosed() {
		return true
	}
	h, err := l.node.head(ctx)
	if err == nil {
		l.state, err = h.state(ctx)
	}
	return err == nil
}

var errLeaseLost = errors.New("the lease could not be renewed")

// hold runs task while it renews the lease, which was asked for at a time.
func (l *lease) hold(ctx context.Context, asked time.Time, task func(context.Context) error) (lost bool, err error) {
	n := l.node
	// The last third of the term is for the task to stop in.
	remaining := func(asked time.Time) time.Duration { return l.life*2/3 - time.Since(asked) }
	if remaining(asked) <= 0 {
		return true, nil
	}
	work, stopWork := context.WithCancelCause(ctx)
	defer stopWork(nil)
	lapse := time.AfterFunc(remaining(asked), func() { stopWork(errLeaseLost) })
	defer lapse.Stop()

	// Renewal goes on while a task is slow to stop.
	renewing, stopRenewing := context.WithCancel(context.WithoutCancel(ctx))
	renewed := make(chan struct{})
	go func() {
		defer close(renewed)
		for pause(renewing, l.life/10) {
			if asked := time.Now(); l.take(renewing) {
				lapse.Reset(remaining(asked))
			}
		}
	}()
	n.setDuty(l.duty, true)
	n.log.Info().Str("duty", l.duty).Msg("this node has taken a duty")
	err = task(work)
	n.setDuty(l.duty, false)
	stopRenewing()
	<-renewed
	l.release(context.WithoutCancel(ctx))
	if lost = errors.Is(context.Cause(work), errLeaseLost); lost {
		n.log.Warn().Str("duty", l.duty).Msg("this node has given up a duty, since it could not renew the lease")
	}
	return lost, err
}

// release spares the next holder its wait. If it fails, the lease runs out.
func (l *lease) release(ctx context.Context) {
	if l.state == nil {
		return
	}
	if current, revision, err := get[tenure](ctx, l.state, l.key()); err == nil && current.Holder == l.node.name {
		_ = swap(ctx, l.state, l.key(), revision, tenure{})
	}
}

func (n *Node) setDuty(duty string, held bool) {
	n.mu.Lock()
	defer n.mu.Unlock()
	if held {
		n.duties[duty] = true
	} else {
		delete(n.duties, duty)
	}
}
