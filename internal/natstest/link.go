package natstest

import (
	"bytes"
	"net"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
)

// Link is one client's way to the servers, which a test can cut.
type Link struct {
	// URL is what the client connects to.
	URL string

	mu    sync.Mutex
	cut   bool
	conns []net.Conn
	trap  atomic.Pointer[trap]
}

type trap struct {
	text  []byte
	after func()
}

// Link returns a new link, which is closed when the test ends.
func (c Cluster) Link(t testing.TB) *Link {
	t.Helper()
	l := &Link{}
	var urls []string
	for _, s := range c {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = listener.Close() })
		urls = append(urls, "nats://"+listener.Addr().String())
		go func() {
			for client, err := listener.Accept(); err == nil; client, err = listener.Accept() {
				go l.relay(client, s.Addr)
			}
		}()
	}
	t.Cleanup(l.Cut)
	l.URL = strings.Join(urls, ",")
	return l
}

func (l *Link) relay(client net.Conn, addr string) {
	defer client.Close()
	server, err := net.Dial("tcp", addr)
	if err != nil {
		return
	}
	defer server.Close()
	l.mu.Lock()
	cut := l.cut
	l.conns = append(l.conns, client)
	l.mu.Unlock()
	if cut {
		return
	}
	var deaf atomic.Bool
	go func() {
		defer client.Close()
		pump(server, func(data []byte) (err error) {
			if !deaf.Load() {
				_, err = client.Write(data)
			}
			return err
		})
	}()
	pump(client, func(data []byte) error {
		t := l.trap.Load()
		sprung := t != nil && bytes.Contains(data, t.text) && l.trap.CompareAndSwap(t, nil)
		if sprung {
			deaf.Store(true)
		}
		_, err := server.Write(data)
		if sprung {
			go t.after()
		}
		return err
	})
}

func pump(from net.Conn, to func([]byte) error) {
	for buf := make([]byte, 64<<10); ; {
		n, err := from.Read(buf)
		if err != nil || to(buf[:n]) != nil {
			return
		}
	}
}

// LoseReplies lets through the next request that holds text, and from then on
// drops all that the server sends on that connection. It then runs after.
func (l *Link) LoseReplies(text string, after func()) { l.trap.Store(&trap{[]byte(text), after}) }

// Cut closes the link's connections, and refuses new ones until Heal.
func (l *Link) Cut() {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, conn := range l.conns {
		_ = conn.Close()
	}
	l.cut, l.conns = true, nil
}

// Heal undoes Cut.
func (l *Link) Heal() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.cut = false
}
