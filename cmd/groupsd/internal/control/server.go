package control

import (
	"context"
	"errors"
	"io"
	"net"
	"slices"
	"sync"
	"time"
)

// acceptPause follows a failed accept, such as for want of file descriptors.
const acceptPause = 100 * time.Millisecond

// Handler runs one command. Its context ends when the client goes away.
type Handler func(context.Context, Request, Streams) Result

// Serve runs commands until ctx ends. It then closes l, gives the running ones
// the grace period, cancels those that remain, and waits for them.
func Serve(ctx context.Context, l net.Listener, grace time.Duration, handle Handler) {
	closed := make(chan struct{})
	context.AfterFunc(ctx, func() { l.Close(); close(closed) })
	commands, cancel := context.WithCancel(context.WithoutCancel(ctx))
	defer cancel()
	var running sync.WaitGroup
	for ctx.Err() == nil {
		if conn, err := l.Accept(); err == nil {
			running.Go(func() { serveConn(commands, newWire(conn), handle) })
			continue
		}
		select {
		case <-ctx.Done():
		case <-time.After(acceptPause):
		}
	}
	<-closed
	defer time.AfterFunc(grace, cancel).Stop()
	running.Wait()
}

func serveConn(serving context.Context, w *wire, handle Handler) {
	defer w.conn.Close()
	// A client that has stopped reading must not hold up a stop.
	defer context.AfterFunc(serving, func() { _ = w.conn.SetDeadline(time.Now().Add(time.Second)) })()
	late := time.AfterFunc(setupTimeout, func() { w.conn.Close() })
	first, err := w.receive()
	if !late.Stop() || err != nil || first.Kind != requestFrame {
		return
	}
	ctx, cancel := context.WithCancel(serving)
	defer cancel()
	input := make(chan frame, 1)
	go func() {
		defer cancel()
		for {
			f, err := w.receive()
			if err != nil {
				return
			}
			select {
			case input <- f:
			case <-ctx.Done():
			}
		}
	}()
	result := handle(ctx, first.Request, Streams{
		Stdin:  &remoteReader{ctx: ctx, wire: w, input: input},
		Stdout: remoteWriter{w, stdoutFrame},
		Stderr: remoteWriter{w, stderrFrame},
	})
	_ = w.send(frame{Kind: resultFrame, Result: result}) // no one is left to tell
}

type remoteWriter struct {
	wire *wire
	kind frameKind
}

func (w remoteWriter) Write(p []byte) (n int, err error) {
	for chunk := range slices.Chunk(p, maxChunk) {
		if err := w.wire.send(frame{Kind: w.kind, Data: chunk}); err != nil {
			return n, err
		}
		n += len(chunk)
	}
	return n, nil
}

// remoteReader gives io.EOF only when the client says so. A lost client is an
// error, so cut-off input cannot pass for the whole.
type remoteReader struct {
	ctx   context.Context
	wire  *wire
	input <-chan frame

	unread []byte
	err    error
}

func (r *remoteReader) Read(p []byte) (int, error) {
	if len(r.unread) == 0 && r.err == nil {
		r.unread, r.err = r.pull()
	}
	if len(r.unread) == 0 {
		return 0, r.err
	}
	n := copy(p, r.unread)
	r.unread = r.unread[n:]
	return n, nil
}

func (r *remoteReader) pull() ([]byte, error) {
	if err := r.wire.send(frame{Kind: readFrame}); err != nil {
		return nil, err
	}
	select {
	case <-r.ctx.Done():
		return nil, r.ctx.Err()
	case f := <-r.input:
		switch {
		case f.Failure != "":
			return nil, errors.New(f.Failure)
		case len(f.Data) == 0:
			return nil, io.EOF
		}
		return f.Data, nil
	}
}
