package control

import (
	"encoding/gob"
	"io"
	"net"
	"sync"
)

// maxChunk bounds the data in one frame.
const maxChunk = 64 << 10

// Request is a command line with what it needs to know of the client's process.
type Request struct {
	Args             []string
	WorkDir          string
	StdoutIsTerminal bool
	StderrIsTerminal bool
}

// Streams are a command's standard streams.
type Streams struct {
	Stdin  io.Reader
	Stdout io.Writer
	Stderr io.Writer
}

// Result is how a command ended. The client prints the message, if there is one.
type Result struct {
	Status  int
	Message string
}

// The values are on the wire, where two releases can meet.
type frameKind uint8

const (
	requestFrame frameKind = iota + 1
	stdoutFrame
	stderrFrame
	// readFrame asks for one stdinFrame. Input is pulled, so a command that reads
	// none leaves it to the shell loop that called it.
	readFrame
	stdinFrame // with no data, the end of input
	resultFrame
)

type frame struct {
	Kind    frameKind
	Data    []byte
	Failure string // of reading stdin
	Request Request
	Result  Result
}

// wire admits many senders and one receiver.
type wire struct {
	conn    net.Conn
	decoder *gob.Decoder

	mu      sync.Mutex
	encoder *gob.Encoder
}

func newWire(conn net.Conn) *wire {
	return &wire{conn: conn, decoder: gob.NewDecoder(conn), encoder: gob.NewEncoder(conn)}
}

func (w *wire) send(f frame) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.encoder.Encode(&f)
}

func (w *wire) receive() (f frame, err error) {
	err = w.decoder.Decode(&f)
	return f, err
}
