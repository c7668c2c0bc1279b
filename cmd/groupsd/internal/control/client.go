package control

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"time"
)

// cancelTimeout is how long a client that gave up waits to hear the outcome.
const cancelTimeout = 10 * time.Second

// Conn is a connection to a server, good for one command.
type Conn struct{ *wire }

// Close ends the connection, and so cancels a command that is still running.
func (c *Conn) Close() error { return c.conn.Close() }

// Run has the server run a command. When ctx ends it cancels the command, and
// still waits briefly for the result, which tells whether the command took effect.
func (c *Conn) Run(ctx context.Context, req Request, streams Streams) (Result, error) {
	if err := c.send(frame{Kind: requestFrame, Request: req}); err != nil {
		return Result{}, fmt.Errorf("the server did not take the command: %w", err)
	}
	defer context.AfterFunc(ctx, func() {
		_ = c.conn.(*net.UnixConn).CloseWrite() // the deadline covers a failure
		_ = c.conn.SetDeadline(time.Now().Add(cancelTimeout))
	})()
	for {
		f, err := c.receive()
		if err != nil {
			return Result{}, fmt.Errorf("lost the server before it answered, so check whether the command took effect: %w", err)
		}
		switch f.Kind {
		case stdoutFrame:
			_, err = streams.Stdout.Write(f.Data)
		case stderrFrame:
			_, err = streams.Stderr.Write(f.Data)
		case readFrame:
			go c.sendInput(streams.Stdin)
		case resultFrame:
			return f.Result, nil
		}
		if err != nil {
			return Result{}, err
		}
	}
}

func (c *Conn) sendInput(stdin io.Reader) {
	buf := make([]byte, maxChunk)
	n, err := io.ReadAtLeast(stdin, buf, 1)
	f := frame{Kind: stdinFrame, Data: buf[:n]}
	if err != nil && !errors.Is(err, io.EOF) {
		f.Failure = err.Error()
	}
	_ = c.send(f) // Run notices a broken connection
}
