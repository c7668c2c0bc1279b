package main

import (
	"bufio"
	"bytes"
	"encoding/base64"
	"errors"
	"fmt"
	"os"
	"slices"
)

// dump reads the whole tree from groupsd, as a caller who sees everything. It
// writes slapd's LDIF, and returns the campus that answers are checked against.
func dump(address string, bind []byte, ldifPath, readerSecret string) (*model, error) {
	var c client
	if err := c.dial(address, bind); err != nil {
		return nil, err
	}
	defer c.close()
	file, err := os.Create(ldifPath)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	w := bufio.NewWriterSize(file, 1<<20)

	m := &model{byDN: map[string]*person{}}
	// Parents come before their children, and people before their groups.
	for _, part := range []struct {
		base  string
		scope byte
		learn func(entry)
	}{
		{baseDN, scopeBase, nil},
		{"ou=apps," + baseDN, scopeSubtree, nil},
		{peopleDN, scopeSubtree, m.addPerson},
		{groupsDN, scopeSubtree, m.addGroup},
	} {
		_, err := c.page(searchOperation(part.base, part.scope, anyEntry, slapdKeeps...), func(e entry) {
			writeEntry(w, e, readerSecret)
			if part.learn != nil && string(e.dn()) != part.base {
				part.learn(e)
			}
		})
		if err != nil {
			return nil, fmt.Errorf("dump %s: %w", part.base, err)
		}
	}
	return m, errors.Join(w.Flush(), file.Sync())
}

func writeEntry(w *bufio.Writer, e entry, readerSecret string) {
	writeLine(w, []byte("dn"), e.dn())
	for name, value := range e.values {
		if string(name) != "objectClass" || slices.Contains(slapdClasses, string(value)) {
			writeLine(w, name, value)
		}
	}
	if string(e.dn()) == readerDN {
		writeLine(w, []byte("userPassword"), []byte(readerSecret))
	}
	_ = w.WriteByte('\n')
}

// writeLine leaves its errors to w's Flush.
func writeLine(w *bufio.Writer, name, value []byte) {
	line := append(w.AvailableBuffer(), name...)
	plain := len(value) > 0 && bytes.IndexByte([]byte(" :<"), value[0]) < 0 && value[len(value)-1] != ' ' &&
		!bytes.ContainsFunc(value, func(r rune) bool { return r < ' ' || r > '~' })
	if plain {
		line = append(append(line, ": "...), value...)
	} else {
		line = base64.StdEncoding.AppendEncode(append(line, ":: "...), value)
	}
	_, _ = w.Write(append(line, '\n'))
}
