// Package jsonrows reads JSON and JSON Lines as a table, one record at a time.
package jsonrows

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
)

// maxDepth is how deep in other objects a column may lie.
const maxDepth = 8

// ErrLongRecord reports a record that is longer than [Document.MaxRecord].
var ErrLongRecord = errors.New("a record is too long")

var opening = regexp.MustCompile(`^\s*(\{\s*["}]|\[\s*[{\]])`)

// Starts tells JSON from a CSV whose first cell is in brackets.
func Starts(text []byte) bool { return opening.Match(text) }

// Document is text that can be read more than once.
type Document struct {
	Open      func() (io.Reader, error)
	MaxRecord int
}

// stream decodes a document from some offset.
type stream struct {
	*json.Decoder
	from        io.Reader
	read, limit int64
	// tokenEnd is the offset after the last token.
	tokenEnd int64
}

func (d Document) at(offset int64) (*stream, error) {
	from, err := d.Open()
	if err == nil {
		_, err = io.CopyN(io.Discard, from, offset)
	}
	s := &stream{from: from, limit: int64(d.MaxRecord)}
	s.Decoder = json.NewDecoder(s)
	s.UseNumber()
	return s, err
}

// Read keeps the decoder from gathering a value of any length.
func (s *stream) Read(p []byte) (int, error) {
	room := s.limit + 1 - (s.read - s.InputOffset())
	if room <= 0 {
		return 0, ErrLongRecord
	}
	n, err := s.from.Read(p[:min(int64(len(p)), room)])
	s.read += int64(n)
	return n, err
}

// token is like Token within a value, where the text must not end.
func (s *stream) token() (json.Token, error) {
	token, err := s.Token()
	s.tokenEnd = s.InputOffset()
	return token, unexpected(err)
}

func unexpected(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}

// end reports whether nothing follows.
func (s *stream) end() (bool, error) {
	_, err := s.Token()
	if errors.Is(err, io.EOF) {
		return true, nil
	}
	return false, err
}

// Records gives the objects of a list, or those that follow each other in JSON Lines.
type Records struct {
	stream *stream
	listed bool
	raw    json.RawMessage
	// Count is how many have been read.
	Count int
}

// next returns a value's text, or io.EOF after the last.
func (r *Records) next() (string, error) {
	if r.listed && !r.stream.More() {
		if _, err := r.stream.token(); err != nil {
			return "", r.place(err)
		}
		return "", io.EOF
	}
	err := r.stream.Decode(&r.raw)
	if errors.Is(err, io.EOF) && !r.listed {
		return "", io.EOF
	}
	if err != nil {
		return "", r.place(unexpected(err))
	}
	r.Count++
	return string(r.raw), nil
}

func (r *Records) place(err error) error { return fmt.Errorf("record %d: %w", r.Count+1, err) }

// Next calls take for each member of the next record. It returns io.EOF after the last.
func (r *Records) Next(isColumn func(string) bool, take func(name, text string)) error {
	text, err := r.next()
	if err != nil {
		return err
	}
	if text[0] != '{' {
		return fmt.Errorf("record %d is not an object", r.Count)
	}
	flatten("", text, 0, isColumn, take)
	return nil
}
