package ldap

import (
	"crypto/tls"
	"net"
	"testing"

	wire "github.com/groupsd/groupsd/server/ldap/internal/wiretest"
)

func external(id int, credentials ...[]byte) []byte {
	sasl := wire.Tagged(0xa3, append([][]byte{wire.String("EXTERNAL")}, credentials...)...)
	return wire.Message(id, wire.Tagged(0x60, wire.Int(3), wire.String(""), sasl))
}

func TestEveryFailedBindLeavesTheConnectionAnonymous(t *testing.T) {
	f := start(t, nil)
	for name, bad := range map[string]struct {
		bind []byte
		code int
	}{
		"wrong password":   {wire.Message(1, wire.Bind(adminDN, "wrong")), 49},
		"no name":          {wire.Message(1, wire.Bind("", "secret")), 49},
		"empty password":   {wire.Message(1, wire.Bind(adminDN, "")), 53},
		"version 2":        {wire.Message(1, wire.Tagged(0x60, wire.Int(2), wire.String(adminDN), wire.Text(0x80, f.secret))), 2},
		"malformed":        {wire.Message(1, wire.Tagged(0x60, wire.Int(3))), 2},
		"critical control": {wire.Message(1, wire.Bind(adminDN, f.secret), wire.Control("1.2.3", wire.Bool(0xff))), 12},
		"other mechanism":  {wire.Message(1, wire.Tagged(0x60, wire.Int(3), wire.String(""), wire.Tagged(0xa3, wire.String("PLAIN")))), 7},
		"EXTERNAL, no TLS": {external(1), 48},
	} {
		t.Run(name, func(t *testing.T) {
			c := f.raw(t)
			c.send(bad.bind, whoAmI(2))
			c.expect(1, bad.code)
			c.expectIdentity(2, "")
		})
	}
}

// distant is a connection that seems to come from another host.
type distant struct{ net.Conn }

func (distant) RemoteAddr() net.Addr { return &net.TCPAddr{IP: net.IPv4(192, 0, 2, 1), Port: 1} }

func TestPasswordsNeedTLSOffLoopback(t *testing.T) {
	f := start(t, nil)
	c := dialRaw(t, f.listen(t, f.Serve, func(c net.Conn) (net.Conn, error) { return distant{c}, nil }))
	c.send(wire.Message(1, wire.Bind("", "")), wire.Message(2, wire.Bind(adminDN, f.secret)), wire.Message(3, wire.Extended(startTLS)))
	c.expect(1, 0)
	c.expect(2, 13)
	c.expect(3, 0)
	c.Conn = tls.Client(c.Conn, f.clientTLS(t))
	c.send(wire.Message(4, wire.Bind(adminDN, f.secret)))
	c.expect(4, 0)
}

func TestStartTLS(t *testing.T) {
	f := start(t, nil)
	c := f.raw(t)
	c.send(wire.Message(1, wire.Extended(startTLS)), whoAmI(2))
	c.expect(1, 1)
	c.expectIdentity(2, "dn:"+adminDN)

	c.send(wire.Message(3, wire.Extended(startTLS)))
	c.expect(3, 0)
	c.Conn = tls.Client(c.Conn, f.clientTLS(t))
	c.send(whoAmI(4), external(5), wire.Message(6, wire.Extended(startTLS)))
	c.expectIdentity(4, "")
	c.expect(5, 48)
	c.expect(6, 1)
}

func TestSASLExternal(t *testing.T) {
	f := start(t, nil)
	c := dialRaw(t, f.secure)
	c.Conn = tls.Client(c.Conn, f.clientTLS(t, f.issue(t)))
	for _, credentials := range [][]byte{nil, wire.String(""), wire.String("dn:" + adminDN)} {
		c.send(external(1, credentials), whoAmI(2))
		c.expect(1, 0)
		c.expectIdentity(2, "dn:"+adminDN)
	}
	c.send(external(1, wire.String("dn:uid=p1,"+peopleDN)), whoAmI(2))
	c.expect(1, 49)
	c.expectIdentity(2, "")

	// Another authority's certificate, with the same name.
	c = dialRaw(t, f.secure)
	c.Conn = tls.Client(c.Conn, f.clientTLS(t, start(t, nil).issue(t)))
	c.send(external(1))
	c.expect(1, 49)
}
