package campus

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/groupsd/groupsd/schema"
)

var testDay = time.Date(2026, time.November, 2, 0, 0, 0, 0, time.UTC)

// feeds maps a feed's name to its rows, without the header.
type feeds map[string][][]string

func generate(t *testing.T, o Options) feeds {
	t.Helper()
	dir := t.TempDir()
	if err := Write(dir, o); err != nil {
		t.Fatal(err)
	}
	all := feeds{}
	for _, name := range strings.Fields("people budgets appointments requests terms sections enrollments") {
		text, err := os.ReadFile(filepath.Join(dir, name+".csv"))
		if err != nil {
			t.Fatal(err)
		}
		rows, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
		if err != nil {
			t.Fatal(err)
		}
		all[name] = rows[1:]
	}
	return all
}

// values returns the distinct values of a run of columns.
func values(rows [][]string, from, to int) map[string]bool {
	set := map[string]bool{}
	for _, row := range rows {
		set[strings.Join(row[from:to], ",")] = true
	}
	return set
}

func TestFeedsAgreeAtEverySize(t *testing.T) {
	for _, n := range []int{MinPeople, 317, 5000} {
		f := generate(t, Options{People: n, Seed: uint64(n), Today: testDay})
		netids, budgets, sections := values(f["people"], 0, 1), values(f["budgets"], 0, 2), values(f["sections"], 0, 5)
		if len(netids) != n || len(f["people"]) != n || len(budgets) != len(f["budgets"]) || len(sections) != len(f["sections"]) {
			t.Errorf("%d people: a key repeats or the count is off: %d NetIDs", n, len(netids))
		}
		for _, row := range f["people"] {
			for _, netid := range append(strings.Fields(row[2]), row[0]) {
				if parsed, err := schema.ParseNetID(netid); err != nil || !netids[string(parsed)] {
					t.Errorf("bad or unknown NetID in %q", row)
				}
			}
		}
		for _, row := range f["appointments"] {
			if row[0] != "" && !netids[row[0]] || !budgets[row[1]+","+row[2][:2]+"-"+row[2][2:]] {
				t.Errorf("unknown person or budget in %q", row)
			}
		}
		for _, row := range f["enrollments"] {
			if row[5] != "" && !netids[row[5]] || !sections[strings.Join(row[:5], ",")] {
				t.Errorf("unknown person or section in %q", row)
			}
		}
		if codes := values(f["people"], 20, 21); len(codes) != 10 {
			t.Errorf("%d people have only the suppression codes %v", n, codes)
		}
	}
}

func TestSectionsStayDistinctOnTheLargestCampus(t *testing.T) {
	c, seen := &campus{}, map[section]bool{}
	for i := range MaxPeople * 7 / 150 {
		s := c.section(i)
		if s.title = ""; seen[s] {
			t.Fatalf("section %d repeats %v", i, s)
		}
		seen[s] = true
	}
}

func TestSeedDecides(t *testing.T) {
	o := Options{People: 500, Seed: 1, Today: testDay}
	first := generate(t, o)
	if !reflect.DeepEqual(first, generate(t, o)) {
		t.Error("one seed gave two campuses")
	}
	if o.Seed++; reflect.DeepEqual(first["people"], generate(t, o)["people"]) {
		t.Error("two seeds gave one campus")
	}
}

func TestChangedDiffersByOnePercent(t *testing.T) {
	o := Options{People: 20_000, Today: testDay}
	before := generate(t, o)
	o.Changed = true
	after := generate(t, o)
	current := CurrentTerm(testDay)
	for _, name := range []string{"people", "appointments", "enrollments"} {
		old, changed := values(before[name], 0, len(before[name][0])), 0
		for _, row := range after[name] {
			if old[strings.Join(row, ",")] {
				continue
			}
			changed++
			if name == "enrollments" && !slices.Contains([]string{current.Quarter + "2026", "win2027"}, row[1]+row[0]) {
				t.Fatalf("an ended quarter changed: %q", row)
			}
		}
		if share := float64(changed) / float64(len(after[name])); share < 0.005 || share > 0.015 {
			t.Errorf("%.2f%% of %s changed", 100*share, name)
		}
	}
}

func TestCalendar(t *testing.T) {
	for day := testDay; day.Year() < 2040; day = day.AddDate(0, 0, 1) {
		current, next := CurrentTerm(day), NextTerm(day)
		if current.FirstDay.After(day) || !next.FirstDay.After(day) || !current.LastDay.Before(next.FirstDay) {
			t.Fatalf("on %v: current %v, next %v", day, current, next)
		}
	}
	for date, want := range map[string]int{"2015-06-30": 2013, "2015-07-01": 2015, "2016-02-01": 2015, "2016-12-31": 2015} {
		if day, _ := time.Parse(time.DateOnly, date); biennium(day) != want {
			t.Errorf("%s is in biennium %d, want %d", date, biennium(day), want)
		}
	}
}

func TestBadOptions(t *testing.T) {
	for _, o := range []Options{{People: MinPeople - 1, Today: testDay}, {People: MaxPeople + 1, Today: testDay}, {People: 500}} {
		if err := Write(t.TempDir(), o); err == nil {
			t.Errorf("%+v was accepted", o)
		}
	}
}
