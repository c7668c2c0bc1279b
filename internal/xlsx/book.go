// Package xlsx streams the rows of a workbook (ECMA-376).
//
// Excelize tells merged cells and formulas only of a sheet that it holds whole,
// in many times the memory that feeds.max_unpacked_bytes allows for; BenchmarkMemory
// shows it. A test holds the two readers equal.
package xlsx

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"
)

// The days that serial date 0 stands for in a workbook's two date systems.
var (
	Epoch1900 = time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)
	epoch1904 = time.Date(1904, time.January, 1, 0, 0, 0, 0, time.UTC)
)

// The errors of passing a limit. Any other means damage.
var (
	ErrTooLarge = errors.New("the workbook is too large")
	ErrLongRow  = errors.New("the row is too long")
)

// Limits bound the bytes that a workbook unpacks to, and those of one row's values.
type Limits struct {
	Unpacked int64
	Row      int
}

// Book is an open workbook. It holds only memory, and needs no closing.
type Book struct {
	// Epoch is the day that serial date 0 stands for.
	Epoch time.Time
	// Sheets are those that are not hidden.
	Sheets []Sheet

	parts    parts
	strings  []string
	formats  []format // by style
	rowLimit int
	// uncalculated is set by programs that leave formulas for Excel to work out.
	uncalculated bool
}

// Sheet is a worksheet.
type Sheet struct{ Name, part string }

// Open reads all of a workbook but its sheets.
func Open(file io.ReaderAt, size int64, limits Limits) (*Book, error) {
	archive, err := zip.NewReader(file, size)
	if err != nil {
		return nil, err
	}
	b := &Book{Epoch: Epoch1900, parts: parts{}, rowLimit: limits.Row}
	// The zip reader refuses a part that is longer than it declares.
	left := uint64(limits.Unpacked)
	for _, part := range archive.File {
		if part.UncompressedSize64 > left {
			return nil, ErrTooLarge
		}
		left -= part.UncompressedSize64
		b.parts[partKey(part.Name)] = part
	}
	return b, b.readIndex()
}

func (b *Book) readIndex() error {
	name := "xl/workbook.xml"
	if top, err := b.parts.linksOf(""); err == nil {
		if found, ok := top.ofType("officeDocument"); ok {
			name = found
		}
	}
	var index struct {
		Properties struct {
			Date1904 bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Calculation struct {
			OnLoad bool `xml:"fullCalcOnLoad,attr"`
		} `xml:"calcPr"`
		Sheets []struct {
			Name  string `xml:"name,attr"`
			State string `xml:"state,attr"`
			Link  string `xml:"id,attr"`
		} `xml:"sheets>sheet"`
	}
	if err := b.parts.decode(name, &index); err != nil {
		return err
	}
	links, err := b.parts.linksOf(name)
	if err != nil {
		return err
	}
	if b.uncalculated = index.Calculation.OnLoad; index.Properties.Date1904 {
		b.Epoch = epoch1904
	}
	for _, sheet := range index.Sheets {
		if sheet.State == "" || sheet.State == "visible" {
			b.Sheets = append(b.Sheets, Sheet{sheet.Name, links.withID(sheet.Link)})
		}
	}
	if part, ok := links.ofType("styles"); ok {
		if b.formats, err = readFormats(b.parts, part); err != nil {
			return err
		}
	}
	if part, ok := links.ofType("sharedStrings"); ok {
		return b.readStrings(part)
	}
	return nil
}

func (b *Book) readStrings(part string) error {
	decoder, err := b.parts.decoder(part)
	if err != nil {
		return err
	}
	for {
		if _, err := nextElement(decoder, "si"); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return fmt.Errorf("%s: %w", part, err)
		}
		c, err := readContent(decoder)
		if err != nil {
			return fmt.Errorf("%s: %w", part, err)
		}
		b.strings = append(b.strings, unescape(c.text))
	}
}

// nextElement gives io.EOF only at the end of a whole part with the right checksum.
func nextElement(decoder *xml.Decoder, name string) (xml.StartElement, error) {
	for {
		token, err := decoder.Token()
		if err != nil {
			return xml.StartElement{}, err
		}
		if start, ok := token.(xml.StartElement); ok && start.Name.Local == name {
			return start, nil
		}
	}
}

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return strings.TrimSpace(a.Value)
		}
	}
	return ""
}
