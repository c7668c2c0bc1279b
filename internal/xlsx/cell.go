package xlsx

import (
	"cmp"
	"encoding/xml"
	"errors"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf16"
)

// Uncalculated is the text of a formula whose value the workbook does not hold.
const Uncalculated = "#UNCALCULATED!"

// Cell is a cell's value.
type Cell struct {
	// Text has dates in ISO form, and codes with the zeros that their format shows.
	Text string
	// Stored is the same without regard to any format.
	Stored string
	// Covers is how many columns to its right the cell is merged with.
	Covers int
}

// content is what a cell or a shared string holds, without phonetic hints.
type content struct {
	value, text          string
	hasValue, hasFormula bool
	// fills is the range of an array formula.
	fills string
}

// readContent reads to the end of the element that has just begun.
func readContent(decoder *xml.Decoder) (c content, err error) {
	var value, text strings.Builder
	for depth, inside := 1, ""; depth > 0; {
		token, err := decoder.Token()
		if err != nil {
			return c, err
		}
		switch t := token.(type) {
		case xml.StartElement:
			switch depth, inside = depth+1, t.Name.Local; inside {
			case "v":
				c.hasValue = true
			case "f":
				if c.hasFormula = true; attribute(t, "t") != "shared" {
					c.fills = attribute(t, "ref")
				}
			case "rPh", "extLst":
				if depth--; decoder.Skip() != nil {
					return c, errors.New("a cell has no end")
				}
			}
		case xml.EndElement:
			depth, inside = depth-1, ""
		case xml.CharData:
			switch inside {
			case "v":
				value.Write(t)
			case "t":
				text.Write(t)
			}
		}
	}
	c.value, c.text = value.String(), text.String()
	return c, nil
}

var escapes = regexp.MustCompile(`(_x[0-9A-Fa-f]{4}_)+`)

// unescape reads the _x000D_ that stands for a character which XML cannot carry.
func unescape(text string) string {
	if !strings.Contains(text, "_x") {
		return text
	}
	return escapes.ReplaceAllStringFunc(text, func(run string) string {
		var units []uint16
		for ; run != ""; run = run[len("_x000D_"):] {
			unit, _ := strconv.ParseUint(run[2:6], 16, 16)
			units = append(units, uint16(unit))
		}
		return string(utf16.Decode(units))
	})
}

// lacksResult reports whether c is a formula that was never worked out. Only text can
// come out empty, and programs that cannot calculate write 0 or nothing in place of a result.
func (b *Book) lacksResult(c content, kind string) bool {
	if !c.hasFormula || c.text != "" {
		return false
	}
	switch strings.TrimSpace(c.value) {
	case "":
		return b.uncalculated || !c.hasValue || kind != "str"
	case "0":
		return b.uncalculated && kind != "s"
	}
	return false
}

func (b *Book) cell(element xml.StartElement, c content) (Cell, error) {
	text := strings.TrimSpace(c.value)
	switch kind := attribute(element, "t"); {
	case b.lacksResult(c, kind):
		text = Uncalculated
	case text == "", kind == "inlineStr", kind == "str":
		text = unescape(cmp.Or(c.text, c.value))
	case kind == "s":
		i, err := strconv.Atoi(text)
		if err != nil || i < 0 || i >= len(b.strings) {
			return Cell{}, errors.New("a cell's text is missing")
		}
		text = b.strings[i]
	case kind == "b" && text == "0":
		text = "FALSE"
	case kind == "b" && text == "1":
		text = "TRUE"
	case kind == "" || kind == "n":
		var f format
		if style, _ := strconv.Atoi(cmp.Or(attribute(element, "s"), "0")); 0 <= style && style < len(b.formats) {
			f = b.formats[style]
		}
		return Cell{Text: f.show(text, b.Epoch), Stored: text}, nil
	}
	return Cell{Text: text, Stored: text}, nil
}
