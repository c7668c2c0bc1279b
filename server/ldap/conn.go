package ldap

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"runtime/debug"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"
	"github.com/vjeantet/ldapserver"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/ldap/internal/request"
)

// conn is one client's session. Other goroutines touch only its socket, its
// alarms, its dismissal and its watch.
type conn struct {
	server *Server
	serial uint64
	socket net.Conn
	stream io.ReadWriter // the socket, or TLS over it
	tls    *tls.Conn     // nil until a handshake has succeeded

	readAlarm, writeAlarm alarm
	dismissal             atomic.Pointer[result]

	in    request.Framer
	out   output
	watch watch

	// ctx serves one operation after another, and is renewed when one is cancelled.
	ctx    context.Context
	cancel context.CancelCauseFunc

	caller directory.Caller
	bound  bool

	operation
}

// operation is the state of the request in hand.
type operation struct {
	req     request.Request
	routed  ldapserver.Message
	code    int // the result, for the observer
	entries int
	upgrade bool // start TLS after the reply
}

var stoppingNotice = result{code: ldapserver.LDAPResultUnavailable, message: "the server is stopping"}

func newConn(s *Server, socket net.Conn, serial uint64) *conn {
	c := &conn{server: s, serial: serial, socket: socket, stream: quicken(socket)}
	c.ctx, c.cancel = context.WithCancelCause(s.ctx)
	return c
}

func (c *conn) serve(ldaps bool) {
	defer c.close()
	defer func() {
		if fault := recover(); fault != nil {
			c.logPanic(fault)
		}
	}()
	growStack(0)
	if ldaps && !c.handshake() {
		return
	}
	for c.out.err == nil {
		frame := c.nextFrame()
		if frame == nil || !c.handle(frame) {
			return
		}
	}
}

// growStack makes the goroutine's stack as large as a search needs while there
// is little of it to copy, which saves a tenth of a short connection's CPU.
//
//go:noinline
func growStack(at int) byte {
	var frame [12 << 10]byte
	return frame[at]
}

// nextFrame returns nil when the session is over. Replies are sent just before
// it waits, so a pipelined burst is answered in one write.
func (c *conn) nextFrame() []byte {
	config := &c.server.opts.Config
	limit := config.MaxAnonymousRequestBytes
	if c.bound {
		limit = config.MaxRequestBytes
	}
	defer c.readAlarm.clear()
	for waiting := false; ; waiting = true {
		if c.server.stopping.Load() {
			c.disconnect(stoppingNotice)
			return nil
		}
		if notice := c.dismissal.Load(); notice != nil {
			c.disconnect(*notice)
			return nil
		}
		frame, err := c.in.Next(limit)
		if err != nil {
			c.reject(err)
			return nil
		}
		if frame != nil {
			return frame
		}
		if !waiting {
			if c.flush() != nil {
				return nil
			}
			c.out.release()
			c.readAlarm.set(c.server, config.IdleTimeout)
		}
		switch err := c.in.Fill(c.stream); {
		case err == nil:
		case !errors.Is(err, os.ErrDeadlineExceeded):
			return nil
		case !c.server.stopping.Load() && c.dismissal.Load() == nil:
			c.disconnect(result{code: ldapserver.LDAPResultAdminLimitExceeded, message: "the connection was idle for too long"})
			return nil
		}
	}
}

// handle carries out one request, and reports whether the session goes on.
func (c *conn) handle(frame []byte) bool {
	began := c.server.beginObserving()
	defer func() { c.operation = operation{} }() // an idle connection keeps no password
	err := c.req.Decode(frame, &c.server.limits)
	if c.req.Kind == request.Bind {
		c.becomeAnonymous() // however the bind fails
	}
	if err == nil {
		c.dispatch()
	} else if refusal, ok := errors.AsType[*request.Refusal](err); ok {
		c.reply(result{code: refusal.Code, message: refusal.Message})
	} else {
		c.reject(err)
		return false
	}
	c.observe(began)
	if c.upgrade {
		return c.flush() == nil && c.handshake()
	}
	return c.req.Kind != request.Unbind
}

// dispatch routes the request. A panic costs that request alone, unless it
// leaves half a message in the stream.
func (c *conn) dispatch() {
	defer func() {
		fault := recover()
		if fault == nil {
			return
		}
		c.logPanic(fault)
		if c.out.midEntry {
			c.out.err = errors.New("an entry was left unfinished")
		}
		c.reply(result{code: ldapserver.LDAPResultUnavailable, message: "the server failed on this request; its log has the cause"})
	}()
	c.routed.LDAPMessage = &c.req.Message
	c.server.routes.ServeLDAP(c, &c.routed)
}

func (c *conn) view() *directory.View { return c.server.dir.View(c.caller) }

func (c *conn) handshake() bool {
	c.out.release()
	timeout := c.server.opts.Config.HandshakeTimeout
	c.readAlarm.set(c.server, timeout)
	c.writeAlarm.set(c.server, timeout)
	defer c.readAlarm.clear()
	defer c.writeAlarm.clear()
	secured := tls.Server(quicken(c.socket), c.server.opts.TLS)
	if err := secured.Handshake(); err != nil {
		if !errors.Is(err, io.EOF) { // a load balancer's probe
			c.describe(c.server.crowdLog.Info()).Err(err).Msg("TLS handshake failed")
		}
		return false
	}
	c.tls, c.stream = secured, secured
	return true
}

// partingTime is how long a client has to take the last bytes of a session.
const partingTime = schema.Duration(time.Second)

// reject ends a session whose stream cannot be followed.
func (c *conn) reject(cause error) {
	c.describe(c.server.crowdLog.Info()).Err(cause).Msg("closed an LDAP connection")
	c.disconnect(result{code: ldapserver.LDAPResultProtocolError, message: cause.Error()})
	// To close with input unread would reset the connection and lose the notice.
	if half, ok := c.socket.(interface{ CloseWrite() error }); ok && half.CloseWrite() == nil {
		c.readAlarm.set(c.server, partingTime)
		_, _ = io.Copy(io.Discard, c.socket)
	}
}

func (c *conn) disconnect(why result) {
	c.out.acquire()
	c.out.buf = appendNotice(c.out.buf, why)
	_ = c.flush()
}

func (c *conn) close() {
	c.cancel(nil)
	if c.flush() == nil && c.tls != nil {
		c.writeAlarm.set(c.server, partingTime)
		_ = c.tls.Close()
	}
	c.out.release()
	_ = c.socket.Close()
}

// describe adds the connection to a log event.
func (c *conn) describe(e *zerolog.Event) *zerolog.Event {
	return e.Uint64("conn", c.serial).Stringer("peer", c.socket.RemoteAddr())
}

func (c *conn) logPanic(fault any) {
	c.describe(c.server.opts.Log.Error()).Str("panic", fmt.Sprint(fault)).Bytes("stack", debug.Stack()).Msg("panic while serving LDAP")
}
