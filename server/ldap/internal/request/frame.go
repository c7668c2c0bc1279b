package request

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/groupsd/groupsd/server/ldap/internal/ber"
)

// Framer cuts a stream into messages. It holds memory for the bytes that have
// arrived, never for those that a length promises. The zero value is ready.
type Framer struct {
	buf   []byte // buf[start:] is unread
	start int
	small [1024]byte // all that an ordinary or idle connection needs
}

// Next returns the next message, or nil if it has not all arrived. The message
// is valid until Fill. After an error the stream cannot be read further.
func (f *Framer) Next(limit int) ([]byte, error) {
	frame, err := Frame(f.Pending(), limit)
	f.start += len(frame)
	return frame, err
}

// Pending returns the bytes that Next has not returned. They are valid until Fill.
func (f *Framer) Pending() []byte { return f.buf[f.start:] }

// Fill reads from r once.
func (f *Framer) Fill(r io.Reader) error {
	pending := f.Pending()
	switch {
	case len(pending) < len(f.small):
		f.buf = append(f.small[:0], pending...)
	case f.start > 0:
		f.buf = append(f.buf[:0], pending...)
	}
	f.start = 0
	if len(f.buf) == cap(f.buf) {
		f.buf = slices.Grow(f.buf, len(f.buf))
	}
	n, err := r.Read(f.buf[len(f.buf):cap(f.buf)])
	f.buf = f.buf[:len(f.buf)+n]
	if n > 0 {
		return nil // a lasting error comes again, after these bytes are used
	}
	return err
}

// Frame returns the message that starts b, or nil if b holds only part of one.
// It refuses a message of more than limit bytes as soon as its length is known.
func Frame(b []byte, limit int) ([]byte, error) {
	if len(b) > 0 && b[0] != ber.Sequence {
		return nil, errors.New("this is not LDAP; check the port and whether it expects TLS")
	}
	size, length, err := ber.Header(b)
	switch {
	case errors.Is(err, ber.ErrShort):
		return nil, nil
	case err != nil:
		return nil, err
	case length > limit-size:
		return nil, fmt.Errorf("a request of %d bytes is over the limit of %d", size+length, limit)
	case length > len(b)-size:
		return nil, nil
	}
	return b[:size+length], nil
}
