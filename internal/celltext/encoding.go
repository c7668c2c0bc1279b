package celltext

import (
	"bytes"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
)

// Encoding goes by the first four bytes, and then by a name. It returns nil when the text must tell by itself.
func Encoding(start []byte, configured string) encoding.Encoding {
	switch {
	case bytes.HasPrefix(start, []byte("\xef\xbb\xbf")):
		return nil
	case bytes.HasPrefix(start, []byte("\xff\xfe")), len(start) == 4 && start[0] != 0 && start[1] == 0 && start[3] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case bytes.HasPrefix(start, []byte("\xfe\xff")), len(start) == 4 && start[0] == 0 && start[1] != 0 && start[2] == 0:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	charset, _ := htmlindex.Get(configured) // nil for "auto"
	return charset
}

// foreignRun is more accented letters in a row than a Western word has, and as
// many bytes as two characters of an East Asian code page.
const foreignRun = 4

// FromWindows1252 decodes the bytes of s that are not UTF-8, and reports
// whether the result looks like Western text.
func FromWindows1252(s string) (text string, western bool) {
	var b strings.Builder
	run, decoded := 0, false
	for len(s) > 0 {
		r, size := utf8.DecodeRuneInString(s)
		if r == utf8.RuneError && size == 1 {
			r, decoded = charmap.Windows1252.DecodeByte(s[0]), true
		}
		if run++; r < utf8.RuneSelf {
			run, decoded = 0, false
		}
		if decoded && (run >= foreignRun || r == utf8.RuneError || 0x80 <= r && r < 0xa0) {
			return "", false
		}
		b.WriteRune(r)
		s = s[size:]
	}
	return b.String(), true
}
