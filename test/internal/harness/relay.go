package harness

import (
	"io"
	"math"
	"net"
	"sync"
	"sync/atomic"
	"testing"
)

// Relay passes TCP connections on to a test's server, and can fail like a network.
type Relay struct {
	// Addr is its host:port.
	Addr string

	budget atomic.Int64 // bytes that clients may yet send
	cuts   atomic.Int64
}

// StartRelay relays to addr until the test ends.
func StartRelay(t testing.TB, addr string) *Relay {
	t.Helper()
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	r := &Relay{Addr: l.Addr().String()}
	r.Heal()
	handedOut.Store(r.Addr, true)
	var running sync.WaitGroup
	running.Go(func() {
		for client, err := l.Accept(); err == nil; client, err = l.Accept() {
			running.Go(func() { r.pass(client, addr) })
		}
	})
	t.Cleanup(func() {
		l.Close()
		running.Wait()
	})
	return r
}

func (r *Relay) pass(client net.Conn, addr string) {
	defer client.Close()
	server, err := net.Dial("tcp", addr)
	if err != nil {
		return
	}
	defer server.Close()
	go func() {
		_, _ = io.Copy(client, server)
		client.Close()
	}()
	for buf := make([]byte, 4096); ; {
		n, err := client.Read(buf)
		if err != nil {
			return
		}
		if r.budget.Add(-int64(n)) < 0 {
			r.cuts.Add(1)
			return
		}
		if _, err := server.Write(buf[:n]); err != nil {
			return
		}
	}
}

// CutAfter drops every connection once clients have sent so many more bytes.
func (r *Relay) CutAfter(bytes int64) { r.budget.Store(bytes) }

// Heal ends a cut.
func (r *Relay) Heal() { r.budget.Store(math.MaxInt64) }

// Cuts counts the connections that were dropped.
func (r *Relay) Cuts() int64 { return r.cuts.Load() }
