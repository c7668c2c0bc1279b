package ldap

import (
	"sync/atomic"
	"time"

	"github.com/groupsd/groupsd/schema"
)

// sweepInterval is the grain of every time limit. A limit never ends early.
const sweepInterval = 100 * time.Millisecond

// alarm is the sweep at which a wait must end, or zero. Unlike a socket's
// deadline, it costs one store to set.
type alarm struct{ sweep atomic.Int64 }

func (a *alarm) set(s *Server, after schema.Duration) {
	a.sweep.Store(s.sweeps.Load() + int64(time.Duration(after)/sweepInterval) + 2)
}

func (a *alarm) clear() { a.sweep.Store(0) }

func (a *alarm) due(now int64) bool {
	at := a.sweep.Load()
	return at != 0 && at <= now
}

// sweep runs for as long as there are connections.
func (s *Server) sweep() {
	for {
		time.Sleep(sweepInterval)
		if !s.sweepOnce() {
			return
		}
	}
}

func (s *Server) sweepOnce() (again bool) {
	now := s.sweeps.Add(1)
	s.mu.Lock()
	defer s.mu.Unlock()
	for c := range s.conns {
		if c.readAlarm.due(now) {
			c.interruptRead()
		}
		if c.writeAlarm.due(now) {
			_ = c.socket.SetWriteDeadline(longAgo)
		}
		c.watchIfStillSearching()
	}
	s.sweeping = len(s.conns) > 0
	return s.sweeping
}

// longAgo is a deadline that ends a blocked call at once.
var longAgo = time.Unix(1, 0)

func (c *conn) interruptRead() { _ = c.socket.SetReadDeadline(longAgo) }
