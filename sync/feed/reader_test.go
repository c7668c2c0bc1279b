package feed

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

var staff = Spec{
	Feed: "staff", Required: []string{"netid", "name", "begin_date"},
	Optional: []string{"budget", "retired"}, Dates: []string{"begin_date"},
}

const cleanFeed = "netid,name,budget,retired,begin_date\nprof,Núñez,060600,Y,2015-07-01\nstud,Kim,075700,N,2016-01-31\n"

var cleanRows = []string{"prof|Núñez|060600|true|2015-07-01", "stud|Kim|075700|false|2016-01-31"}

func writeFeed(t testing.TB, name, content string) string {
	t.Helper()
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return dir
}

func readStaff(t testing.TB, dir string, config Config) (rows []string, summary Summary, err error) {
	reader := &Reader{Set: folder{dir, config}, Config: config}
	summary, err = reader.Read(t.Context(), staff, func(r *Row) {
		text := fmt.Sprintf("%s|%s|%s|%t|%s", r.NetID("netid"), r.Text("name"), r.Digits("budget", 6),
			r.Flag("retired"), r.Date("begin_date").Format(time.DateOnly))
		if r.Valid() {
			rows = append(rows, text)
		}
	})
	return rows, summary, err
}

func encoded(t testing.TB, charset encoding.Encoding, text string) string {
	t.Helper()
	text, err := charset.NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	return text
}

func gzipped(text string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, _ = w.Write([]byte(text))
	_ = w.Close()
	return b.String()
}

// spreadsheet puts the clean feed, with typed cells, on each of the named
// sheets, behind a cover sheet.
func spreadsheet(t testing.TB, date1904 bool, sheets ...string) string {
	t.Helper()
	check := func(err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	book := excelize.NewFile()
	check(book.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &date1904}))
	check(book.SetCellValue("Sheet1", "A1", "About this export"))
	for _, sheet := range sheets {
		_, err := book.NewSheet(sheet)
		check(err)
		check(book.SetCellValue(sheet, "A1", "Staff"))
		check(book.SetSheetRow(sheet, "B3", &[]any{"NetID", "Name", "Budget", "Begin Date", "Retired"}))
		check(book.SetSheetRow(sheet, "B4", &[]any{"prof", "Núñez", 60600, time.Date(2015, 7, 1, 9, 30, 0, 0, time.UTC), true}))
		check(book.SetSheetRow(sheet, "B6", &[]any{"stud", "Kim", "07-5700", "2016-01-31"}))
	}
	b, err := book.WriteToBuffer()
	check(err)
	return b.String()
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	with := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(cleanFeed) }
	for name, content := range map[string]string{
		"clean.csv":            cleanFeed,
		"capitals.CSV":         cleanFeed,
		"mark.csv":             "\ufeff" + with("netid", `"netid"`),
		"utf16.csv":            encoded(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), with(",", "\t", "\n", "\r\n")),
		"utf16 unmarked.csv":   encoded(t, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), cleanFeed),
		"windows.csv":          encoded(t, charmap.Windows1252, cleanFeed),
		"one stray byte.csv":   with("ñ", "\xf1"),
		"decomposed.csv":       with("ñ", "n\u0303"),
		"cr.csv":               with("\n", "\r"),
		"no last end.csv":      strings.TrimSpace(cleanFeed),
		"semicolons.csv":       "sep=;\n" + with(",", ";"),
		"header words.csv":     with("begin_date", "Begin Date ", "netid", "NET ID"),
		"title.csv":            "Staff, by name\n\"Exported\n,,,,\n" + cleanFeed,
		"empty rows.csv":       with("\n", "\n\n , ,,,\n"),
		"padding.csv":          with(",", " ,\u00a0", "Kim", "Kim\x00"),
		"coloured.csv":         with("Kim", "\x1b[32mKim\x1b[0m"),
		"padded quotes.csv":    with("Kim", ` "Kim" `),
		"last separator.csv":   with("-01\n", "-01,\n", "-31\n", "-31,\n"),
		"report.csv":           with("date\n", "date\n-----,----,--,--,--\n", "stud", "netid,name,budget,retired,begin_date\nstud") + "Total,,136300,,\n(2 rows)\n",
		"flags.csv":            with(",Y,", ",TRUE,", ",N,", ",0,"),
		"numbers.csv":          with("060600", "60600.0", "075700", `="075700"`),
		"month first.csv":      with("2015-07-01", "7/1/2015", "2016-01-31", "1/31/2016"),
		"day first.csv":        with("2015-07-01", "01.07.2015", "2016-01-31", "31.01.2016"),
		"serial dates.csv":     with("2015-07-01", "42186", "2016-01-31", "42400.5"),
		"packed.csv.gz":        gzipped(cleanFeed),
		"workbook.xlsx":        spreadsheet(t, false, "Data"),
		"1904.xlsx":            spreadsheet(t, true, "Data"),
		"renamed workbook.csv": spreadsheet(t, false, "Data"),
	} {
		t.Run(name, func(t *testing.T) {
			rows, summary, err := readStaff(t, writeFeed(t, "staff"+name[strings.Index(name, "."):], content), DefaultConfig())
			if err != nil || !slices.Equal(rows, cleanRows) || summary.Rows != 2 || summary.Invalid != 0 {
				t.Errorf("rows %q, summary %+v, error %v", rows, summary, err)
			}
		})
	}
}

