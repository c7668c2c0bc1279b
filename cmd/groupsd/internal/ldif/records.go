package ldif

import (
	"bufio"
	"bytes"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// maxLine bounds a line, folded or not. It leaves room for a photograph.
const maxLine = 16 << 20

// field is one line of a record. Its name is in lower case, with its options.
type field struct{ name, value string }

var errCutOff = errors.New("the file is cut off")

// readRecords calls visit with the fields of each entry, the DN first. It refuses an
// export that it can tell to be incomplete. go-ldap/ldif would not do: it refuses
// member;range= and empty values, and opens any file that a value names.
func readRecords(r io.Reader, visit func([]field) error) error {
	// ldifde -u writes UTF-16.
	lines := bufio.NewScanner(transform.NewReader(r, unicode.BOMOverride(transform.Nop)))
	lines.Buffer(make([]byte, 64<<10), maxLine)
	lines.Split(func(data []byte, atEOF bool) (int, []byte, error) {
		if atEOF && len(data) > 0 && bytes.IndexByte(data, '\n') < 0 {
			return 0, nil, fmt.Errorf("%w: its last line has no end", errCutOff)
		}
		return bufio.ScanLines(data, atEOF)
	})
	p := parser{visit: visit}
	for lines.Scan() {
		if err := p.take(lines.Bytes()); err != nil {
			return fmt.Errorf("line %d: %w", p.start, err)
		}
	}
	if err := lines.Err(); err != nil {
		return fmt.Errorf("line %d: %w", p.number+1, err)
	}
	if err := p.take(nil); err != nil {
		return fmt.Errorf("line %d: %w", p.start, err)
	}
	if p.promisesResult && !p.concluded {
		return fmt.Errorf("%w: it lacks the result with which ldapsearch ends", errCutOff)
	}
	return nil
}

type parser struct {
	visit func([]field) error
	// line is being unfolded. It began at start.
	line          []byte
	number, start int
	fields        []field
	// Without -L, ldapsearch ends with the search's result.
	promisesResult, concluded bool
}

func (p *parser) take(line []byte) error {
	p.number++
	if len(line) > 0 && line[0] == ' ' && len(p.line) > 0 {
		if p.line = append(p.line, line[1:]...); len(p.line) > maxLine {
			return bufio.ErrTooLong
		}
		return nil
	}
	if err := p.endLine(); err != nil {
		return err
	}
	if len(line) == 0 {
		return p.endRecord()
	}
	p.line, p.start = append(p.line, line...), p.number
	return nil
}

func (p *parser) endLine() error {
	line := string(p.line)
	p.line = p.line[:0]
	if line == "" || line == "-" || line[0] == '#' {
		p.promisesResult = p.promisesResult || line == "# extended LDIF"
		return nil
	}
	name, value, found := strings.Cut(line, ":")
	if !found || name == "" || strings.ContainsAny(name, " \t,") {
		return errors.New("this is not LDIF, whose lines are NAME: VALUE")
	}
	name = strings.ToLower(name)
	switch {
	case strings.HasPrefix(value, "<"):
		if attribute, _, _ := strings.Cut(name, ";"); name == "dn" || isMemberAttribute(attribute) {
			return fmt.Errorf("%s has its value in another file, and those are not read", name)
		}
		return nil
	case strings.HasPrefix(value, ":"):
		decoded, err := base64.StdEncoding.DecodeString(strings.TrimSpace(value[1:]))
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		value = string(decoded)
	default:
		value = strings.TrimLeft(value, " ")
	}
	switch {
	case name == "version" && len(p.fields) == 0:
		return nil
	case name == "dn" && len(p.fields) > 0:
		return errors.New("a blank line must come before each dn")
	case name == "changetype" && !strings.EqualFold(value, "add") && !strings.EqualFold(value, "modify"), name == "delete", name == "replace":
		return errors.New("this file changes entries; give an export of whole ones")
	}
	p.fields = append(p.fields, field{name, value})
	return nil
}

func (p *parser) endRecord() error {
	fields := p.fields
	if p.fields = p.fields[:0]; len(fields) == 0 {
		return nil
	}
	switch fields[0].name {
	case "dn":
		p.concluded = false
		return p.visit(fields)
	case "ref":
		return nil
	case "search":
		for _, f := range fields {
			switch {
			case f.name == "result" && !strings.HasPrefix(f.value, "0 "):
				return fmt.Errorf("the search that made the file did not finish: %.80s", f.value)
			case f.name == "result":
				p.concluded = true
			case f.name == "pagedresults":
				p.concluded = strings.HasSuffix(f.value, "cookie=")
			}
		}
		return nil
	}
	return errors.New("the record that ends here has no dn")
}
