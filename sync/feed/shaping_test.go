package feed

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

var roster = Spec{Feed: "roster", Required: []string{"netid", "code"}, Optional: []string{"begin_date"}, Dates: []string{"begin_date"}}

// shapeRoster gives each row as netid=code, with its cause if it is invalid.
func shapeRoster(t *testing.T, spec Spec, config Config, files map[string]string) (rows []string, reader *Reader, err error) {
	t.Helper()
	dir := t.TempDir()
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if err := config.Validate(); err != nil {
		return nil, nil, err
	}
	reader = &Reader{Set: folder{dir, config}, Config: config, Today: time.Date(2026, 10, 1, 0, 0, 0, 0, time.UTC)}
	_, err = reader.Read(t.Context(), spec, func(r *Row) {
		text := fmt.Sprintf("%s=%s", r.NetID("netid"), r.Literal("code"))
		if day := r.Date("begin_date"); !day.IsZero() {
			text += day.Format(" 2006-01-02")
		}
		rows = append(rows, strings.TrimSpace(text+" "+r.fault.Cause))
	})
	return rows, reader, err
}

func shapedBy(where string, compute ...string) Config {
	config := DefaultConfig()
	if where != "" {
		config.Where = map[string]string{"roster": where}
	}
	config.Compute = map[string]map[string]string{"roster": {}}
	for pair := range slices.Chunk(compute, 2) {
		config.Compute["roster"][pair[0]] = pair[1]
	}
	return config
}

func TestShaping(t *testing.T) {
	const fails, byLookup = "#ERROR! feeds.compute.roster.code fails: ", `lookup("holds", "Student ID", id, "level")`
	const byDefault = `lookup("holds.csv", "student_id", id, "level", "0")`
	renamed := shapedBy(`netid != "bob"`, "code", "upper(code)")
	renamed.Columns = map[string]map[string]string{"roster": {"netid": "Login", "code": "Kind"}}
	for name, c := range map[string]struct {
		config       Config
		roster, hold string
		want         string
	}{
		"where, under a title": {shapedBy(`reg_status in ["RE", "RW"]`), "netid,code\nnetid;code;Reg Status\nann;1; RE \nbob;2;DD\n", "", "ann=1"},
		"where reads the source's column of a replaced one": {shapedBy(`code != "observer"`, "code", `{"teacher": "instructor"}[code]`),
			"netid,code\nann,teacher\nbob,observer\n", "", "ann=instructor"},
		"a helper column":    {shapedBy(`year == "2026"`, "year", "term[0:4]", "code", `year + "x"`), "netid,term\nann,202610\nbob,202510\n", "", "ann=2026x"},
		"a swap":             {shapedBy("", "code", "netid", "netid", "code"), "netid,code\n1,ann\n", "", "ann=1"},
		"renamed columns":    {renamed, "Login,Kind\nann,a\nbob,b\n", "", "ann=A"},
		"names of builtins":  {shapedBy("", "code", `let n = upper(type); n + first + column("in") + column("absent", "!")`), "netid,type,first,in\nann,a,b,c\n", "", "ann=Abc!"},
		"today":              {shapedBy("until >= today()"), "netid,code,until\nann,1,2026-10-01\nbob,2,2026-09-30\n", "", "ann=1"},
		"flags and numbers":  {shapedBy("", "code", `n == "1" ? true : n == "2" ? int(n) * 2 : 1 / 4`), "netid,n\nann,1\nbob,2\ncy,3\n", "", "ann=Y|bob=4|cy=0.25"},
		"computed dates":     {shapedBy("", "begin_date", `d + "/2026"`), "netid,code,d\nann,1,1/2\nbob,2,30/6\n", "", "ann=1 2026-02-01|bob=2 2026-06-30"},
		"NULL stays unknown": {shapedBy(`gone == ""`, "code", "level"), "netid,level,gone\nann,NULL,NULL\nbob,,\n", "", "ann=NULL|bob="},
		"a key that the map lacks": {shapedBy("", "code", `{"Y": "200"}[flag]`), "netid,flag\nann,y\nbob,Y\ncy,\n", "",
			"ann=" + fails + `a map lacks the key "y"|bob=200|cy=` + fails + `a map lacks the key ""`},
		"a missing key inside an expression": {shapedBy("", "code", `"x" + {"Y": "1"}[flag]`), "netid,flag\nann,y\n", "",
			"ann=" + fails + `a map lacks the key "y", and then: invalid operation: string + <nil>`},
		"a missing key with a default": {shapedBy("", "code", `netid == "bob" ? nil : ({"Y": "1"}[flag] ?? "2")`), "netid,flag\nann,y\nbob,Y\n", "",
			"ann=2|bob=" + fails + "it gives nothing"},
		"a spreadsheet's error is no N": {shapedBy("", "code", `netid != "bob" && flag == "Y" ? "200" : "0"`), "netid,flag\nann,#N/A\nbob,#N/A\n", "",
			"ann=" + fails + "the cell of flag " + errUnreadable.Error() + "|bob=0"},
		"a where that fails keeps the row":   {shapedBy(`{"RE": true}[s]`), "netid,code,s\nann,1,XX\n", "", `ann=1 feeds.where.roster fails: a map lacks the key "XX"`},
		"a where cannot judge slipped cells": {shapedBy(`s == "RE"`), "netid,code,s\nann,1,x,RE\n", "", "ann=1 the row has 4 cells, but the header has 3"},

		"lookup": {shapedBy("", "code", byLookup), "netid,id\nann,7\nbob,x2\ncy,9\ndee,\n", "Student ID,level\n007,200\n007,200\nX2,\n,3\n",
			"ann=200|bob=|cy=" + fails + `holds has no row whose Student ID is "9"|dee=` + fails + `holds has no row whose Student ID is ""`},
		"lookup within lookup": {shapedBy("", "code", `lookup("holds", "a", lookup("holds", "b", id, "c"), "d")`), "netid,id\nann,1\n", "a,b,c,d\nx,1,y,no\ny,2,x,yes\n", "ann=yes"},
		"two values for a key": {shapedBy("", "code", byDefault), "netid,id\nann,1\nbob,2\n", "student_id,level\n1,200\n1,0\n1,200\n",
			"ann=" + fails + `holds.csv, line 3, gives "1" a second level|bob=0`},
		"no default for a slipped row": {shapedBy("", "code", byDefault), "netid,id\nann,1\nbob,2\n", "student_id,level\n1 200\n1,0\n",
			"ann=" + fails + "holds.csv, line 2, may be the row, and its cells have slipped|bob=0"},
		"no default beside an unreadable key": {shapedBy("", "code", byDefault), "netid,id\nann,1\nbob,2\n", "student_id,level\n#REF!,200\n2,3\n",
			"ann=" + fails + "holds.csv, line 2, may be the row, and its key cannot be read|bob=3"},
	} {
		t.Run(name, func(t *testing.T) {
			rows, _, err := shapeRoster(t, roster, c.config, map[string]string{"roster.csv": c.roster, "holds.csv": c.hold})
			if got := strings.Join(rows, "|"); err != nil || got != c.want {
				t.Errorf("got %q, %v\nwant %q", got, err, c.want)
			}
		})
	}
}