func TestFeedsThatFail(t *testing.T) {
	packed, book := gzipped(cleanFeed), spreadsheet(t, false, "Data")
	wide := encoded(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), cleanFeed)
	config := DefaultConfig()
	config.MaxLineBytes, config.MaxUnpackedBytes = 200, 100_000
	for name, c := range map[string]struct{ content, want string }{
		"empty":           {"", "staff.csv: the file is empty"},
		"missing column":  {"Title\nnetid,begin_date\n", "staff.csv: line 2: the header lacks the required column name"},
		"doubled column":  {"netid,name,Name,begin_date\n", "columns 2 and 3 are both named name"},
		"cut in a row":    {cleanFeed + "emer,Be", "line 4: the row has 2 cells, but the header has 5, and the line has no end: the file is cut off"},
		"cut in a cell":   {cleanFeed[:len(cleanFeed)-4], "cut off"},
		"cut in quotes":   {cleanFeed + "emer,\"Be\n", "line 4: a quote is never closed"},
		"cut in UTF-16":   {wide[:len(wide)-1], "cut off"},
		"cut gzip":        {packed[:len(packed)-5], "cut off"},
		"cut workbook":    {book[:len(book)/2], "cut off"},
		"unwritten end":   {cleanFeed + "\x00\x00\x00\x00", "cut off"},
		"swallowed rows":  {cleanFeed + "a,\"A,,,\nb,B,,,\nc,\"C, Jr\",,,\n", "line 4: a quote runs on to line 6"},
		"long line":       {cleanFeed + strings.Repeat("x", 201) + "\n", "line 4: it is longer than feeds.max_line_bytes"},
		"endless line":    {cleanFeed + strings.Repeat("x", 100_000), "line 4: it is longer than feeds.max_line_bytes"},
		"gzip bomb":       {gzipped(cleanFeed + strings.Repeat("\n", 100_000)), "feeds.max_unpacked_bytes"},
		"two data sheets": {spreadsheet(t, false, "A", "B"), `"A" and "B" both have`},
		"old workbook":    {"\xd0\xcf\x11\xe0", ".xls"},
		"other code page": {encoded(t, charmap.Windows1251, "netid,name,begin_date\na,Иванова,\n"), "line 2: the text is neither UTF-8 nor Windows-1252"},
		"ambiguous date":  {"netid,name,begin_date\na,A,7/1/2015\n", `line 2, column begin_date: "7/1/2015" can be read with the day or the month first, and no other date in the feed tells which: set feeds.date_order`},
		"mixed orders":    {"netid,name,begin_date\na,A,7/1/2015\nb,B,7/31/2015\nc,C,31/7/2015\n", "line 3 has the month first but line 4 the day"},
	} {
		t.Run(name, func(t *testing.T) {
			if _, _, err := readStaff(t, writeFeed(t, "staff.csv", c.content), config); err == nil || !strings.Contains(err.Error(), c.want) {
				t.Errorf("got %v, want %s", err, c.want)
			}
		})
	}
}

