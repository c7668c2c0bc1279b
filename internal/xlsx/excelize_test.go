package xlsx

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// eachRow reads the first sheet.
func eachRow(t testing.TB, file []byte, visit func(line int, cells []Cell)) {
	book, err := Open(bytes.NewReader(file), int64(len(file)), Limits{Unpacked: 1 << 30, Row: 1 << 20})
	check(t, err)
	rows, err := book.Rows(book.Sheets[0])
	check(t, err)
	for {
		cells, err := rows.Next()
		if errors.Is(err, io.EOF) {
			return
		}
		check(t, err)
		visit(rows.Line(), cells)
	}
}

// randomBook fills a sheet with values in the formats that both readers write alike.
func randomBook(t *testing.T, random *rand.Rand, width, height int) []byte {
	book := excelize.NewFile()
	check(t, book.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: new(random.IntN(2) == 0)}))
	texts := []string{"ann", " padded ", "Núñez", "007", "a\r\nb", "<&>", "_x0041_", "_x005F_x0041_", "\x01", "😀", "1.50"}
	masks := []string{"000", "000000", "00-0000", `00000\-0000`, `"u"0000`, "(000) 000-0000", "[Red]000"}
	kinds := []func() (value any, code string){
		func() (any, string) { return nil, "" },
		func() (any, string) { return texts[random.IntN(len(texts))], "" },
		func() (any, string) { return random.IntN(2) == 0, "" },
		func() (any, string) { return random.IntN(2000) - 1000, "" },
		func() (any, string) { return float64(random.IntN(1000))/10 + 0.2, "" },
		func() (any, string) { return random.IntN(1 << random.IntN(20)), masks[random.IntN(len(masks))] },
		func() (any, string) { return 61 + random.IntN(80_000), "yyyy-mm-dd" },
		func() (any, string) { return 45_000 + float64(1+random.IntN(1439))/1440, "yyyy-mm-dd hh:mm:ss" },
		func() (any, string) { return float64(random.IntN(1440)) / 1440, "hh:mm:ss" },
		func() (any, string) {
			return []excelize.RichTextRun{{Text: "in "}, {Text: "bold", Font: &excelize.Font{Bold: true}}}, ""
		},
	}
	for row := 1; row <= height; row++ {
		check(t, book.SetCellValue("Sheet1", cellName(1, row), row))
		for column := 2; column <= width; column++ {
			name := cellName(column, row)
			value, code := kinds[random.IntN(len(kinds))]()
			if runs, rich := value.([]excelize.RichTextRun); rich {
				check(t, book.SetCellRichText("Sheet1", name, runs))
			} else {
				check(t, book.SetCellValue("Sheet1", name, value))
			}
			if code != "" {
				style, err := book.NewStyle(&excelize.Style{CustomNumFmt: &code})
				check(t, err)
				check(t, book.SetCellStyle("Sheet1", name, name, style))
			}
		}
	}
	for column := 2; column <= width; column++ {
		top := 1 + random.IntN(height-4)
		check(t, book.MergeCell("Sheet1", cellName(column, top), cellName(column, top+1+random.IntN(3))))
	}
	file, err := book.WriteToBuffer()
	check(t, err)
	return file.Bytes()
}

func cellName(column, row int) string { return fmt.Sprintf("%c%d", 'A'+column-1, row) }

func TestEqualToExcelize(t *testing.T) {
	const width, height = 8, 30
	for seed := range uint64(20) {
		file := randomBook(t, rand.New(rand.NewPCG(seed, 0)), width, height)
		theirs, err := excelize.OpenReader(bytes.NewReader(file))
		check(t, err)
		lines := 0
		eachRow(t, file, func(line int, cells []Cell) {
			lines++
			for i, cell := range append(cells, make([]Cell, width-len(cells))...) {
				want, err := theirs.GetCellValue("Sheet1", cellName(i+1, line))
				if check(t, err); cell.Text != want {
					t.Errorf("seed %d, %s: got %+v, want %q", seed, cellName(i+1, line), cell, want)
				}
			}
		})
		if lines != height {
			t.Errorf("seed %d: %d rows", seed, lines)
		}
	}
}

