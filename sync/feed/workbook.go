package feed

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"
	"time"
)

// The days that serial date 0 stands for in a workbook's two date systems.
var (
	epoch1900 = time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)
	epoch1904 = time.Date(1904, time.January, 1, 0, 0, 0, 0, time.UTC)
)

// workbook reads .xlsx (ECMA-376). Excelize's row iterator would not do: it
// takes a damaged sheet for a shorter one, and spills cells to temporary files.
type workbook struct {
	archive *zip.Reader
	strings []string
	limit   int
}

type bookPart struct {
	Properties struct {
		Date1904 bool `xml:"date1904,attr"`
	} `xml:"workbookPr"`
	Sheets []struct {
		Name  string `xml:"name,attr"`
		State string `xml:"state,attr"`
		Link  string `xml:"id,attr"`
	} `xml:"sheets>sheet"`
}

// openWorkbook reads the one visible sheet that has the required columns.
func openWorkbook(file io.ReaderAt, size int64, layout *Layout, config Config) (table, Origin, error) {
	archive, err := zip.NewReader(file, size)
	if err != nil {
		return nil, Origin{}, damaged(err)
	}
	// The zip reader refuses a part that is longer than it declares.
	left := uint64(config.MaxUnpackedBytes)
	for _, part := range archive.File {
		if part.UncompressedSize64 > left {
			return nil, Origin{}, errTooLarge
		}
		left -= part.UncompressedSize64
	}
	w := &workbook{archive: archive, limit: config.MaxLineBytes}
	book, parts, err := w.readIndex()
	if err != nil {
		return nil, Origin{}, damaged(err)
	}
	var chosen *sheet
	for _, listed := range book.Sheets {
		if listed.State != "" && listed.State != "visible" {
			continue
		}
		s, err := w.openSheet(listed.Name, parts[listed.Link], layout)
		switch {
		case err != nil:
			return nil, Origin{}, err
		case s.complete && chosen != nil && chosen.complete:
			return nil, Origin{}, fmt.Errorf("the sheets %q and %q both have the feed's columns: keep one, or hide the other", chosen.name, s.name)
		case s.header != nil && (chosen == nil || s.found > chosen.found):
			chosen = s
		}
	}
	if chosen == nil {
		return nil, Origin{}, errEmpty
	}
	origin := Origin{Header: chosen.header, HeaderLine: chosen.headerLine, Epoch: epoch1900}
	if book.Properties.Date1904 {
		origin.Epoch = epoch1904
	}
	return chosen, origin, nil
}

func damaged(err error) error { return fmt.Errorf("%w, damaged or not a workbook: %w", errCutOff, err) }

// readIndex loads the shared strings, and returns the sheets and where each link leads.
func (w *workbook) readIndex() (book bookPart, parts map[string]string, err error) {
	var links struct {
		All []struct {
			ID     string `xml:"Id,attr"`
			Type   string `xml:"Type,attr"`
			Target string `xml:"Target,attr"`
		} `xml:"Relationship"`
	}
	if err := w.decodePart("xl/workbook.xml", &book); err != nil {
		return book, nil, err
	}
	if err := w.decodePart("xl/_rels/workbook.xml.rels", &links); err != nil {
		return book, nil, err
	}
	parts = map[string]string{}
	for _, link := range links.All {
		name, absolute := strings.CutPrefix(link.Target, "/")
		if !absolute {
			name = path.Join("xl", name)
		}
		parts[link.ID] = name
		if strings.HasSuffix(link.Type, "/sharedStrings") {
			if err := w.readStrings(name); err != nil {
				return book, nil, err
			}
		}
	}
	return book, parts, nil
}

// openPart returns a decoder that needs no closing: a part holds only memory.
func (w *workbook) openPart(name string) (*xml.Decoder, error) {
	part, err := w.archive.Open(name)
	if err != nil {
		return nil, err
	}
	return xml.NewDecoder(part), nil
}

func (w *workbook) decodePart(name string, into any) error {
	decoder, err := w.openPart(name)
	if err != nil {
		return err
	}
	return decoder.Decode(into)
}

func (w *workbook) readStrings(name string) error {
	decoder, err := w.openPart(name)
	if err != nil {
		return err
	}
	for {
		if _, err := nextElement(decoder, "si"); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		text, err := elementText(decoder)
		if err != nil {
			return err
		}
		w.strings = append(w.strings, text)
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

// elementText reads to the end of a cell or shared string, and returns its
// value without formulas and phonetic hints.
func elementText(decoder *xml.Decoder) (string, error) {
	var text strings.Builder
	for depth, wanted := 1, false; depth > 0; {
		token, err := decoder.Token()
		if err != nil {
			return "", err
		}
		switch t := token.(type) {
		case xml.StartElement:
			if t.Name.Local != "rPh" {
				depth, wanted = depth+1, t.Name.Local == "t" || t.Name.Local == "v"
			} else if err := decoder.Skip(); err != nil {
				return "", err
			}
		case xml.EndElement:
			depth, wanted = depth-1, false
		case xml.CharData:
			if wanted {
				text.Write(t)
			}
		}
	}
	return strings.ReplaceAll(text.String(), "_x000D_", "\r"), nil
}