func TestInvalidRowsAreAccountedFor(t *testing.T) {
	content := cleanFeed + "a,\"Two\nlines\",,,\nb,B,,maybe,\nc,Smith, Jr,,,\nd,D,,,2015-02-30\ne e,E,,,\nf,F,#REF!,,\n"
	rows, summary, err := readStaff(t, writeFeed(t, "staff.csv", content), DefaultConfig())
	if err != nil || len(rows) != 3 || !strings.HasPrefix(rows[2], "a|Two lines|") || summary.Rows != 8 || summary.Invalid != 5 {
		t.Fatalf("rows %q, summary %+v, error %v", rows, summary, err)
	}
	for i, want := range []string{
		`staff.csv: line 6, column retired: "maybe" is neither Y nor N`,
		`staff.csv: line 7: the row has 6 cells, but the header has 5`,
		`staff.csv: line 8, column begin_date: "2015-02-30" is not a date`,
		`staff.csv: line 9, column netid: "e e" is not a NetID`,
		`staff.csv: line 10, column budget: "#REF!" is a spreadsheet's error`,
	} {
		if got := summary.Problems[i].String(); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestSettings(t *testing.T) {
	config := DefaultConfig()
	config.Encoding, config.DateOrder = "windows-1251", DayFirst
	config.Columns = map[string]map[string]string{"staff": {"netid": "Login"}}
	dir := writeFeed(t, "staff.csv", encoded(t, charmap.Windows1251, "netid,LOGIN,name,begin_date\n1,a,Иванова,7/1/2015"))
	if rows, _, err := readStaff(t, dir, config); err != nil || !slices.Equal(rows, []string{"a|Иванова||false|2015-01-07"}) {
		t.Errorf("rows %q, error %v", rows, err)
	}
	fails := func(want string) {
		t.Helper()
		if _, _, err := readStaff(t, dir, config); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	config.RequireFinalNewline = true
	fails("line 2 has no end")
	config.Columns["staff"]["budget"] = "Cost Centre"
	fails(`"Cost Centre" (for budget)`)
	config.Columns["staff"]["bugdet"] = "Cost Centre"
	fails("feeds.columns.staff.bugdet")
}

func TestOtherColumnsAndPrivateValues(t *testing.T) {
	dir := writeFeed(t, "pay.csv", "SSN,JobClass,Pay Rate\nsecret,,\n")
	reader := &Reader{Set: folder{dir, DefaultConfig()}}
	summary, err := reader.Read(t.Context(), Spec{Feed: "pay", Required: []string{"ssn"}, Others: true, Private: true}, func(r *Row) {
		if got := r.Columns(); !slices.Equal(got, []string{"ssn", "job_class", "pay_rate"}) {
			t.Errorf("columns %q", got)
		}
		r.Count("ssn")
	})
	if err != nil || summary.Invalid != 1 || strings.Contains(summary.Problems[0].String(), "secret") {
		t.Errorf("summary %+v, error %v", summary, err)
	}
}

func TestFolder(t *testing.T) {
	dir := writeFeed(t, "staff.csv", cleanFeed)
	name, written := filepath.Join(dir, "staff.csv"), time.Date(2016, 2, 1, 3, 0, 0, 0, time.UTC)
	if err := os.Chtimes(name, written, written); err != nil {
		t.Fatal(err)
	}
	if _, summary, err := readStaff(t, dir, DefaultConfig()); err != nil || !summary.Time.Equal(written) {
		t.Errorf("time %v, error %v", summary.Time, err)
	}
	if source := Folder(dir, DefaultConfig()); !source.Has("staff") || source.Has("people") || source.Has("workforce/staff") {
		t.Error("Has does not follow the files")
	}
	reader := &Reader{Set: folder{dir, DefaultConfig()}}
	_, err := reader.Read(t.Context(), staff, func(*Row) { _ = os.Truncate(name, 10) })
	if err == nil || !strings.Contains(err.Error(), "changed while it was read") {
		t.Errorf("a file being rewritten gave %v", err)
	}
	if err := os.WriteFile(filepath.Join(dir, "staff.xlsx"), nil, 0o600); err != nil {
		t.Fatal(err)
	}
	if _, _, err := readStaff(t, dir, DefaultConfig()); err == nil || !strings.Contains(err.Error(), "staff.csv and staff.xlsx") {
		t.Errorf("two files for one feed gave %v", err)
	}
}

// FuzzFeed checks that any bytes give an error or rows that are all accounted for.
func FuzzFeed(f *testing.F) {
	for _, seed := range []string{cleanFeed, gzipped(cleanFeed), spreadsheet(f, false, "Data"), cleanFeed + "a,\"b\n\"\"\",\xff,,7/1/2015\r"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, content []byte) { wantErrorOrCleanRows(t, string(content)) })
}

func wantErrorOrCleanRows(t *testing.T, content string) {
	config := DefaultConfig()
	config.MaxUnpackedBytes = 1 << 20
	rows, summary, err := readStaff(t, writeFeed(t, "staff.csv", content), config)
	if err == nil && len(rows)+summary.Invalid != summary.Rows {
		t.Errorf("%d valid rows, but the summary is %+v", len(rows), summary)
	}
	for _, row := range rows {
		if row != strings.ToValidUTF8(row, "") || strings.ContainsAny(row, "\x00\r\n") {
			t.Errorf("row %q is not clean text", row)
		}
	}
}
