package main

import (
	"bytes"
	"slices"
)

// The driver has its own BER, so that a fault in the server's cannot cancel out.
const (
	tagBoolean    = 0x01
	tagInteger    = 0x02
	tagString     = 0x04
	tagEnumerated = 0x0a
	tagSequence   = 0x30
	tagEntry      = 0x64
	tagControls   = 0xa0

	scopeBase    = 0
	scopeSubtree = 2

	codeSuccess = 0
	codeFalse   = 5
	codeTrue    = 6

	pagingOID = "1.2.840.113556.1.4.319"
)

// element encodes content of less than 64 KB.
func element(tag byte, parts ...[]byte) []byte {
	content := slices.Concat(parts...)
	header := []byte{tag, byte(len(content))}
	if n := len(content); n > 0xff {
		header = []byte{tag, 0x82, byte(n >> 8), byte(n)}
	} else if n > 0x7f {
		header = []byte{tag, 0x81, byte(n)}
	}
	return append(header, content...)
}

func text(s string) []byte { return element(tagString, []byte(s)) }

func small(tag, n byte) []byte { return []byte{tag, 1, n} }

// request gives every message one ID, since a connection has one at a time.
func request(parts ...[]byte) []byte {
	return element(tagSequence, element(tagInteger, []byte{0, 200}), slices.Concat(parts...))
}

var unbindRequest = request(element(0x42))

func bindRequest(dn, password string) []byte {
	return request(element(0x60, small(tagInteger, 3), text(dn), element(0x80, []byte(password))))
}

func compareRequest(dn, attribute, value string) []byte {
	return request(element(0x6e, text(dn), element(tagSequence, text(attribute), text(value))))
}

func searchOperation(base string, scope byte, filter []byte, attributes ...string) []byte {
	var list []byte
	for _, a := range attributes {
		list = append(list, text(a)...)
	}
	return element(0x63, text(base), small(tagEnumerated, scope), small(tagEnumerated, 0),
		small(tagInteger, 0), small(tagInteger, 0), small(tagBoolean, 0), filter, element(tagSequence, list))
}

func pagingControl(size uint16, cookie []byte) []byte {
	value := element(tagSequence, element(tagInteger, []byte{byte(size >> 8), byte(size)}), element(tagString, cookie))
	return element(tagControls, element(tagSequence, text(pagingOID), element(tagString, value)))
}

var anyEntry = element(0x87, []byte("objectClass"))

func and(terms ...[]byte) []byte { return element(0xa0, terms...) }
func or(terms ...[]byte) []byte  { return element(0xa1, terms...) }

func equal(attribute, value string) []byte { return element(0xa3, text(attribute), text(value)) }

func prefix(attribute, value string) []byte {
	return element(0xa4, text(attribute), element(tagSequence, element(0x80, []byte(value))))
}

// header returns the sizes of the header and the content of the element that
// starts b, or zeros if the header is not all there.
func header(b []byte) (size, length int) {
	if len(b) < 2 {
		return 0, 0
	}
	if b[1] < 0x80 {
		return 2, int(b[1])
	}
	size = 2 + int(b[1]&0x7f)
	if size > len(b) || size > 6 {
		return 0, 0
	}
	for _, digit := range b[2:size] {
		length = length<<8 | int(digit)
	}
	return size, length
}

// split returns the first element's content, and what follows. Both are empty
// if the element is broken, which the check of the answer then finds.
func split(b []byte) (content, rest []byte) {
	size, length := header(b)
	if size == 0 || size+length > len(b) {
		return nil, nil
	}
	return b[size : size+length], b[size+length:]
}

// entry is the content of a SearchResultEntry.
type entry []byte

func (e entry) dn() []byte {
	dn, _ := split(e)
	return dn
}

// values yields each value with its attribute's name.
func (e entry) values(yield func(name, value []byte) bool) {
	_, rest := split(e)
	for list, _ := split(rest); len(list) > 0; {
		var attribute, value []byte
		attribute, list = split(list)
		name, rest := split(attribute)
		for set, _ := split(rest); len(set) > 0; {
			if value, set = split(set); !yield(name, value) {
				return
			}
		}
	}
}

// cookieIn returns the cookie from a response's controls, which hold only paging.
func cookieIn(controls []byte) []byte {
	list, _ := split(controls)
	fields, _ := split(list)
	var value []byte
	for len(fields) > 0 {
		value, fields = split(fields)
	}
	value, _ = split(value)
	_, rest := split(value)
	cookie, _ := split(rest)
	return bytes.Clone(cookie)
}
