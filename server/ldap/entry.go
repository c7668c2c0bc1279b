package ldap

import (
	"github.com/vjeantet/goldap/message"

	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/ldap/internal/ber"
)

// WriteEntry implements [directory.EntryWriter]. Lengths are worked out first,
// so an entry of any size streams through one buffer.
func (c *conn) WriteEntry(e *directory.Entry) error {
	if c.entries++; c.entries == longSearchEntries {
		c.watchNow()
	}
	if err := c.ctx.Err(); err != nil {
		return err
	}

	var scratch [32]int
	valueLengths := scratch[:0]
	listLength := 0
	for i := range e.Attributes {
		a := &e.Attributes[i]
		length := valuesLength(a)
		valueLengths = append(valueLengths, length)
		listLength += ber.Size(attributeLength(a, length))
	}
	dnLength := len(e.Name[0]) + len(e.Name[1]) + len(e.Name[2])
	entryLength := ber.Size(dnLength) + ber.Size(listLength)

	c.out.acquire()
	c.out.midEntry = true
	b := appendEnvelope(c.out.buf, c.req.ID, ber.Size(entryLength))
	b = ber.AppendHeader(b, ber.Application|ber.Constructed|message.TagSearchResultEntry, entryLength)
	b = appendJoined(b, e.Name[0], e.Name[1], e.Name[2])
	b = ber.AppendHeader(b, ber.Sequence, listLength)
	for i, length := range valueLengths {
		a := &e.Attributes[i]
		b = ber.AppendHeader(b, ber.Sequence, attributeLength(a, length))
		b = ber.Append(b, ber.OctetString, a.Name)
		b = c.appendValues(ber.AppendHeader(b, ber.Set, length), a)
	}
	c.out.buf = c.spill(b)
	c.out.midEntry = false
	return c.out.err
}

func (c *conn) appendValues(b []byte, a *directory.Attribute) []byte {
	if a.Memo != nil {
		encoded := memoised(a)
		if len(encoded) <= cap(b)-len(b) {
			return c.spill(append(b, encoded...))
		}
		c.send(b)
		c.send(encoded)
		return b[:0]
	}
	for ; a != nil; a = a.More {
		for _, v := range a.Values {
			b = c.spill(appendJoined(b, a.Head, v, a.Tail))
		}
	}
	return b
}

// spill sends the buffer b if it is full.
func (c *conn) spill(b []byte) []byte {
	if len(b) < flushSize {
		return b
	}
	c.send(b)
	return b[:0]
}

func attributeLength(a *directory.Attribute, valuesLength int) int {
	return ber.Size(len(a.Name)) + ber.Size(valuesLength)
}

func valuesLength(a *directory.Attribute) int {
	if a.Memo != nil {
		return len(memoised(a))
	}
	return measure(a)
}

func measure(a *directory.Attribute) (length int) {
	for ; a != nil; a = a.More {
		for _, v := range a.Values {
			length += ber.Size(len(a.Head) + len(v) + len(a.Tail))
		}
	}
	return length
}

func memoised(a *directory.Attribute) []byte {
	return a.Memo.Bytes(func() []byte {
		b := make([]byte, 0, measure(a))
		for part := a; part != nil; part = part.More {
			for _, v := range part.Values {
				b = appendJoined(b, part.Head, v, part.Tail)
			}
		}
		return b
	})
}

func appendJoined(b []byte, head, middle, tail string) []byte {
	b = ber.AppendHeader(b, ber.OctetString, len(head)+len(middle)+len(tail))
	return append(append(append(b, head...), middle...), tail...)
}
