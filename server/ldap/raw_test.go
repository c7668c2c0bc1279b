package ldap

import (
	"errors"
	"io"
	"net"
	"slices"
	"testing"
	"time"

	"github.com/groupsd/groupsd/server/ldap/internal/ber"
	"github.com/groupsd/groupsd/server/ldap/internal/request"
	wire "github.com/groupsd/groupsd/server/ldap/internal/wiretest"
)

const (
	entryTag  = 0x64
	whoAmIOID = "1.3.6.1.4.1.4203.1.11.3"
	startTLS  = "1.3.6.1.4.1.1466.20037"
)

// raw is a client that sends bytes as they are given.
type raw struct {
	t *testing.T
	net.Conn
	in request.Framer
}

type response struct {
	id, code int
	tag      byte
	message  string
	extra    []byte
}

func dialRaw(t *testing.T, address string) *raw {
	t.Helper()
	socket, err := net.Dial("tcp", address)
	check(t, err)
	t.Cleanup(func() { socket.Close() })
	check(t, socket.SetDeadline(time.Now().Add(patience)))
	return &raw{t: t, Conn: socket}
}

func (r *raw) send(messages ...[]byte) {
	r.t.Helper()
	_, err := r.Write(slices.Concat(messages...))
	check(r.t, err)
}

func (r *raw) read() response {
	r.t.Helper()
	frame, err := r.in.Next(1 << 24)
	for ; frame == nil && err == nil; frame, err = r.in.Next(1 << 24) {
		check(r.t, r.in.Fill(r.Conn))
	}
	check(r.t, err)
	envelope, _, _ := ber.Take(frame, ber.Sequence)
	id, rest, ok := ber.TakeInt(envelope, ber.Integer)
	op, _, err := ber.Next(rest)
	if !ok || err != nil {
		r.t.Fatalf("broken message % x", frame)
	}
	code, rest, _ := ber.TakeInt(op.Content, ber.Enumerated)
	_, rest, _ = ber.Take(rest, ber.OctetString)
	message, rest, _ := ber.Take(rest, ber.OctetString)
	return response{id, code, op.Tag, string(message), slices.Clone(rest)}
}

// expect skips entries, requires this result next, and returns how many it skipped.
func (r *raw) expect(id, code int) (got response, entries int) {
	r.t.Helper()
	for got = r.read(); got.tag == entryTag; got = r.read() {
		entries++
	}
	if got.id != id || got.code != code {
		r.t.Fatalf("got result %d (%s) for message %d; want %d for %d", got.code, got.message, got.id, code, id)
	}
	return got, entries
}

// expectIdentity reads the answer to a Who am I.
func (r *raw) expectIdentity(id int, want string) (entries int) {
	r.t.Helper()
	got, entries := r.expect(id, 0)
	if identity, _, ok := ber.Take(got.extra, 0x8b); !ok || string(identity) != want {
		r.t.Fatalf("message %d ran as %q, not %q", id, identity, want)
	}
	return entries
}

func (r *raw) expectNotice(code int) {
	r.t.Helper()
	if got, _ := r.expect(0, code); string(got.extra) != "\x8a\x161.3.6.1.4.1.1466.20036" {
		r.t.Fatalf("the notice is named %q", got.extra)
	}
	r.expectClosed()
}

func (r *raw) expectClosed() {
	r.t.Helper()
	if err := r.in.Fill(r.Conn); !errors.Is(err, io.EOF) || len(r.in.Pending()) > 0 {
		r.t.Fatalf("got %v after % x; want the end of the connection", err, r.in.Pending())
	}
}

func whoAmI(id int) []byte { return wire.Message(id, wire.Extended(whoAmIOID)) }

// everyone is a search whose answer is far larger than a socket's buffers.
func everyone(id int) []byte {
	return wire.Message(id, wire.Search(peopleDN, 1, wire.Present("objectClass"), "*", "+"))
}
