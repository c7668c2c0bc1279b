package feed

import (
	"archive/zip"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	"github.com/groupsd/groupsd/internal/xlsx"
)

const (
	plainBook    = `<workbook><workbookPr date1904="1"/><sheets><sheet name="Data" id="a"/></sheets></workbook>`
	plainLinks   = `<Relationships><Relationship Id="a" Target="sheet.xml"/><Relationship Id="b" Type="x/sharedStrings" Target="/xl/strings.xml"/></Relationships>`
	plainStrings = `<sst><si><t>netid</t></si><si><r><t>na</t></r><r><t>me</t></r><rPh><t>x</t></rPh></si><si><t>begin_date</t></si></sst>`
	plainSheet   = `<sheetData><row r="2"><c r="B2" t="s"><v>0</v></c><c t="s"><v>1</v></c><c t="s"><v>2</v></c></row>` +
		`<row><c r="B3" t="inlineStr"><is><t>prof</t></is></c><c t="b"><v>1</v></c><c><f>A1</f><v>40724.5</v></c></row></sheetData>`
)

func workbookOf(t testing.TB, book, links, shared, sheet string) string {
	return zipped(t, map[string]string{"xl/workbook.xml": book, "xl/_rels/workbook.xml.rels": links, "xl/strings.xml": shared, "xl/sheet.xml": sheet})
}