func TestShapingMistakesFailTheFeed(t *testing.T) {
	for want, config := range map[string]Config{
		"where.roster: unexpected token":                     shapedBy("code =="),
		"where.roster: it gives neither":                     shapedBy("code"),
		"mismatched types string and int":                    shapedBy("code == 1"),
		"lokup is not a function":                            shapedBy(`lokup("a") == ""`),
		"with the three names in quotes":                     shapedBy("", "code", `lookup(code, "a", code, "b")`),
		"lacks the column staus, which feeds.where.roster":   shapedBy(`staus == "RE"`),
		"feeds.compute.roster.cod: the feed has no such col": shapedBy("", "cod", `"200"`),
		"is computed from itself":                            shapedBy("", "code", "a", "a", "b", "b", "a"),
		"computed already":                                   shapedBy("", "code", `"1"`, "Code", `"2"`),
		"a lookup for roster: absent.csv is missing":         shapedBy("", "code", `lookup("absent", "a", code, "b", "0")`),
		"roster.csv: line 1: the header lacks the column b":  shapedBy("", "code", `lookup("roster", "netid", code, "b", "0")`),
	} {
		if _, _, err := shapeRoster(t, roster, config, map[string]string{"roster.csv": "netid,code\nann,1\n"}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAPrivateFeedsFailureQuotesNoCell(t *testing.T) {
	private := roster
	private.Private = true
	rows, _, err := shapeRoster(t, private, shapedBy("", "code", "int(ssn)"), map[string]string{"roster.csv": "netid,ssn\nann,900-11-2222\n"})
	if want := []string{"ann=#ERROR! feeds.compute.roster.code fails"}; err != nil || !slices.Equal(rows, want) {
		t.Errorf("got %q, %v", rows, err)
	}
}

func TestAFeedNamesItsFile(t *testing.T) {
	config := shapedBy("", "code", `lookup("holds", "id", netid, "level")`)
	config.Files = map[string]string{"roster": "Users.txt"}
	rows, reader, err := shapeRoster(t, roster, config, map[string]string{"Users.txt": "netid\nann\n", "holds.tsv": "id\tlevel\nann\t3\n", "roster.csv": "netid,code\nold,0\n"})
	if err != nil || !slices.Equal(rows, []string{"ann=3"}) {
		t.Errorf("got %q, %v", rows, err)
	}
	if strays := reader.Set.(folder).Strays("", []string{"roster"}); !slices.Equal(strays, []string{"roster.csv"}) {
		t.Errorf("the strays are %q", strays)
	}
}

func TestALookedUpNetIDHasItsTablesTime(t *testing.T) {
	dir, days := t.TempDir(), map[string]int{"roster": 1, "users": 2, "ids": 3}
	for name, day := range days {
		file, at := filepath.Join(dir, name+".csv"), time.Date(2026, 1, day, 12, 0, 0, 0, time.UTC)
		must(t, os.WriteFile(file, []byte("id,netid,code\n1,ann,1\n"), 0o600))
		must(t, os.Chtimes(file, at, at))
	}
	const login = `lookup("users", "id", id, "netid")`
	for _, c := range []struct {
		want    string
		compute []string
	}{
		{"roster", []string{"code", login}},
		{"roster", []string{"netid", `lookup("users", "netid", netid, "code") == "1" ? netid : ""`}},
		{"users", []string{"netid", login}},
		{"users", []string{"netid", "lower(login)", "login", login}},
		{"users", []string{"netid", `lookup("users", "id", lookup("ids", "id", id, "code"), "netid")`}},
	} {
		config := shapedBy("", c.compute...)
		summary, err := (&Reader{Set: folder{dir, config}, Config: config}).Read(t.Context(), roster, func(*Row) {})
		if err != nil || summary.NetIDTime.UTC().Day() != days[c.want] {
			t.Errorf("%q gave %v, %v; want the time of %s", c.compute, summary.NetIDTime, err, c.want)
		}
	}
}
