package ldapsearch

import (
	"encoding/hex"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/go-ldap/ldap/v3"

	"github.com/groupsd/groupsd/internal/remote"
)

// Table is a search's result.
type Table struct {
	// Columns has dn, and then each attribute that any entry has. One that none has may be
	// misspelt, or hidden from the account, and so must not pass for an empty one.
	Columns []string
	// Rows may lack cells at their end.
	Rows [][]string

	each   string
	places map[string]int
	room   int64
}

func newTable(c Config) *Table {
	return &Table{Columns: []string{"dn"}, each: strings.ToLower(c.Each), places: map[string]int{}, room: c.Bytes()}
}

func (t *Table) add(entry *ldap.Entry) error {
	row := []string{entry.DN}
	each, eachAt := []string{entry.DN}, 0 // with no such attribute, one row as it is
	for _, attribute := range entry.Attributes {
		key := strings.ToLower(attribute.Name)
		if strings.Contains(key, ";range=") {
			return fmt.Errorf("the result is partial: the server gives only %s; search for the members and their memberOf instead", attribute.Name)
		}
		if len(attribute.Values) == 0 {
			continue
		}
		at, known := t.places[key]
		if !known {
			at = len(t.Columns)
			t.places[key], t.Columns = at, append(t.Columns, attribute.Name)
		}
		row = append(row, make([]string, max(0, at+1-len(row)))...)
		if values := texts(key, attribute.Values); key == t.each {
			each, eachAt = values, at
		} else {
			row[at] = strings.Join(values, ";")
		}
	}
	for _, value := range each {
		row[eachAt] = value
		for _, cell := range row {
			t.room -= int64(len(cell)) + 1
		}
		if t.room < 0 {
			return remote.ErrTooLarge
		}
		t.Rows = append(t.Rows, slices.Clone(row))
	}
	return nil
}

// texts sorts an attribute's values, which have no order, and gives binary ones in hexadecimal.
func texts(attribute string, values []string) []string {
	for i, value := range values {
		if !utf8.ValidString(value) || attribute == "objectguid" || attribute == "objectsid" {
			values[i] = hex.EncodeToString([]byte(value))
		}
	}
	slices.Sort(values)
	return values
}
