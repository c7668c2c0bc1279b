package event

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/groupsd/groupsd/sync/feed"
)

// maxDocumentBytes bounds input that is one JSON value, which is read whole.
const maxDocumentBytes = 16 << 20

// Read takes the events in r: JSON Lines, or one JSON array or object, in UTF-8
// or UTF-16. name is what the origins of malformed ones call r.
//
// Each [Config.MaxBatch] events are one change set. With an error, the result
// counts those that were taken; it is harmless to send them all again.
func (in *Intake) Read(ctx context.Context, name string, r io.Reader) (total Result, err error) {
	var pending []message
	flush := func() error {
		if len(pending) == 0 {
			return nil
		}
		result, err := in.apply(ctx, pending)
		total.add(result)
		pending = pending[:0]
		return err
	}
	err = split(feed.Unicode(r), in.Config.MaxEventBytes, func(place string, data []byte) error {
		if pending = append(pending, message{name + ": " + place, data}); len(pending) < in.Config.MaxBatch {
			return nil
		}
		return flush()
	})
	if err == nil {
		err = flush()
	}
	return total, err
}

// split gives take each event of r. One that passes limit is cut just after it.
func split(r io.Reader, limit int, take func(place string, data []byte) error) error {
	start, err := io.ReadAll(io.LimitReader(r, maxDocumentBytes))
	if err != nil {
		return err
	}
	start = bytes.TrimPrefix(start, []byte("\ufeff"))
	if whole := bytes.TrimSpace(start); len(start) < maxDocumentBytes-len("\ufeff") {
		var items []json.RawMessage
		if bytes.HasPrefix(whole, []byte("[")) && json.Unmarshal(whole, &items) == nil {
			for i, item := range items {
				if err := take(fmt.Sprint("item ", i+1), item); err != nil {
					return err
				}
			}
			return nil
		}
		if bytes.ContainsAny(whole, "\r\n") && json.Valid(whole) {
			return take("line 1", whole)
		}
		r = bytes.NewReader(nil) // a terminal would be asked again
	}
	lines := bufio.NewReader(io.MultiReader(bytes.NewReader(start), r))
	for number := 1; ; number++ {
		line, err := readLine(lines, limit)
		if err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		if len(bytes.TrimSpace(line)) > 0 || len(line) > limit {
			if err := take(fmt.Sprint("line ", number), line); err != nil {
				return err
			}
		}
		if errors.Is(err, io.EOF) {
			return nil
		}
	}
}

// readLine reads to LF, CRLF or CR, and keeps at most limit+1 bytes.
func readLine(r *bufio.Reader, limit int) (line []byte, err error) {
	for {
		c, err := r.ReadByte()
		if err != nil || c == '\n' {
			return line, err
		}
		if c == '\r' {
			next, err := r.Peek(1)
			if err != nil || next[0] != '\n' {
				return line, err
			}
		} else if len(line) <= limit {
			line = append(line, c)
		}
	}
}
