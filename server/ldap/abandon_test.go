package ldap

import (
	"bytes"
	"crypto/tls"
	"io"
	"testing"
	"time"

	"github.com/groupsd/groupsd/schema"
	wire "github.com/groupsd/groupsd/server/ldap/internal/wiretest"
)

// stall starts a long search on c, which cannot end until c reads.
func (f *fixture) stall(t *testing.T, c *raw) {
	t.Helper()
	c.send(everyone(1))
	eventually(t, "a long search", func() bool { return f.longSearches.Load() == 1 })
}

func TestAbandonStopsASearch(t *testing.T) {
	f := start(t, nil)
	secure := dialRaw(t, f.secure)
	secure.Conn = tls.Client(secure.Conn, f.clientTLS(t))
	secure.send(wire.Message(1, wire.Bind(adminDN, f.secret)))
	secure.expect(1, 0)
	for _, c := range []*raw{f.raw(t), secure} {
		f.stall(t, c)
		c.send(whoAmI(2), wire.Message(3, wire.Abandon(1)), everyone(4))
		if entries := c.expectIdentity(2, "dn:"+adminDN); entries >= crowd {
			t.Errorf("the abandoned search sent all %d entries", entries)
		}
		if _, entries := c.expect(4, 0); entries != crowd {
			t.Errorf("the next search sent %d entries", entries)
		}
	}
}

func TestCancel(t *testing.T) {
	c := start(t, nil).raw(t)
	c.send(everyone(1), wire.Message(2, wire.Cancel(99)), wire.Message(3, wire.Cancel(1)), wire.Message(4, wire.Cancel(1)),
		wire.Message(5, wire.Cancel(5)), wire.Message(6, wire.Extended("1.3.6.1.1.8")))
	for id, code := range []int{118, 119, 0, 119, 121, 2} {
		c.expect(id+1, code)
	}
}

func TestCancelReachesASearchThatFindsNothing(t *testing.T) {
	c := start(t, nil).raw(t)
	term := wire.Tagged(0xa4, wire.String("cn"), wire.Tagged(0x30, wire.Text(0x81, "nobody")))
	c.send(wire.Message(1, wire.Search(peopleDN, 1, wire.Tagged(0xa1, bytes.Repeat(term, 19_000)))), wire.Message(2, wire.Cancel(1)))
	c.expect(1, 118)
	c.expect(2, 0)
}

func TestRequestsPastTheReadAheadWait(t *testing.T) {
	f := start(t, func(o *Options) { o.Config.MaxPendingBytes = 40 })
	c := f.raw(t)
	c.send(everyone(1), whoAmI(2), whoAmI(3), wire.Message(4, wire.Cancel(1)))
	for id, code := range []int{0, 0, 0, 119} {
		c.expect(id+1, code)
	}
}

func TestLongSearchesAreBoundedAndBlockNoOne(t *testing.T) {
	f := start(t, func(o *Options) { o.Config.MaxLongSearches = 1 })
	stalled, other := f.raw(t), f.raw(t)
	f.stall(t, stalled)
	other.send(everyone(1), wire.Message(2, wire.Tagged(0x6e, wire.String("uid=p1,"+peopleDN), wire.Tagged(0x30, wire.String("uid"), wire.String("p1")))))
	other.expect(1, 51)
	other.expect(2, 6)

	stalled.Close()
	eventually(t, "the search to end with its client", func() bool { return f.longSearches.Load() == 0 })
	other.send(everyone(3))
	other.expect(3, 0)
}

func TestTimeouts(t *testing.T) {
	const short = schema.Duration(time.Millisecond)
	t.Run("idle", func(t *testing.T) {
		c := dialRaw(t, start(t, func(o *Options) { o.Config.IdleTimeout = short }).plain)
		c.expectNotice(11)
	})
	t.Run("handshake", func(t *testing.T) {
		dialRaw(t, start(t, func(o *Options) { o.Config.HandshakeTimeout = short }).secure).expectClosed()
	})
	t.Run("stalled reader", func(t *testing.T) {
		f := start(t, func(o *Options) { o.Config.WriteTimeout = short })
		c := f.raw(t)
		c.send(everyone(1))
		eventually(t, "the connection to close", func() bool { return f.Connections() == 0 })
		if _, err := io.Copy(io.Discard, c); err != nil || f.longSearches.Load() != 0 {
			t.Errorf("%v, with %d long searches", err, f.longSearches.Load())
		}
	})
}
