package workforce

import (
	"regexp"
	"slices"
	"strings"

	"github.com/groupsd/groupsd/schema/workforce"
	"github.com/groupsd/groupsd/store/records"
	"github.com/groupsd/groupsd/sync/job"
)

func (t *table) plan(p *job.Plan, stored *records.Set, key *records.Key) error {
	before, err := t.storedRows(stored, key)
	if err != nil {
		return err
	}
	// Whoever an invalid row may stand for keeps the records that they had.
	spared := map[string]bool{}
	for _, row := range before {
		if t.suspects[personOf(row)] || t.suspects[workforce.Code(row[nameAt])] {
			spared[personOf(row)] = true
		}
	}
	isSpared := func(row []string) bool { return spared[personOf(row)] }
	after := slices.DeleteFunc(slices.Clone(t.rows), isSpared)
	for _, row := range before {
		if isSpared(row) {
			after = append(after, row)
		}
	}
	columns := slices.Clone(t.columns)
	for i := range columns {
		if columns[i].Kind == workforce.Blank {
			columns[i].Kind = kindOf(after, i)
		}
	}

	p.CountRecords(string(t.universe), tally(before, after))
	p.Skip("repeated rows", t.repeats)
	for _, warning := range t.warnings {
		p.Warnf("%s", warning)
	}
	for _, column := range stored.Columns {
		if len(after) > 0 && placeOf(columns, column.Name) < 0 {
			p.Warnf("%s no longer has the column %s", t.universe.Feed(), column.Name)
			t.holdIfRenamed(p, column, stored)
		}
	}
	t.warnIfPersonal(p, stored)
	return stored.Replace(p.Change, records.Build(p.Snapshot, key, t.universe, columns, after))
}

// soundsPersonal matches the name of a column that may say who someone is, or hold secure data.
var soundsPersonal = regexp.MustCompile(`birth|phone|address|e_?mail|(^|_)(ssn|dob|netid|bank|passport)(_|$)|` +
	`(employee|supervisor|manager|spouse|contact|grievant|first|last)_?name`)

// warnIfPersonal points out such a column in the run that first brings it as an open one.
func (t *table) warnIfPersonal(p *job.Plan, stored *records.Set) {
	for _, column := range t.columns {
		if column.Class == workforce.Open && placeOf(stored.Columns, column.Name) < 0 && soundsPersonal.MatchString(column.Name) {
			p.Warnf("%s: the new column %s is open, so other agencies can read it; if it is personal, list it in workforce.identifying or workforce.secure",
				t.universe.Feed(), column.Name)
		}
	}
}

// holdIfRenamed holds a run in which a protected column is lost and an open one
// is new, since that may be the same values under another header.
func (t *table) holdIfRenamed(p *job.Plan, lost workforce.Column, stored *records.Set) {
	var gained []string
	for _, column := range t.columns {
		if column.Class == workforce.Open && placeOf(stored.Columns, column.Name) < 0 {
			gained = append(gained, column.Name)
		}
	}
	if gained != nil && lost.Class != workforce.Open {
		p.Holdf("%s loses the protected column %s and gains %s, which would be open; if that is a new name, mark it under [workforce]",
			t.universe.Feed(), lost.Name, strings.Join(gained, ", "))
	}
}

// storedRows returns the stored records, laid out in the feed's columns.
func (t *table) storedRows(stored *records.Set, key *records.Key) ([][]string, error) {
	places := make([]int, len(t.columns))
	for i, column := range t.columns {
		places[i] = placeOf(stored.Columns, column.Name)
	}
	rows := make([][]string, len(stored.Records))
	for n := range rows {
		values, err := stored.Reveal(key, &stored.Records[n])
		if err != nil {
			return nil, err
		}
		rows[n] = make([]string, len(places))
		for i, place := range places {
			if place >= 0 {
				rows[n][i] = values[place]
			}
		}
	}
	return rows, nil
}

func personOf(row []string) string { return workforce.Code(row[numberAt]) }

// tally counts by person, since rows have no key: a row that gives way to
// another of the same person is changed, so a pay rise for all removes nothing.
func tally(before, after [][]string) job.Tally {
	type version struct{ person, values string }
	surplus := map[version]int{}
	for _, row := range before {
		surplus[version{personOf(row), strings.Join(row, "\x00")}]--
	}
	for _, row := range after {
		surplus[version{personOf(row), strings.Join(row, "\x00")}]++
	}
	gained, lost := map[string]int{}, map[string]int{}
	t := job.Tally{Before: len(before)}
	for v, n := range surplus {
		if n > 0 {
			gained[v.person], t.Added = gained[v.person]+n, t.Added+n
		} else if n < 0 {
			lost[v.person], t.Removed = lost[v.person]-n, t.Removed-n
		}
	}
	for person, n := range lost {
		t.Changed += min(n, gained[person])
	}
	t.Added, t.Removed = t.Added-t.Changed, t.Removed-t.Changed
	return t
}
