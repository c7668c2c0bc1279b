package xlsx

import (
	"archive/zip"
	"bufio"
	"encoding/xml"
	"fmt"
	"io"
	"net/url"
	"path"
	"strings"

	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
)

// parts are the files of the archive, by [partKey].
type parts map[string]*zip.File

// partKey makes one name of those that Excel takes for the same.
func partKey(name string) string {
	if plain, err := url.PathUnescape(name); err == nil {
		name = plain
	}
	return path.Join("/", strings.ToLower(strings.ReplaceAll(name, `\`, "/")))
}

// open undoes UTF-16. Its reader needs no closing: a part holds only memory.
func (p parts) open(name string) (*bufio.Reader, error) {
	file := p[partKey(name)]
	if file == nil {
		return nil, fmt.Errorf("its part %q is missing", name)
	}
	part, err := file.Open()
	if err != nil {
		return nil, err
	}
	text := bufio.NewReaderSize(part, 32<<10)
	if mark, _ := text.Peek(2); string(mark) == "\xff\xfe" || string(mark) == "\xfe\xff" {
		text = bufio.NewReader(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder().Reader(text))
	}
	return text, nil
}

func (p parts) decoder(name string) (*xml.Decoder, error) {
	text, err := p.open(name)
	if err != nil {
		return nil, err
	}
	decoder := xml.NewDecoder(text)
	decoder.CharsetReader = func(label string, text io.Reader) (io.Reader, error) {
		if strings.HasPrefix(strings.ToLower(label), "utf-16") {
			return text, nil
		}
		charset, err := htmlindex.Get(label)
		if err != nil {
			return nil, err
		}
		return charset.NewDecoder().Reader(text), nil
	}
	return decoder, nil
}

func (p parts) decode(name string, into any) error {
	decoder, err := p.decoder(name)
	if err != nil {
		return err
	}
	if err := decoder.Decode(into); err != nil {
		// An io.EOF here is no proper end, so it is not wrapped.
		return fmt.Errorf("%s: %s", name, err.Error())
	}
	return nil
}

type link struct {
	ID     string `xml:"Id,attr"`
	Type   string `xml:"Type,attr"`
	Target string `xml:"Target,attr"`
}

type links []link

// linksOf returns the links that lead from a part, or for "" from the archive, to parts that exist.
func (p parts) linksOf(name string) (found links, err error) {
	var list struct {
		All links `xml:"Relationship"`
	}
	folder, base := path.Split(name)
	if err := p.decode(folder+"_rels/"+base+".rels", &list); err != nil {
		return nil, err
	}
	for _, l := range list.All {
		if !strings.HasPrefix(l.Target, "/") {
			l.Target = folder + l.Target
		}
		if p[partKey(l.Target)] != nil {
			found = append(found, l)
		}
	}
	return found, nil
}

func (ls links) ofType(kind string) (part string, ok bool) {
	for _, l := range ls {
		if path.Base(l.Type) == kind {
			return l.Target, true
		}
	}
	return "", false
}

func (ls links) withID(id string) (part string) {
	for _, l := range ls {
		if l.ID == id {
			return l.Target
		}
	}
	return ""
}
