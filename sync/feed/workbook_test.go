package feed

import (
	"archive/zip"
	"strings"
	"testing"
)

const (
	plainBook    = `<workbook><workbookPr date1904="1"/><sheets><sheet name="Data" id="a"/></sheets></workbook>`
	plainLinks   = `<Relationships><Relationship Id="a" Target="sheet.xml"/><Relationship Id="b" Type="x/sharedStrings" Target="/xl/strings.xml"/></Relationships>`
	plainStrings = `<sst><si><t>netid</t></si><si><r><t>na</t></r><r><t>me</t></r><rPh><t>x</t></rPh></si><si><t>begin_date</t></si></sst>`
	plainSheet   = `<sheetData><row r="2"><c r="B2" t="s"><v>0</v></c><c t="s"><v>1</v></c><c t="s"><v>2</v></c></row>` +
		`<row><c r="B3" t="inlineStr"><is><t>prof</t></is></c><c t="b"><v>1</v></c><c><f>A1</f><v>40724.5</v></c></row></sheetData>`
)

func workbookOf(t testing.TB, book, links, shared, sheet string) string {
	t.Helper()
	var packed strings.Builder
	archive := zip.NewWriter(&packed)
	for _, part := range [][2]string{{"workbook.xml", book}, {"_rels/workbook.xml.rels", links}, {"strings.xml", shared}, {"sheet.xml", sheet}} {
		w, err := archive.CreateHeader(&zip.FileHeader{Name: "xl/" + part[0]})
		if err == nil {
			_, err = w.Write([]byte(part[1]))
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
