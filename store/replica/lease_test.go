package replica

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/groupsd/groupsd/internal/natstest"
	"github.com/groupsd/groupsd/schema"
)

func TestDutyRunsOnOneNodeAndMoves(t *testing.T) {
	_, a, b := pair(t, "", func(c *Config) { c.Lease = schema.Duration(4 * time.Second) })
	var holder atomic.Pointer[member]
	var leaders sync.WaitGroup
	defer leaders.Wait()
	resign := map[*member]context.CancelFunc{}
	for _, m := range []*member{a, b} {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		resign[m] = cancel
		leaders.Go(func() {
			_ = m.Lead(ctx, "work", func(ctx context.Context) error {
				if !holder.CompareAndSwap(nil, m) {
					t.Error("two nodes have the duty")
				}
				<-ctx.Done()
				holder.Store(nil)
				return ctx.Err()
			})
		})
	}
	await := func(not *member) (m *member) {
		natstest.Eventually(t, "a new holder", func() error {
			if m = holder.Load(); m == nil || m == not {
				return errors.New("there is none")
			}
			return nil
		})
		return m
	}
	first := await(nil)
	first.link.Cut()
	second := await(first)
	first.link.Heal()
	resign[second]()
	await(second)
}

func TestDutyReturnsItsTasksFailure(t *testing.T) {
	_, a, _ := pair(t, "")
	wantError(t, a.Lead(t.Context(), "work", func(context.Context) error { return errors.New("broken") }), "broken")
}

func TestBorrowedDutyExcludesOtherNodes(t *testing.T) {
	_, a, b := pair(t, "", func(c *Config) { c.Lease = schema.Duration(10 * time.Second) })
	errRan := errors.New("it ran")
	run := func(context.Context) error { return errRan }
	wantError(t, a.Borrow(t.Context(), "work", func(ctx context.Context) error { return b.Borrow(ctx, "work", run) }), `has the duty "work"`)
	wantError(t, b.Borrow(t.Context(), "work", run), "it ran")
	b.link.Cut()
	wantError(t, b.Borrow(t.Context(), "work", run), "nothing was changed")
}
