package workforce

import (
	"errors"
	"slices"
	"strings"

	"github.com/groupsd/groupsd/internal/screen"
	"github.com/groupsd/groupsd/schema/workforce"
	"github.com/groupsd/groupsd/store/records"
	"github.com/groupsd/groupsd/sync/job"
)

// plan replaces the stored set. own has the findings to keep with it, and all those of every universe.
func (t *table) plan(p *job.Plan, stored *records.Set, key *records.Key, own, all screen.Findings) error {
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
	columns := t.protectedColumns(all)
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
			column.Class |= all.Protection(t.config, column.Name).Class
			t.holdIfRenamed(p, column, columns, stored)
		}
	}
	t.warnOfFindings(p, all)
	next := records.Build(p.Snapshot, key, t.universe, columns, after)
	return errors.Join(stored.Replace(p.Change, next), screen.Store(p.Snapshot, p.Change, next, own))
}

// warnOfFindings tells, in every run, of each column that is protected without a mark.
func (t *table) warnOfFindings(p *job.Plan, findings screen.Findings) {
	for _, column := range t.columns {
		if found := findings.Protection(t.config, column.Name); found.Class != workforce.Open {
			class := "identifying"
			if found.Class&workforce.Secure != 0 {
				class = "secure"
			}
			p.Warnf("%s: the column %s is protected as %s, since %s; list it in workforce.%[3]s to agree, or in workforce.open to let other agencies read it",
				t.universe.Feed(), column.Name, class, found.Reason)
		}
	}
}

// holdIfRenamed holds a run in which a protected column is lost and an unmarked one
// with less protection is new, since that may be the same values under another header.
func (t *table) holdIfRenamed(p *job.Plan, lost workforce.Column, columns []workforce.Column, stored *records.Set) {
	var gained []string
	for _, column := range columns {
		weaker := lost.Class&^column.Class != 0 && !isSecure(column)
		if weaker && placeOf(stored.Columns, column.Name) < 0 && t.config.ClassOf(column.Name) == workforce.Open && !screen.Marked(t.config, column.Name) {
			gained = append(gained, column.Name)
		}
	}
	if gained != nil {
		p.Holdf("%s loses the protected column %s and gains %s, which would be less protected; if that is a new name, mark it under [workforce]",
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
