package feed

import (
	"encoding/json"
	"errors"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"
)

const (
	profRecord = `{"netid": "prof", "name": "Núñez", "budget": 60600, "retired": true, "begin": {"date": "2015-07-01-08:00"}}`
	studRecord = `{"begin":{"date":"1/31/2016"},"budget":"075700","name":["K\u0069m"],"jobs":[{"a":"]\"}"}],"netid":"stud"}`
	bothListed = "[" + profRecord + ",\n" + studRecord + "]"
)

func TestJSONFormsGiveTheSameRows(t *testing.T) {
	for name, text := range map[string]string{
		"staff.json":     bothListed,
		"staff.jsonl":    studRecord + "\r\n\r\n" + profRecord,
		"staff.json.gz":  gzipped(`{"Report_Entry": [ ` + bothListed[1:] + "}\n"),
		"staff.csv":      "\ufeff \n" + `{"links": [{"rel": "self"}], "errors": [], "next": null, "data": {"staff": ` + bothListed + `}, "count": 2}`,
		"Staff.JSON":     encoded(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), bothListed),
		"staff.ndjson":   encoded(t, charmap.Windows1252, profRecord+"\n"+studRecord+"\n"),
		"staff.jsonl.gz": gzipped(profRecord + studRecord),
	} {
		rows, _, err := readStaff(t, writeFeed(t, name, text), DefaultConfig())
		if slices.Sort(rows); err != nil || !slices.Equal(rows, cleanRows) {
			t.Errorf("%s gave %q, %v", name, rows, err)
		}
	}
	for text, want := range map[string][]string{studRecord: cleanRows[1:], `{"Report_Entry":[]}`: nil, "[]": nil} {
		if rows, _, err := readStaff(t, writeFeed(t, "staff.json", text), DefaultConfig()); err != nil || !slices.Equal(rows, want) {
			t.Errorf("%s gave %q, %v", text, rows, err)
		}
	}
	if _, _, err := readStaff(t, writeFeed(t, "staff.csv", "[netid],[name],[begin_date]\n"), DefaultConfig()); err != nil {
		t.Errorf("a CSV with its names in brackets: %v", err)
	}
}

func TestJSONThatIsNoWholeFeedFails(t *testing.T) {
	config := DefaultConfig()
	config.MaxLineBytes = 200
	for text, want := range map[string]string{
		`{"error": "no such report"}`:                                      "lacks the required column netid",
		`{"error": "busy", "data": []}`:                                    "or an error",
		`{"faults": [{"code": 1}], "data": []}`:                            "lacks the required column netid",
		`[{"netid": "ann", "name": "Ann"}]`:                                "no record has it",
		`{"a": ` + bothListed + `, "b": ` + bothListed + "}":               `the lists "a" and "b" both`,
		`{"value": ` + bothListed + `, "@odata.nextLink": "more"}`:         "a further page",
		`{"total": 3, "data": ` + bothListed + "}":                         "2 of the 3 records",
		`{"Resources": ` + bothListed + `, "meta": {"totalResults": "9"}}`: "2 of the 9 records",
		"// staff\n" + bothListed:                                          "does not start with",
		bothListed + bothListed:                                            "more follows the list",
		"[" + profRecord + ", 7]":                                          "record 2 is not an object",
		"[" + profRecord + ",]":                                            "not valid JSON: record 2",
		profRecord + "\n{netid: 1}\n" + studRecord:                         "not valid JSON: record 2",
		profRecord + "\n]" + studRecord:                                    "not valid JSON: record 2",
		`[{"name": "` + strings.Repeat("x", 200) + `"}]`:                   "max_line_bytes",
	} {
		if _, _, err := readStaff(t, writeFeed(t, "staff.json", text), config); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v, want %q", text, err, want)
		}
	}
	for _, whole := range []string{`{"Report_Entry": ` + bothListed + "}", bothListed} {
		for end := len(`{"R`); end < len(whole); end++ {
			if _, _, err := readStaff(t, writeFeed(t, "staff.json", whole[:end]), config); !errors.Is(err, errCutOff) {
				t.Fatalf("%s gave %v", whole[:end], err)
			}
		}
	}
}

func TestARecordWithTwoValuesIsInvalid(t *testing.T) {
	text := strings.Replace(bothListed, `"retired": true`, `"retired": true, "retired": false`, 1)
	rows, summary, err := readStaff(t, writeFeed(t, "staff.json", text), DefaultConfig())
	if err != nil || !slices.Equal(rows, cleanRows[1:]) || summary.Problems[0].String() != `staff.json: line 1: the record has two values for "retired"` {
		t.Errorf("got %q, %v, %v", rows, summary.Problems, err)
	}
}

func TestACSVOutranksTheJSONBesideIt(t *testing.T) {
	rows, reader, err := shapeRoster(t, roster, DefaultConfig(), map[string]string{"roster.csv": "netid,code\nann,1\n", "roster.json": `[{"netid": "bob", "code": 2}]`})
	if strays := reader.Set.(folder).Strays("", []string{"roster"}); err != nil || !slices.Equal(rows, []string{"ann=1"}) || !slices.Equal(strays, []string{"roster.json"}) {
		t.Errorf("got %q, %v, and the strays %q", rows, err, strays)
	}
}

func TestAnObjectInAPlainColumnIsNotEmpty(t *testing.T) {
	rows, _, err := shapeRoster(t, roster, DefaultConfig(), map[string]string{"roster.json": `[{"netid": "ann", "code": 1}, {"netid": "bob", "code": {"is":200}}]`})
	if err != nil || !slices.Equal(rows, []string{"ann=1", `bob={"is":200}`}) {
		t.Errorf("got %q, %v", rows, err)
	}
}

func TestJSONIsReadAsTheStandardLibraryWritesIt(t *testing.T) {
	layout, err := newLayout(Spec{Feed: "f", Required: []string{"id"}}, DefaultConfig())
	if err != nil {
		t.Fatal(err)
	}
	text := rapid.OneOf(rapid.String(), rapid.StringMatching(`["\\{}\[\],: n]*`))
	rapid.Check(t, func(t *rapid.T) {
		records := rapid.SliceOfN(rapid.MapOf(text, text), 1, 4).Draw(t, "records")
		document, err := json.MarshalIndent(map[string]any{"rows": records}, "", rapid.SampledFrom([]string{"", "\t"}).Draw(t, "indent"))
		if err != nil {
			t.Fatal(err)
		}
		table, origin, err := openTable(strings.NewReader(string(document)), int64(len(document)), layout, DefaultConfig())
		if err != nil {
			t.Fatal(err)
		}
		for _, want := range records {
			got, err := table.next()
			for name, value := range want {
				if at := slices.Index(origin.Header, name); err != nil || at < 0 || got.Cells[at] != value {
					t.Fatalf("%q gave %q under %q, %v", want, got.Cells, origin.Header, err)
				}
			}
		}
	})
}
