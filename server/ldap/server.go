package ldap

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"
	"github.com/vjeantet/ldapserver"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/ldap/internal/request"
)

// Options are a server's settings and collaborators.
type Options struct {
	Config Config // the zero value means DefaultConfig
	Log    zerolog.Logger
	// TLS serves LDAPS and StartTLS; nil turns both off. It should request a
	// client's certificate and leave verifying it to VerifyClient.
	TLS *tls.Config
	// VerifyClient checks a client's chain, leaf first, at each SASL EXTERNAL
	// bind; nil turns that mechanism off.
	VerifyClient func([]*x509.Certificate) (schema.Certificate, error)
	Observe      Observer // may be nil
}

// Server serves one directory on any number of listeners.
type Server struct {
	dir     *directory.Directory
	opts    Options
	limits  request.Limits
	routes  *ldapserver.RouteMux
	started time.Time
	// crowdLog is for faults that come in floods.
	crowdLog zerolog.Logger

	ctx   context.Context // ends when a stop no longer waits for operations
	abort context.CancelFunc

	sweeps       atomic.Int64 // the clock of every alarm
	longSearches atomic.Int64
	stopping     atomic.Bool

	mu        sync.Mutex
	listeners []net.Listener
	conns     map[*conn]struct{}
	accepted  uint64
	sweeping  bool
	running   sync.WaitGroup // connections and the sweeper
}

// NewServer returns a server that is not yet listening.
func NewServer(dir *directory.Directory, opts Options) *Server {
	if opts.Config == (Config{}) {
		opts.Config = DefaultConfig()
	}
	s := &Server{
		dir:  dir,
		opts: opts,
		limits: request.Limits{
			Elements:    opts.Config.MaxRequestElements,
			FilterDepth: opts.Config.MaxFilterDepth,
			FilterTerms: opts.Config.MaxFilterTerms,
			SortKeys:    opts.Config.MaxSortKeys,
		},
		routes:   newRoutes(),
		started:  time.Now(),
		crowdLog: opts.Log.Sample(&zerolog.BurstSampler{Burst: 5, Period: 10 * time.Second}),
		conns:    map[*conn]struct{}{},
	}
	s.ctx, s.abort = context.WithCancel(context.Background())
	return s
}

// Serve speaks plain LDAP, with StartTLS, on l and closes it. It returns nil
// once Shutdown is called.
func (s *Server) Serve(l net.Listener) error { return s.serve(l, false) }

// ServeTLS is Serve for LDAPS. The listener is a plain one.
func (s *Server) ServeTLS(l net.Listener) error { return s.serve(l, true) }

func (s *Server) serve(l net.Listener, ldaps bool) error {
	defer l.Close()
	if err := s.opts.Config.Validate(); err != nil {
		return err
	}
	if ldaps && s.opts.TLS == nil {
		return errors.New("LDAPS needs a TLS configuration")
	}
	s.mu.Lock()
	s.listeners = append(s.listeners, l)
	s.mu.Unlock()

	var pause time.Duration
	for !s.stopping.Load() {
		socket, err := l.Accept()
		switch {
		case err == nil:
			pause = 0
			s.admit(socket, ldaps)
		case s.stopping.Load():
		case errors.Is(err, net.ErrClosed):
			return fmt.Errorf("accept LDAP connections: %w", err)
		default:
			// Running out of file descriptors passes as connections close.
			s.crowdLog.Error().Err(err).Msg("cannot accept an LDAP connection; trying again")
			pause = min(2*pause+time.Millisecond, 250*time.Millisecond)
			time.Sleep(pause)
		}
	}
	return nil
}

func (s *Server) admit(socket net.Conn, ldaps bool) {
	s.mu.Lock()
	if s.stopping.Load() || len(s.conns) >= s.opts.Config.MaxConnections {
		s.mu.Unlock()
		s.turnAway(socket, ldaps)
		return
	}
	defer s.mu.Unlock()
	s.accepted++
	c := newConn(s, socket, s.accepted)
	s.conns[c] = struct{}{}
	if !s.sweeping {
		s.sweeping = true
		s.running.Go(s.sweep)
	}
	s.running.Go(func() {
		defer s.forget(c)
		c.serve(ldaps)
	})
}

// turnAway cannot block: the notice fits a new socket's buffer. An LDAPS client
// gets none, since that would take a handshake.
func (s *Server) turnAway(socket net.Conn, ldaps bool) {
	defer socket.Close()
	why := stoppingNotice
	if !s.stopping.Load() {
		why = result{code: ldapserver.LDAPResultBusy, message: "the server has too many connections"}
		s.crowdLog.Warn().Stringer("peer", socket.RemoteAddr()).Msg("refused an LDAP connection: max_connections is reached")
	}
	if !ldaps {
		_, _ = socket.Write(appendNotice(nil, why))
	}
}

func (s *Server) forget(c *conn) {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.conns, c)
}

// Connections returns the number of open connections.
func (s *Server) Connections() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return len(s.conns)
}

// Dismiss ends each open connection after its running operation, with a notice of
// disconnection that says why. New connections are served as before.
func (s *Server) Dismiss(why string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for c := range s.conns {
		c.dismissal.Store(&result{code: ldapserver.LDAPResultUnavailable, message: why})
		c.interruptRead()
	}
}

// Shutdown closes the listeners, lets each running operation finish, and sends
// every client a notice of disconnection. If ctx ends first, it cancels what is
// left and returns ctx's error. Either way the directory is no longer in use
// when it returns.
func (s *Server) Shutdown(ctx context.Context) error {
	s.mu.Lock()
	s.stopping.Store(true)
	for _, l := range s.listeners {
		_ = l.Close()
	}
	for c := range s.conns {
		c.interruptRead()
	}
	s.mu.Unlock()

	inTime := context.AfterFunc(ctx, func() {
		s.abort()
		s.mu.Lock()
		defer s.mu.Unlock()
		for c := range s.conns {
			_ = c.socket.Close()
		}
	})
	s.running.Wait()
	s.abort()
	if !inTime() {
		return ctx.Err()
	}
	return nil
}