func zipped(t testing.TB, parts map[string]string) string {
	t.Helper()
	var packed strings.Builder
	archive := zip.NewWriter(&packed)
	for name, text := range parts {
		w, err := archive.CreateHeader(&zip.FileHeader{Name: name})
		if err == nil {
			_, err = w.Write([]byte(text))
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return packed.String()
}

func TestWorkbooksAsProgramsPackThem(t *testing.T) {
	sheet := func(old, now string) string {
		return workbookOf(t, plainBook, plainLinks, plainStrings, strings.Replace(plainSheet, old, now, 1))
	}
	wide := encoded(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), `<?xml version="1.0" encoding="UTF-16"?>`+plainSheet)
	for name, content := range map[string]string{
		"other case and slashes": zipped(t, map[string]string{
			"xl/Workbook.xml": plainBook, `xl\_rels\workbook.xml.rels`: plainLinks, "xl/Strings.xml": plainStrings, "/xl/sheet.xml": plainSheet}),
		"another index": zipped(t, map[string]string{
			"_rels/.rels": `<Relationships><Relationship Type="x/officeDocument" Target="/book.xml"/></Relationships>`,
			"book.xml":    plainBook, "_rels/book.xml.rels": plainLinks, "xl/strings.xml": plainStrings, "sheet.xml": plainSheet}),
		"a link to nothing": workbookOf(t, plainBook, strings.Replace(plainLinks, "</", `<Relationship Type="x/styles" Target="none.xml"/></`, 1), plainStrings, plainSheet),
		"UTF-16":            workbookOf(t, plainBook, plainLinks, plainStrings, wide),
		"Latin-1":           sheet("", "<?xml version='1.0' encoding='ISO-8859-1'?><!-- \xe9 -->"),
		"text given twice":  sheet("<is>", "<v>prof</v><is>"),
		"padded index":      sheet("<v>1</v>", "<v>\n 1 </v>"),
		"an extension":      sheet(`<c r="B3"`, `<extLst><ext/></extLst><c r="b3"`),
		"an ISO date":       sheet("<c><f>A1</f><v>40724.5</v>", `<c t="d"><v>2015-07-01T12:00:00Z</v>`),
	} {
		if rows, _, err := readStaff(t, writeFeed(t, "staff.xlsx", content), DefaultConfig()); err != nil || strings.Join(rows, " ") != "prof|TRUE||false|2015-07-01" {
			t.Errorf("%s: rows %q, error %v", name, rows, err)
		}
	}
	for name, content := range map[string]string{
		"a sheet that stops": sheet("</sheetData>", ""),
		"a lost sheet":       workbookOf(t, plainBook, strings.Replace(plainLinks, "sheet.xml", "none.xml", 1), plainStrings, plainSheet),
		"lost text":          sheet("<v>1</v>", "<v>3</v>"),
		"two cells in one":   sheet(`<c t="b">`, `<c r="B3" t="b">`),
	} {
		if _, _, err := readStaff(t, writeFeed(t, "staff.xlsx", content), DefaultConfig()); !errors.Is(err, errCutOff) {
			t.Errorf("%s gave %v", name, err)
		}
	}
}

// readCells reads a sheet with the columns a and b. Its styles 1 and 2 are 000 and a date.
// An invalid row is marked with "!".
func readCells(t *testing.T, config Config, calculation, rows, merges string, read func(*Row) string) (string, Summary) {
	t.Helper()
	dir := writeFeed(t, "x.xlsx", zipped(t, map[string]string{
		"xl/workbook.xml":            `<workbook><sheets><sheet id="a"/></sheets>` + calculation + `</workbook>`,
		"xl/_rels/workbook.xml.rels": `<R><Relationship Id="a" Target="sheet.xml"/><Relationship Type="x/styles" Target="styles.xml"/></R>`,
		"xl/styles.xml":              `<s><numFmts><numFmt numFmtId="164" formatCode="000"/></numFmts><cellXfs><xf/><xf numFmtId="164"/><xf numFmtId="14"/></cellXfs></s>`,
		"xl/sheet.xml":               `<w><sheetData><row><c t="str"><v>a</v></c><c t="str"><v>b</v></c></row>` + rows + `</sheetData>` + merges + `</w>`,
	}))
	var got []string
	reader := &Reader{Set: folder{dir, config}, Config: config}
	summary, err := reader.Read(t.Context(), Spec{Feed: "x", Required: []string{"a", "b"}}, func(r *Row) {
		text := read(r)
		if !r.Valid() {
			text += "!"
		}
		got = append(got, text)
	})
	if err != nil {
		t.Fatal(err)
	}
	return strings.Join(got, " "), summary
}

func TestFormulaWithNoResultIsNeverEmptyOrZero(t *testing.T) {
	const lacking, onLoad = xlsx.Uncalculated + "!", `<calcPr fullCalcOnLoad="1"/>`
	for _, c := range []struct{ calculation, cell, want string }{
		{"", `<c><f>X</f></c>`, lacking},
		{"", `<c><f>X</f><v/></c>`, lacking},
		{"", `<c t="str"><f>X</f></c>`, lacking},
		{"", `<c><f t="shared" si="0"/></c>`, lacking},
		{"", `<c><f t="array" ref="B2:B3">X</f></c></row><row><c><v>2</v></c></row><row><c><v>3</v></c><c><v>3</v></c>`, lacking + " " + lacking + " 3"},
		{onLoad, `<c><f>X</f><v>0</v></c>`, lacking},
		{onLoad, `<c t="str"><f>X</f><v/></c>`, lacking},
		{onLoad, `<c><f>X</f><v>200</v></c>`, "200"},
		{onLoad, `<c><v>0</v></c>`, "0"},
		{"", `<c><f>X</f><v>0</v></c>`, "0"},
		{"", `<c t="str"><f>X</f><v/></c>`, ""},
	} {
		got, _ := readCells(t, DefaultConfig(), c.calculation, `<row><c><v>1</v></c>`+c.cell+`</row>`, "", func(r *Row) string { return r.Text("b") })
		if got != c.want {
			t.Errorf("%s%s gave %q, want %q", c.calculation, c.cell, got, c.want)
		}
	}
}

func TestNumberFormats(t *testing.T) {
	const row = `<row><c s="1"><v>1</v></c><c s="2"><v>2015</v></c></row>`
	read := func(r *Row) string {
		return fmt.Sprintf("%s %s %s %t %s %s %d", r.Key("a"), r.Text("a"), r.NetID("a"), r.Flag("a"), r.Code("b"), r.Date("b").Format(time.DateOnly), r.Year("b"))
	}
	const rest = " 001 001 true 1905-07-07 1905-07-07 2015"
	config := DefaultConfig()
	if got, summary := readCells(t, config, "", row, "", read); got != "001"+rest || len(summary.Notes) != 0 {
		t.Errorf("got %s, with notes %v", got, summary.Notes)
	}
	config.FormattedKeys = false
	if got, summary := readCells(t, config, "", row, "", read); got != "1"+rest || !strings.Contains(fmt.Sprint(summary.Notes), "feeds.formatted_keys") {
		t.Errorf("with stored keys, got %s, with notes %v", got, summary.Notes)
	}
}

func TestMergedCells(t *testing.T) {
	const rows = `<row r="3"><c><v>1</v></c><c><v>200</v></c></row><row><c><v>2</v></c></row><row/><row><c><v>3</v></c></row><row><c><v>4</v></c></row>`
	for merged, want := range map[string]string{
		"B3:B5": "1/200 2/200 3/ 4/",
		"A6:B6": "1/200 2/ 3/ 4/",
		"B1:B4": "1/200 2/ 3/ 4/",
	} {
		got, _ := readCells(t, DefaultConfig(), "", rows, `<mergeCells><mergeCell ref="`+merged+`"/></mergeCells>`,
			func(r *Row) string { return r.Text("a") + "/" + r.Text("b") })
		if got != want {
			t.Errorf("with %s merged, got %s, want %s", merged, got, want)
		}
	}
}

func TestValueMergedAcrossIsNeverAnEmptyCode(t *testing.T) {
	const rows = `<row><c><v>1</v></c></row><row><c><v>2</v></c></row><row><c t="str"><v>Total</v></c></row>`
	const merges = `<mergeCells><mergeCell ref="A2:B2"/><mergeCell ref="A4:B4"/></mergeCells>`
	for _, c := range []struct {
		read func(*Row, string) string
		want string
	}{
		{(*Row).Text, "1/ 2/"},
		{(*Row).Code, "1/! 2/"},
		{(*Row).Literal, "1/#MERGED!! 2/"},
		{func(r *Row, column string) string { return string(r.NetID(column)) }, "1/! 2/"},
		{func(r *Row, column string) string { return fmt.Sprint(r.Date(column).IsZero()) }, "1/true! 2/true"},
	} {
		if got, _ := readCells(t, DefaultConfig(), "", rows, merges, func(r *Row) string { return r.Code("a") + "/" + c.read(r, "b") }); got != c.want {
			t.Errorf("got %s, want %s", got, c.want)
		}
	}
}

func TestWorkbookLimits(t *testing.T) {
	config := DefaultConfig()
	config.MaxLineBytes, config.MaxUnpackedBytes = 200, 10_000
	read := func(sheet string) ([]string, error) {
		rows, _, err := readStaff(t, writeFeed(t, "staff.xlsx", workbookOf(t, plainBook, plainLinks, plainStrings, sheet)), config)
		return rows, err
	}
	if rows, err := read(plainSheet); err != nil || len(rows) != 1 || rows[0] != "prof|TRUE||false|2015-07-01" {
		t.Errorf("within the limits: rows %q, error %v", rows, err)
	}
	for want, sheet := range map[string]string{
		"feeds.max_line_bytes":     strings.Replace(plainSheet, "prof", strings.Repeat("x", 201), 1),
		"feeds.max_unpacked_bytes": plainSheet + strings.Repeat(" ", 10_000),
	} {
		if _, err := read(sheet); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

// FuzzWorkbook changes the XML, which the archive's checksums hide from [FuzzFeed].
func FuzzWorkbook(f *testing.F) {
	f.Add(plainBook, plainLinks, plainStrings, plainSheet)
	f.Fuzz(func(t *testing.T, book, links, shared, sheet string) {
		wantErrorOrCleanRows(t, workbookOf(t, book, links, shared, sheet))
	})
}
