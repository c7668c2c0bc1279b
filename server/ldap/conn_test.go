package ldap

import (
	"bytes"
	"crypto/tls"
	"crypto/x509"
	"io"
	"math"
	"strings"
	"testing"

	"github.com/groupsd/groupsd/schema"
	wire "github.com/groupsd/groupsd/server/ldap/internal/wiretest"
)

func TestMessageIDsComeBack(t *testing.T) {
	c := dialRaw(t, start(t, nil).plain)
	for _, id := range []int{1, 127, 128, 255, 256, 32768, 65535, 1 << 23, math.MaxInt32} {
		c.send(wire.Message(id, wire.Search("", 0, wire.Present("objectClass"))))
		if got := c.read(); got.id != id || got.tag != entryTag {
			t.Fatalf("sent %d, got %+v", id, got)
		}
		c.expect(id, 0)
	}
	c.send(wire.Message(200, wire.Extended(startTLS)))
	c.expect(200, 0)
}

func TestSplitAndPaddedRequests(t *testing.T) {
	f := start(t, nil)
	c := dialRaw(t, f.plain)
	for _, b := range wire.Padded(append(wire.Message(1, wire.Bind(adminDN, f.secret)), whoAmI(2)...)) {
		c.send([]byte{b})
	}
	c.expect(1, 0)
	c.expectIdentity(2, "dn:"+adminDN)
}

func TestPipelinedRequestsRunAsTheBindBeforeThem(t *testing.T) {
	f := start(t, nil)
	c := f.raw(t)
	var burst []byte
	for id := 1; id < 1000; id += 4 {
		burst = append(burst, wire.Message(id, wire.Bind("", ""))...)
		burst = append(burst, wire.Message(id+1, wire.Search(peopleDN, 2, wire.Equal("uid", "p1")))...)
		burst = append(burst, wire.Message(id+2, wire.Bind(adminDN, f.secret))...)
		burst = append(burst, whoAmI(id+3)...)
	}
	go func() { _, _ = c.Write(burst) }()
	for id := 1; id < 1000; id += 4 {
		c.expect(id, 0)
		if _, entries := c.expect(id+1, 50); entries != 0 {
			t.Fatal("an anonymous search was given an entry")
		}
		c.expect(id+2, 0)
		c.expectIdentity(id+3, "dn:"+adminDN)
	}
}

func TestRefusalsLeaveTheConnectionUsable(t *testing.T) {
	c := start(t, nil).raw(t)
	deep := wire.Present("cn")
	for range 5000 {
		deep = wire.Tagged(0xa2, deep)
	}
	for _, bad := range []struct {
		request []byte
		code    int
		tag     byte
	}{
		{wire.Message(1, wire.Search(baseDN, 2, deep)), 11, 0x65},
		{wire.Message(1, wire.Search(baseDN, 2, wire.Tagged(0xa1, bytes.Repeat(wire.Present("cn"), 20_000)))), 11, 0x65},
		{wire.Message(1, wire.Search(baseDN, 9, wire.Present("cn"))), 2, 0x65},
		{wire.Message(1, wire.Text(0x4a, baseDN), wire.Control("1.2.3", wire.Bool(0xff))), 12, 0x6b},
		{wire.Message(1, wire.Tagged(0x6e)), 2, 0x6f},
		{wire.Message(1, wire.Extended("1.2.3")), 2, 0x78},
		{wire.Message(1, wire.Extended(whoAmIOID, wire.Text(0x81, "x"))), 2, 0x78},
	} {
		c.send(bad.request, whoAmI(2))
		if got, _ := c.expect(1, bad.code); got.tag != bad.tag || got.message == "" {
			t.Errorf("got %+v; want tag %#x and a message", got, bad.tag)
		}
		c.expectIdentity(2, "dn:"+adminDN)
	}
}

func TestOtherProtocolsCostOneConnection(t *testing.T) {
	f := start(t, nil)
	bystander := f.raw(t)
	for _, junk := range []string{"GET / HTTP/1.1\r\n\r\n", "\x16\x03\x01\x02\x00\x01", "\x30\x84\x7f\xff\xff\xff", "\x30\x80", "\x30\x00"} {
		c := dialRaw(t, f.plain)
		c.send([]byte(junk))
		c.expectNotice(2)

		c = dialRaw(t, f.secure)
		c.send([]byte(junk), make([]byte, 600))
		_, _ = io.Copy(io.Discard, c)
	}
	eventually(t, "the connections to close", func() bool { return f.Connections() == 1 })
	bystander.send(whoAmI(1))
	bystander.expectIdentity(1, "dn:"+adminDN)
}

func TestRequestSizeFollowsTheBind(t *testing.T) {
	c := start(t, nil).raw(t)
	large := wire.Message(1, wire.Search("", 0, wire.Equal("cn", strings.Repeat("x", 300<<10))))
	c.send(large)
	c.expect(1, 0)
	c.send(wire.Message(2, wire.Bind("", "")), large)
	c.expect(2, 0)
	c.expectNotice(2)
}

func TestUnbindComesAfterEarlierReplies(t *testing.T) {
	c := dialRaw(t, start(t, nil).plain)
	c.send(whoAmI(1), wire.Message(2, wire.Abandon(9), wire.Control("2.16.840.1.113730.3.4.2", wire.Bool(0xff))), wire.Message(3, wire.Tagged(0x42)))
	c.expectIdentity(1, "")
	c.expectClosed()
}

func TestPanicCostsOneRequest(t *testing.T) {
	f := start(t, func(o *Options) {
		o.VerifyClient = func([]*x509.Certificate) (schema.Certificate, error) { panic("out of order") }
	})
	c := dialRaw(t, f.secure)
	c.Conn = tls.Client(c.Conn, f.clientTLS(t, f.issue(t)))
	c.send(external(1), whoAmI(2))
	c.expect(1, 52)
	c.expectIdentity(2, "")
	if !strings.Contains(f.log.String(), "out of order") {
		t.Errorf("the log lacks the panic: %s", f.log.String())
	}
}
