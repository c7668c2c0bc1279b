package ldap

import (
	"errors"
	"os"
	"sync"
)

const (
	// flushSize is how much of a long reply is gathered for one write.
	flushSize = 64 << 10
	// bufferSize leaves room for the value that crosses flushSize.
	bufferSize = flushSize + 16<<10
	// pieceSize is the most that a client must take within the write timeout.
	pieceSize = 1 << 20
)

var buffers = sync.Pool{New: func() any { return new([bufferSize]byte) }}

// output gathers replies. It holds a buffer only between a request and its reply.
type output struct {
	buf      []byte
	pooled   *[bufferSize]byte
	err      error // the first failure, after which nothing is sent
	midEntry bool
}

func (o *output) acquire() {
	if o.pooled == nil {
		o.pooled = buffers.Get().(*[bufferSize]byte)
		o.buf = o.pooled[:0]
	}
}

func (o *output) release() {
	if o.pooled != nil {
		buffers.Put(o.pooled)
		o.pooled, o.buf = nil, nil
	}
}

func (c *conn) flush() error {
	c.send(c.out.buf)
	c.out.buf = c.out.buf[:0]
	return c.out.err
}

// send writes b past the buffer.
func (c *conn) send(b []byte) {
	for len(b) > 0 && c.out.err == nil {
		n := min(len(b), pieceSize)
		c.writeAlarm.set(c.server, c.server.opts.Config.WriteTimeout)
		_, c.out.err = c.stream.Write(b[:n])
		c.writeAlarm.clear()
		b = b[n:]
		if c.out.err != nil && errors.Is(c.out.err, os.ErrDeadlineExceeded) {
			c.describe(c.server.crowdLog.Info()).Msg("closed an LDAP connection: the client stopped reading for write_timeout")
		}
	}
}