func liveHeap() float64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}

// BenchmarkMemory reports what each reader holds at a sheet's last row, for each byte that
// the workbook unpacks to. Excelize's row iterator sees neither merged cells nor formulas.
func BenchmarkMemory(b *testing.B) {
	const height = 100_000
	book := excelize.NewFile()
	sheet, err := book.NewStreamWriter("Sheet1")
	check(b, err)
	for row := 1; row <= height; row++ {
		check(b, sheet.SetRow(cellName(1, row), []any{2026, "aut", "CSE", 100 + row%400, "A", fmt.Sprint("s", row), "student", time.Unix(0, 0)}))
	}
	check(b, errors.Join(sheet.MergeCell("F1", "F2"), sheet.Flush()))
	packed, err := book.WriteToBuffer()
	check(b, errors.Join(err, book.Close()))
	file, unpacked := packed.Bytes(), 0.0
	archive, err := zip.NewReader(bytes.NewReader(file), int64(len(file)))
	check(b, err)
	for _, part := range archive.File {
		unpacked += float64(part.UncompressedSize64)
	}
	measure := func(name string, read func(b *testing.B, atEnd func())) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				before := liveHeap()
				read(b, func() { b.ReportMetric(max(0, liveHeap()-before)/unpacked, "held/unpacked") })
			}
			b.ReportMetric(unpacked/1e6, "MB-unpacked")
		})
	}
	measure("ours", func(b *testing.B, atEnd func()) {
		eachRow(b, file, func(line int, _ []Cell) {
			if line == height {
				atEnd()
			}
		})
	})
	measure("excelize", func(b *testing.B, atEnd func()) {
		theirs, err := excelize.OpenReader(bytes.NewReader(file))
		check(b, err)
		_, err = theirs.GetMergeCells("Sheet1")
		check(b, err)
		_, err = theirs.GetCellFormula("Sheet1", cellName(1, height))
		check(b, err)
		atEnd()
		check(b, theirs.Close())
	})
}

// TestFormats covers where the readers differ on purpose: a date is ISO, and no amount is rounded.
func TestFormats(t *testing.T) {
	for given, want := range map[string]string{
		`45000|m/d/yy`:                     "2023-03-15",
		`45000|[$-409]mmmm\ d\,\ yyyy;@`:   "2023-03-15",
		`45000|mmm`:                        "2023-03-15",
		`45000.5|[$-F800]dddd`:             "2023-03-15 12:00:00",
		`44999.9999999999|d.m.yyyy`:        "2023-03-15",
		`1|d.m.yyyy`:                       "1900-01-01",
		`2958465|d.m.yyyy`:                 "9999-12-31",
		`20230315|d.m.yyyy`:                "20230315",
		`0|d.m.yyyy`:                       "0",
		`0.75|h:mm AM/PM`:                  "18:00:00",
		`1.5|[h]:mm`:                       "1.5",
		`1234.5599999999999|"$"#,##0`:      "1234.56",
		`12|0 "days"`:                      "12",
		`12|#,##0_);[Red]\(#,##0\)`:        "12",
		`12|General\ \d`:                   "12",
		`12|0.00E+00`:                      "12",
		`0.125|0%`:                         "0.125",
		`1.5|000`:                          "1.5",
		`-5|000`:                           "-5",
		`1.0|000`:                          "001",
		`200|;;;`:                          "200",
		`12345678901234567890|General`:     "12345678901234567890",
		`1.2345678901234501E+19|000000000`: "1.2345678901234501E+19",
	} {
		stored, code, _ := strings.Cut(given, "|")
		if got := parseFormat(code).show(stored, Epoch1900); got != want {
			t.Errorf("%s in the format %s gave %s, want %s", stored, code, got, want)
		}
	}
}
