// Package ldif writes entries, and reads other servers' groups, in the format of RFC 2849.
package ldif

import (
	"bufio"
	"encoding/base64"
	"io"
	"strings"

	"github.com/groupsd/groupsd/server/directory"
)

// Writer is a [directory.EntryWriter]. It does not fold long lines.
type Writer struct{ *bufio.Writer }

// NewWriter starts a file. Call Flush at its end.
func NewWriter(w io.Writer) Writer {
	out := Writer{bufio.NewWriterSize(w, 64<<10)}
	out.line("version", "1")
	return out
}

// WriteEntry writes one record.
func (w Writer) WriteEntry(e *directory.Entry) error {
	err := w.WriteByte('\n') // a bufio.Writer repeats its first error
	w.line("dn", e.DN())
	for i := range e.Attributes {
		for _, value := range e.Attributes[i].Strings() {
			w.line(e.Attributes[i].Name, value)
		}
	}
	return err
}

// line encodes every value that could be read as anything but itself, by a parser or a terminal.
func (w Writer) line(name, value string) {
	separator := ": "
	unprintable := func(r rune) bool { return r < ' ' || r > '~' }
	if strings.ContainsFunc(value, unprintable) || strings.IndexAny(value, " :<") == 0 || strings.HasSuffix(value, " ") {
		separator, value = ":: ", base64.StdEncoding.EncodeToString([]byte(value))
	}
	_, _ = w.WriteString(name + separator + value + "\n")
}
