package ldap

import (
	"context"
	"errors"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/vjeantet/goldap/message"
	"github.com/vjeantet/ldapserver"

	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/ldap/internal/request"
)

// A search is long once it has this many entries, or two sweeps have seen it.
const longSearchEntries = 250

// The reasons why a watcher stops a search.
var (
	errAbandoned = errors.New("the client abandoned the search")
	errCancelled = errors.New("the client cancelled the search")
	errCrowded   = errors.New("the server has too many long searches running; try again later")
)

// watch lets a client stop a long search. While the connection's goroutine is
// in one, a watcher owns the input: it reads ahead, and consumes nothing.
type watch struct {
	// state is the serial number of the running search, or idle, or watched.
	state   atomic.Int64
	serial  int64
	swept   int64 // the state that the last sweep saw
	watcher sync.WaitGroup
	// starting orders a watcher's start before the wait for it.
	starting sync.Mutex
	// cancelled holds the searches whose Cancel request is yet to be answered.
	cancelled map[int]bool
}

const (
	idle    = 0
	watched = -1
)

// watchedSearch runs a search. If a watcher stops it, the error is the reason.
func (c *conn) watchedSearch(query *directory.Query) (outcome directory.Outcome, err error) {
	c.watch.serial++
	c.watch.state.Store(c.watch.serial)
	defer func() {
		if c.watch.state.Swap(idle) == watched {
			err = c.endWatch(err)
		}
	}()
	return c.view().Search(c.ctx, query, c)
}

// watchIfStillSearching is the sweeper's part.
func (c *conn) watchIfStillSearching() {
	state := c.watch.state.Load()
	if state > idle && state == c.watch.swept {
		c.startWatch(state)
	}
	c.watch.swept = state
}

func (c *conn) watchNow() { c.startWatch(c.watch.serial) }

func (c *conn) startWatch(serial int64) {
	c.watch.starting.Lock()
	defer c.watch.starting.Unlock()
	if !c.watch.state.CompareAndSwap(serial, watched) {
		return
	}
	if c.server.longSearches.Add(1) > int64(c.server.opts.Config.MaxLongSearches) {
		c.cancel(errCrowded)
		return
	}
	c.watch.watcher.Go(func() {
		if reason := c.readAhead(); reason != nil {
			c.cancel(reason)
		}
	})
}

func (c *conn) endWatch(err error) error {
	c.watch.starting.Lock()
	defer c.watch.starting.Unlock()
	c.interruptRead()
	c.watch.watcher.Wait()
	_ = c.socket.SetReadDeadline(time.Time{})
	c.server.longSearches.Add(-1)

	reason := context.Cause(c.ctx)
	if reason == nil {
		return err
	}
	c.ctx, c.cancel = context.WithCancelCause(c.server.ctx)
	if err == nil {
		return nil // it finished first
	}
	if errors.Is(reason, errCancelled) {
		if c.watch.cancelled == nil {
			c.watch.cancelled = map[int]bool{}
		}
		c.watch.cancelled[c.req.ID] = true
	}
	return reason
}

// readAhead returns the reason to stop the search, or nil when it is interrupted
// or can look no further. Faults in what it reads are reported in their turn.
func (c *conn) readAhead() error {
	limit := c.server.opts.Config.MaxPendingBytes
	var next request.Request
	for seen := 0; seen < limit; {
		frame, err := request.Frame(c.in.Pending()[seen:], limit-seen)
		if err != nil {
			break
		}
		if frame == nil {
			if err := c.in.Fill(c.stream); errors.Is(err, os.ErrDeadlineExceeded) {
				break
			} else if err != nil {
				return errAbandoned
			}
			continue
		}
		seen += len(frame)
		if next.Decode(frame, &c.server.limits) != nil {
			continue
		}
		switch id, stops := next.Stops(); {
		case next.Kind == request.Unbind, next.Kind == request.Abandon && id == c.req.ID:
			return errAbandoned
		case stops && id == c.req.ID && id != next.ID:
			return errCancelled
		}
	}
	return nil //nolint:nilerr // a later request's fault is no reason to stop this one
}

// abandon has nothing left to do: by its turn the search is over.
func (c *conn) abandon(message.AbandonRequest) {}

// cancelOperation answers a Cancel (RFC 3909), which the watcher has carried
// out if it came in time.
func (c *conn) cancelOperation(message.ExtendedRequest) {
	switch id, ok := c.req.Stops(); {
	case !ok:
		c.reply(result{code: ldapserver.LDAPResultProtocolError, message: "Cancel needs a message ID"})
	case id == c.req.ID:
		c.reply(result{code: ldapserver.LDAPResultCannotCancel, message: "a Cancel cannot be cancelled"})
	case c.watch.cancelled[id]:
		delete(c.watch.cancelled, id)
		c.reply(result{})
	default:
		c.reply(result{code: ldapserver.LDAPResultNoSuchOperation, message: "no operation with that message ID is running"})
	}
}
