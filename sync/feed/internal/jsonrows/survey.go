package jsonrows

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
)

// maxColumns bounds a table's width, which records named by their keys would make huge.
const maxColumns = 4096

// Table is a run of records in a document.
type Table struct {
	// Name is that of the member that holds a list, as in "data.users".
	Name string
	// Columns has each name that any record has, since records may leave out what is empty.
	Columns []string
	Rows    int
	// Total is how many records the wrapper says that there are, or 0.
	Total int

	places map[string]int
	offset int64
	listed bool
}

// Place returns a column's place in Columns.
func (t *Table) Place(name string) (at int, found bool) {
	at, found = t.places[name]
	return at, found
}

func (t *Table) add(name, _ string) {
	if _, known := t.places[name]; !known && len(t.Columns) <= maxColumns {
		name = strings.Clone(name)
		t.places[name], t.Columns = len(t.Columns), append(t.Columns, name)
	}
}

// Records begins to read a table of [Document.Survey].
func (d Document) Records(t *Table) (*Records, error) {
	s, err := d.at(t.offset)
	if err == nil && t.listed {
		_, err = s.token()
	}
	return &Records{stream: s, listed: t.listed}, err
}

// Survey reads a whole document, and returns the tables that it could be: each of its
// lists, or else its lines. isRecord tells by its members' names a lone record from a wrapper.
func (d Document) Survey(isRecord func(names []string) bool) ([]*Table, error) {
	s, err := d.at(0)
	if err != nil {
		return nil, err
	}
	w := walk{stream: s}
	first, err := s.token()
	if err == nil {
		err = w.value(first, "", 0)
	}
	if err != nil {
		return nil, err
	}
	alone, err := s.end()
	switch isList := first == json.Delim('['); {
	case isList && (err != nil || !alone):
		return nil, errors.Join(errors.New("more follows the list"), err)
	case isList || alone && len(w.lists) > 0 && !isRecord(w.names):
		for _, t := range w.lists {
			t.Total = w.total
		}
		return w.lists, w.partial
	}
	lines := &Table{places: map[string]int{}}
	records, err := d.Records(lines)
	for err == nil {
		err = records.Next(noColumn, lines.add)
	}
	if !errors.Is(err, io.EOF) {
		return nil, err
	}
	lines.Rows = records.Count
	return []*Table{lines}, lines.checkWidth()
}

func (t *Table) checkWidth() error {
	if len(t.Columns) > maxColumns {
		return fmt.Errorf("its records have more than %d names", maxColumns)
	}
	return nil
}

// walk goes through a document's first value.
type walk struct {
	stream *stream
	names  []string
	lists  []*Table
	// partial is set if a member tells of a further page or an error.
	partial error
	total   int
}

var unfinished = regexp.MustCompile(`(?i)^(@odata\.)?(next_?(link|page|cursor|url|records_?url)?_?(token)?|has_?more|errors?|fault)$`)

var counting = regexp.MustCompile(`(?i)^((@odata\.)?count|total_?(count|results|size|records|elements|items)?)$`)

func (w *walk) value(first json.Token, path string, depth int) error {
	if len(w.names) > maxColumns {
		return fmt.Errorf("it has more than %d members, and no list of records", maxColumns)
	}
	if first != json.Delim('{') {
		w.names = append(w.names, path)
		if first == json.Delim('[') {
			return w.list(path)
		}
		return nil
	}
	if depth > maxColumns {
		return errors.New("it is nested too deeply")
	}
	for w.stream.More() {
		name, err := w.stream.token()
		if err != nil {
			return err
		}
		inner, err := w.stream.token()
		if err != nil {
			return err
		}
		_, opens := inner.(json.Delim)
		empty := inner == nil || inner == "" || inner == false || inner == json.Number("0") || opens && !w.stream.More()
		if !empty && unfinished.MatchString(fmt.Sprint(name)) {
			w.partial = fmt.Errorf("its member %q tells of a further page or an error: a feed must be whole", name)
		}
		if total, err := strconv.Atoi(fmt.Sprint(inner)); err == nil && counting.MatchString(fmt.Sprint(name)) {
			w.total = max(w.total, total)
		}
		if err := w.value(inner, strings.TrimPrefix(fmt.Sprintf("%s.%v", path, name), "."), depth+1); err != nil {
			return err
		}
	}
	_, err := w.stream.token()
	return err
}

func (w *walk) list(path string) error {
	t := &Table{Name: path, places: map[string]int{}, offset: w.stream.tokenEnd - 1, listed: true}
	for records := (Records{stream: w.stream, listed: true}); ; t.Rows++ {
		switch text, err := records.next(); {
		case errors.Is(err, io.EOF):
			w.lists = append(w.lists, t)
			return t.checkWidth()
		case err != nil:
			return err
		case text[0] == '{':
			flatten("", text, 0, noColumn, t.add)
		}
	}
}

// noColumn serves while the columns are still being found.
func noColumn(string) bool { return false }
