package xlsx

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"
)

// maxColumns is the width of a worksheet: column XFD.
const maxColumns = 16384

// place is a cell's column and row, from 1. A part that is not given is 0.
type place struct{ column, row int }

func parsePlace(name string) (p place) {
	for i := range len(name) {
		if letter := name[i] &^ ('a' - 'A'); 'A' <= letter && letter <= 'Z' {
			p.column = min(p.column*26+int(letter-'A')+1, maxColumns+1)
		} else if name[i] != '$' {
			p.row, _ = strconv.Atoi(name[i:])
			break
		}
	}
	return p
}

// area is a range of cells, such as F2:F3.
type area struct{ first, last place }

func parseArea(name string) (a area, ok bool) {
	first, last, ok := strings.Cut(name, ":")
	a = area{parsePlace(first), parsePlace(last)}
	return a, ok && a.first.column > 0 && a.last.column <= maxColumns
}

// merged returns a sheet's merged areas, from the top.
// They are listed after all its rows, so this takes a pass of its own.
func (b *Book) merged(part string) (areas []area, err error) {
	if found, err := b.mentions(part, "mergeCell"); !found {
		return nil, err
	}
	decoder, err := b.parts.decoder(part)
	for err == nil {
		element, next := nextElement(decoder, "mergeCell")
		if a, ok := parseArea(attribute(element, "ref")); ok {
			areas = append(areas, a)
		}
		err = next
	}
	if !errors.Is(err, io.EOF) {
		return nil, err
	}
	slices.SortFunc(areas, func(a, b area) int { return cmp.Compare(a.first.row, b.first.row) })
	return areas, nil
}

// mentions looks for a word in a part, which is much quicker than to parse it.
func (b *Book) mentions(part, word string) (bool, error) {
	text, err := b.parts.open(part)
	if err != nil {
		return false, err
	}
	for {
		window, err := text.Peek(text.Size())
		switch {
		case bytes.Contains(window, []byte(word)):
			return true, nil
		case errors.Is(err, io.EOF):
			return false, nil
		case err != nil:
			return false, err
		}
		_, _ = text.Discard(len(window) - len(word))
	}
}
