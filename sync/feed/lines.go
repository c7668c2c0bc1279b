package feed

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"

	"github.com/groupsd/groupsd/internal/celltext"
)

var errLongLine = errors.New("it is longer than feeds.max_line_bytes allows")

// line is one line of text in UTF-8, without its end.
type line struct {
	text         string
	number       int
	unterminated bool
	note         string
}

// lineReader splits text at LF, CRLF or CR, and decodes it.
type lineReader struct {
	scanner *bufio.Scanner
	number  int
	limit   int
	// transcoded is set when a decoder stands before the scanner, which turns
	// what it cannot read into U+FFFD.
	transcoded bool
	onlyUTF8   bool
}

func newLineReader(from io.Reader, config Config) *lineReader {
	buffered := bufio.NewReader(from)
	start, _ := buffered.Peek(4) // an error comes again with the next read
	r := &lineReader{limit: config.MaxLineBytes}
	var text io.Reader = buffered
	switch charset := celltext.Encoding(start, config.Encoding); charset {
	case nil:
	case unicode.UTF8:
		r.onlyUTF8 = true
	default:
		text, r.transcoded = charset.NewDecoder().Reader(buffered), true
	}
	r.scanner = bufio.NewScanner(text)
	r.scanner.Buffer(make([]byte, 64<<10), r.limit+len("\r\n"))
	r.scanner.Split(splitLines)
	return r
}

// splitLines leaves each line its end, so that a missing one shows.
func splitLines(data []byte, atEOF bool) (int, []byte, error) {
	end := bytes.IndexByte(data, '\n') + 1
	within := data
	if end > 0 {
		within = data[:end]
	}
	if cr := bytes.IndexByte(within, '\r'); cr >= 0 && cr+1 < len(data) && data[cr+1] != '\n' {
		end = cr + 1
	}
	if end == 0 && atEOF {
		end = len(data)
	}
	if end == 0 {
		return 0, nil, nil
	}
	return end, data[:end], nil
}

func (r *lineReader) next() (line, error) {
	r.number++
	if more := r.scanner.Scan(); !more || r.scanner.Err() != nil {
		err := r.scanner.Err()
		if err == nil {
			return line{}, io.EOF
		}
		if errors.Is(err, bufio.ErrTooLong) {
			err = fmt.Errorf("line %d: %w", r.number, errLongLine)
		}
		return line{}, err
	}
	raw := r.scanner.Bytes()
	bare := bytes.TrimRight(raw, "\r\n")
	l := line{text: string(bare), number: r.number, unterminated: len(bare) == len(raw)}
	if r.number == 1 {
		l.text = strings.TrimPrefix(l.text, "\ufeff")
	}
	if err := r.decode(&l); err != nil {
		return line{}, fmt.Errorf("line %d: %w", r.number, err)
	}
	return l, nil
}

func (r *lineReader) decode(l *line) error {
	switch {
	case len(l.text) > r.limit:
		return errLongLine
	case l.unterminated && (strings.HasSuffix(l.text, "\x00\x00") || r.transcoded && strings.HasSuffix(l.text, "\ufffd")):
		return errCutOff
	case r.transcoded && strings.Contains(l.text, "\ufffd"):
		l.note = "some characters are not valid in the file's encoding: check feeds.encoding"
	case utf8.ValidString(l.text):
	case r.onlyUTF8:
		return errors.New("it is not UTF-8, which feeds.encoding asks for")
	default:
		var western bool
		if l.text, western = celltext.FromWindows1252(l.text); !western {
			return errors.New("the text is neither UTF-8 nor Windows-1252: save the file as UTF-8, or name its encoding in feeds.encoding")
		}
		l.note = readAsWindows1252
	}
	return nil
}

const readAsWindows1252 = "text that is not UTF-8 was read as Windows-1252; feeds.encoding can name another encoding"

// Unicode returns the text of r in UTF-8, whether r holds that or UTF-16.
func Unicode(r io.Reader) io.Reader {
	buffered := bufio.NewReader(r)
	start, err := buffered.Peek(4)
	if err != nil {
		return io.MultiReader(bytes.NewReader(start), failingReader{err})
	}
	if charset := celltext.Encoding(start, detectEncoding); charset != nil {
		return charset.NewDecoder().Reader(buffered)
	}
	return buffered
}

type failingReader struct{ err error }

func (f failingReader) Read([]byte) (int, error) { return 0, f.err }
