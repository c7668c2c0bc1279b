package ldap

import (
	"context"
	"errors"
	"net"
	"runtime"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	wire "github.com/groupsd/groupsd/server/ldap/internal/wiretest"
)

func TestConnectionLimit(t *testing.T) {
	f := start(t, func(o *Options) { o.Config.MaxConnections = 1 })
	first := f.raw(t)
	dialRaw(t, f.plain).expectNotice(51)
	dialRaw(t, f.secure).expectClosed()
	first.Close()
	eventually(t, "room", func() bool { return f.Connections() == 0 })
	f.raw(t)
}

func TestAcceptOutlastsRunningOutOfFiles(t *testing.T) {
	f := start(t, nil)
	failures := 3
	address := f.listen(t, f.Serve, func(c net.Conn) (net.Conn, error) {
		if failures--; failures >= 0 {
			c.Close()
			return nil, &net.OpError{Op: "accept", Err: syscall.EMFILE}
		}
		return c, nil
	})
	for range 3 {
		dialRaw(t, address).expectClosed()
	}
	c := dialRaw(t, address)
	c.send(whoAmI(1))
	c.expectIdentity(1, "")
}

func TestShutdownLetsASearchFinish(t *testing.T) {
	f := start(t, nil)
	idle, busy := f.raw(t), f.raw(t)
	f.stall(t, busy)
	stopped := make(chan error)
	go func() { stopped <- f.Shutdown(t.Context()) }()
	idle.expectNotice(52)
	if _, entries := busy.expect(1, 0); entries != crowd {
		t.Errorf("got %d entries", entries)
	}
	busy.expectNotice(52)
	check(t, <-stopped)
}

func TestShutdownGivesUpOnAStalledClient(t *testing.T) {
	f := start(t, nil)
	f.stall(t, f.raw(t))
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := f.Shutdown(ctx); !errors.Is(err, context.Canceled) || f.Connections() != 0 {
		t.Errorf("got %v, with %d connections", err, f.Connections())
	}
}

// The budget is 150 MB for 5,000 connections. The clients' memory counts too.
func TestIdleConnectionsAreSmall(t *testing.T) {
	const count, budget = 400, 30_000
	inUse := func() int64 {
		var m runtime.MemStats
		runtime.GC()
		runtime.GC() // empties the pools
		runtime.ReadMemStats(&m)
		return int64(m.HeapAlloc + m.StackInuse)
	}
	f := start(t, nil)
	before := inUse()
	large := wire.Message(1, wire.Search("", 0, wire.Equal("cn", strings.Repeat("x", 100<<10))))
	for range count {
		c := f.raw(t)
		c.send(large)
		c.expect(1, 0)
	}
	if each := (inUse() - before) / count; each > budget {
		t.Errorf("an idle connection takes %d bytes", each)
	}
}

func TestObserverAndAccessLog(t *testing.T) {
	type event struct {
		op   Operation
		code int
	}
	var mu sync.Mutex
	var seen []event
	f := start(t, func(o *Options) {
		o.Config.AccessLog = true
		o.Observe = func(op Operation, code int, elapsed time.Duration) {
			mu.Lock()
			defer mu.Unlock()
			if elapsed >= 0 && elapsed < patience {
				seen = append(seen, event{op, code})
			}
		}
	})
	c := f.raw(t)
	c.send(wire.Message(1, wire.Search(peopleDN, 1, wire.Tagged(0xa1, wire.Equal("uid", "p1"), wire.Equal("cn", "private")))),
		wire.Message(2, wire.Tagged(0x6e, wire.String("uid=p1,"+peopleDN), wire.Tagged(0x30, wire.String("uid"), wire.String("private")))),
		wire.Message(3, wire.Bind("cn=private", "private")), whoAmI(4), wire.Message(5, wire.Tagged(0x42)))
	for id, code := range []int{0, 5, 49, 0} {
		c.expect(id+1, code)
	}
	c.expectClosed()

	mu.Lock()
	defer mu.Unlock()
	if want := []event{{"bind", 0}, {"search", 0}, {"compare", 5}, {"bind", 49}, {"whoami", 0}, {"unbind", 0}}; !slices.Equal(seen, want) {
		t.Errorf("observed %v", seen)
	}
	log := f.log.String()
	if !strings.Contains(log, `"filter":"(|(uid=?)(cn=?))","entries":1`) || strings.Contains(log, "private") || strings.Contains(log, f.secret) {
		t.Errorf("the log is:\n%s", log)
	}
}

func TestValidateNamesEachFault(t *testing.T) {
	config := DefaultConfig()
	check(t, config.Validate())
	config.IdleTimeout, config.MaxFilterDepth = 0, 1_000_000
	if err := config.Validate(); err == nil || !strings.Contains(err.Error(), "idle_timeout") || !strings.Contains(err.Error(), "max_filter_depth") {
		t.Errorf("got %v", err)
	}
}
