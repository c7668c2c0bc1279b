// Package wire reads and writes the fields of stored records. One function
// describes a record for both directions, so the two cannot drift apart.
package wire

import (
	"encoding/binary"
	"errors"

	"github.com/groupsd/groupsd/store/numset"
)

// Codec moves fields between variables and bytes. After a fault it reads zeros.
type Codec struct {
	buf     []byte
	reading bool
	err     error
}

// Encode appends to buf the fields that describe names.
func Encode(buf []byte, describe func(*Codec)) ([]byte, error) {
	c := Codec{buf: buf}
	describe(&c)
	return c.buf, c.err
}

// Decode fills the fields that describe names. They share no memory with buf.
func Decode(buf []byte, describe func(*Codec)) error {
	c := Codec{buf: buf, reading: true}
	describe(&c)
	if len(c.buf) > 0 {
		c.Fail()
	}
	return c.err
}

// Reading reports the direction.
func (c *Codec) Reading() bool { return c.reading }

// Unread reports whether a record that is being read holds more.
func (c *Codec) Unread() bool { return c.reading && len(c.buf) > 0 }

// More reports whether the optional end of a record is to be moved: when reading,
// if it is there, and when writing, if it is needed.
func (c *Codec) More(needed bool) bool { return c.Unread() || !c.reading && needed }

// Fail marks the record as malformed.
func (c *Codec) Fail() { c.buf, c.err = nil, errors.New("a record is malformed") }

// Int moves an integer, as a signed varint.
func Int[T ~uint8 | ~uint32 | ~uint64 | ~int | ~int64](c *Codec, v *T) {
	if !c.reading {
		c.buf = binary.AppendVarint(c.buf, int64(*v))
		return
	}
	n, used := binary.Varint(c.buf)
	if used <= 0 {
		c.Fail()
		n, used = 0, 0
	}
	*v, c.buf = T(n), c.buf[used:]
}

// Bool moves a flag.
func Bool(c *Codec, v *bool) {
	var n uint8
	if *v {
		n = 1
	}
	if Int(c, &n); c.reading {
		*v = n != 0
	}
}

// count moves the number of things that follow, each of at least one byte.
func (c *Codec) count(n int) int {
	if Int(c, &n); c.reading && (n < 0 || n > len(c.buf)) {
		c.Fail()
		return 0
	}
	return n
}

// String moves text, after its length.
func String[T ~string](c *Codec, v *T) {
	n := c.count(len(*v))
	if c.reading {
		*v, c.buf = T(c.buf[:n]), c.buf[n:]
	} else {
		c.buf = append(c.buf, *v...)
	}
}

// Fixed moves bytes whose length is known.
func Fixed(c *Codec, v []byte) {
	switch {
	case !c.reading:
		c.buf = append(c.buf, v...)
	case len(c.buf) < len(v):
		c.Fail()
	default:
		c.buf = c.buf[copy(v, c.buf):]
	}
}

// Set moves a set of numbers.
func Set[N ~uint32](c *Codec, v *numset.Set[N]) {
	var err error
	if c.reading {
		*v, c.buf, err = numset.Parse[N](c.buf)
	} else {
		c.buf, err = v.AppendBinary(c.buf)
	}
	if err != nil {
		c.Fail()
	}
}

// List moves a slice, after its length.
func List[T any](c *Codec, v *[]T, element func(*Codec, *T)) {
	if n := c.count(len(*v)); c.reading && n > 0 {
		*v = make([]T, n)
	}
	for i := range *v {
		element(c, &(*v)[i])
	}
}

// Optional moves a value that may be nil.
func Optional[T any](c *Codec, v **T, value func(*Codec, *T)) {
	present := *v != nil
	if Bool(c, &present); !present {
		return
	}
	if c.reading {
		*v = new(T)
	}
	value(c, *v)
}

// Skip leaves the rest of the record unread.
func (c *Codec) Skip() { c.buf = nil }
