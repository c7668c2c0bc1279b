package replica

import (
	"context"
	"errors"
	"time"

	"github.com/groupsd/groupsd/store"
)

// writer is a node as its store sees it.
type writer struct{ *Node }

func (w writer) Begin(asked time.Time) store.Write { return &write{node: w.Node, asked: asked} }

// write is one update.
type write struct {
	node      *Node
	asked     time.Time
	head      *head
	conflicts int
	withdraw  func() // ends its claim, if it has made one
}

func (w *write) CatchUp(ctx context.Context) error {
	n := w.node
	if p := n.noted(); p.failedWriteAt.After(w.asked) {
		return unavailable(p.failedWrite)
	}
	// The change that came first may not be in the log yet.
	pause(ctx, min(time.Duration(w.conflicts)*time.Millisecond, retryPause))
	n.contest.yield(ctx, n.name, w.asked)
	err := n.config.persist(ctx, func(ctx context.Context) (err error) {
		w.head, err = n.head(ctx)
		return err
	})
	if err == nil {
		err = n.awaitApplied(ctx, w.head.last)
	}
	switch stuck := n.noted().stuck; {
	case ctx.Err() != nil:
		return ctx.Err()
	case stuck != nil && (err != nil || errors.Is(stuck, ErrRefused)):
		return &store.ClusterError{Message: "nothing was changed: this node cannot follow its cluster; use another node", Cause: stuck}
	case err != nil:
		w.fail(err)
		return unavailable(err)
	}
	return nil
}

func (w *write) fail(cause error) {
	w.node.note(func(p *progress) { p.failedWrite, p.failedWriteAt = cause, time.Now() })
}

// awaitApplied waits for the follower, however long a large change takes it, unless it is failing.
func (n *Node) awaitApplied(ctx context.Context, seq uint64) error {
	for began := time.Now(); ; {
		snap := n.store.Snapshot()
		if snap.Position().Seq >= seq {
			return nil
		}
		if fault := n.noted().fault; fault != nil && time.Since(began) > time.Duration(n.config.WriteTimeout) {
			return fault
		}
		if l := n.link.Load(); l.conn.IsClosed() {
			return errDisconnected
		}
		n.nudge()
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-snap.Superseded():
		case <-time.After(pollInterval):
		}
	}
}

func (w *write) Append(ctx context.Context, r store.Record) error {
	err := w.head.append(ctx, r)
	if errors.Is(err, store.ErrOvertaken) {
		if w.conflicts++; w.withdraw == nil {
			w.withdraw = w.head.claim(w.node.name, w.asked)
		}
	} else if failure, ok := errors.AsType[*store.ClusterError](err); ok && ctx.Err() == nil {
		w.fail(failure.Cause)
	}
	return err
}

func (w *write) End() {
	if w.withdraw != nil {
		w.withdraw()
	}
}
