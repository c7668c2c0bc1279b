package main

import (
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"time"
)

// patience is how long a server may take over one step before the run fails.
const patience = 5 * time.Minute

// client is a connection that does not allocate for a request.
type client struct {
	socket net.Conn
	buf    []byte // buf[start:] is unread
	start  int
}

// ending is the message that ends an operation. It is valid until the next one.
type ending struct {
	code     int
	message  []byte
	controls []byte
}

// dial opens a connection and sends the bind. A closed client can dial again.
func (c *client) dial(address string, bind []byte) (err error) {
	if c.socket, err = (&net.Dialer{KeepAlive: -1, Timeout: patience}).Dial("tcp", address); err != nil {
		return err
	}
	c.buf, c.start = slices.Grow(c.buf[:0], 256<<10), 0
	c.allow(patience)
	end, err := c.do(bind, nil)
	if err == nil && end.code != codeSuccess {
		err = fmt.Errorf("bind: result %d %s", end.code, end.message)
	}
	if err != nil {
		c.socket.Close()
	}
	return err
}

func (c *client) allow(d time.Duration) { _ = c.socket.SetDeadline(time.Now().Add(d)) }

// close waits for the server to hang up, so that its work is counted and no
// local port is left in TIME_WAIT.
func (c *client) close() {
	if _, err := c.socket.Write(unbindRequest); err == nil {
		_, _ = c.socket.Read(c.buf[:1])
	}
	c.socket.Close()
}

// do sends a request and passes its entries to visit.
func (c *client) do(request []byte, visit func(entry)) (ending, error) {
	if _, err := c.socket.Write(request); err != nil {
		return ending{}, err
	}
	for {
		message, err := c.read()
		if err != nil {
			return ending{}, err
		}
		id, rest := split(message)
		operation, controls := split(rest)
		if string(id) != "\x00\xc8" || len(operation) == 0 {
			return ending{}, fmt.Errorf("unexpected message %.200q", message)
		}
		if rest[0] == tagEntry && visit != nil {
			visit(operation)
			continue
		}
		code, rest := split(operation)
		_, rest = split(rest)
		diagnostic, _ := split(rest)
		if len(code) != 1 {
			return ending{}, fmt.Errorf("unexpected result %.200q", message)
		}
		return ending{int(code[0]), diagnostic, controls}, nil
	}
}

func (c *client) read() ([]byte, error) {
	for {
		unread := c.buf[c.start:]
		size, length := header(unread)
		if size > 0 && size+length <= len(unread) {
			c.start += size + length
			return unread[size : size+length], nil
		}
		if c.start > 0 {
			c.buf, c.start = append(c.buf[:0], unread...), 0
		}
		c.buf = slices.Grow(c.buf, max(1, size+length-len(c.buf)))
		n, err := c.socket.Read(c.buf[len(c.buf):cap(c.buf)])
		if errors.Is(err, io.EOF) {
			return nil, errors.New("the server hung up")
		} else if err != nil {
			return nil, err
		}
		c.buf = c.buf[:len(c.buf)+n]
	}
}

const pageSize = 500

// page reads a whole search, and returns how long each page took.
func (c *client) page(search []byte, visit func(entry)) (took []time.Duration, err error) {
	for cookie := []byte(nil); ; {
		c.allow(patience)
		began := time.Now()
		end, err := c.do(request(search, pagingControl(pageSize, cookie)), visit)
		if err != nil {
			return nil, err
		}
		if end.code != codeSuccess {
			return nil, fmt.Errorf("paged search: result %d %s", end.code, end.message)
		}
		took = append(took, time.Since(began))
		if cookie = cookieIn(end.controls); len(cookie) == 0 {
			return took, nil
		}
	}
}
