// Package ber reads and appends the subset of the Basic Encoding Rules that
// LDAP uses (RFC 4511, section 5.1): one-byte tags and definite lengths.
package ber

import (
	"errors"
	"math"
)

// The universal tags, and the bits that make others from a tag number.
const (
	Boolean     = 0x01
	Integer     = 0x02
	OctetString = 0x04
	Enumerated  = 0x0a
	Sequence    = 0x30
	Set         = 0x31

	Constructed = 0x20
	Application = 0x40
	Context     = 0x80
)

// ErrShort means that the input ends inside an element.
var ErrShort = errors.New("an element is cut short")

// Element is a tag with its content, which aliases the input.
type Element struct {
	Tag     byte
	Content []byte
}

// Header returns the size of the tag and length that start b, and the length of
// the content, which need not be in b. A length may be padded with zeros.
func Header(b []byte) (size, length int, err error) {
	switch {
	case len(b) < 2:
		return 0, 0, ErrShort
	case b[0]&0x1f == 0x1f:
		return 0, 0, errors.New("a tag is longer than one byte")
	case b[1] < 0x80:
		return 2, int(b[1]), nil
	case b[1] == 0x80:
		return 0, 0, errors.New("a length is indefinite")
	}
	size = 2 + int(b[1]&0x7f)
	if len(b) < size {
		return 0, 0, ErrShort
	}
	for _, digit := range b[2:size] {
		if length >= math.MaxInt32>>8 {
			return 0, 0, errors.New("a length is too large")
		}
		length = length<<8 | int(digit)
	}
	return size, length, nil
}

// Next splits the first element from b.
func Next(b []byte) (e Element, rest []byte, err error) {
	size, length, err := Header(b)
	if err != nil {
		return e, nil, err
	}
	if length > len(b)-size {
		return e, nil, ErrShort
	}
	return Element{b[0], b[size : size+length]}, b[size+length:], nil
}

// Take splits off the first element's content if it is whole and has this tag.
// Otherwise rest is b.
func Take(b []byte, tag byte) (content, rest []byte, ok bool) {
	e, rest, err := Next(b)
	if err != nil || e.Tag != tag {
		return nil, b, false
	}
	return e.Content, rest, true
}

// TakeInt is Take for an integer in LDAP's range, 0 to 2³¹-1.
func TakeInt(b []byte, tag byte) (n int, rest []byte, ok bool) {
	content, rest, ok := Take(b, tag)
	if !ok || len(content) == 0 || content[0] >= 0x80 {
		return 0, b, false
	}
	for _, digit := range content {
		if n > math.MaxInt32>>8 {
			return 0, b, false
		}
		n = n<<8 | int(digit)
	}
	return n, rest, true
}
