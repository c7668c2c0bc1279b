// Package screen finds the workforce columns that hold personal data although
// neither the policy nor the settings say so.
package screen

import (
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/schema/workforce"
)

const (
	// A column's values are told to be personal only if this many people have one:
	// few, or many if its name says that they are shared.
	fewPeople, manyPeople = 5, 100
	// Nearly all workers were born at least this many years ago, while some were hired since.
	workingAge = 15
	// A year outside these stands for "unknown" or "never".
	firstYear, lastYear = 1901, 2099
	// A shorter number may equal a personnel number by chance.
	shortestNumber = 5
)

// Columns judges each column that the policy does not name, by its name and by its
// values. The columns start with the three required ones, and each row has a value for each.
func Columns(columns []workforce.Column, rows [][]string, today time.Time) Findings {
	const numberAt, nameAt = 1, 2
	s := screening{year: today.Year(), identities: map[string]bool{}}
	people := make([]string, len(rows))
	for i, row := range rows {
		people[i] = workforce.Code(whole(row[numberAt]))
		s.identities[nameKey(row[nameAt])] = true
		if len(people[i]) >= shortestNumber {
			s.identities[people[i]] = true
		}
	}
	delete(s.identities, "")

	findings := Findings{}
	for i, column := range columns {
		if slices.ContainsFunc(workforce.Standard(), func(c workforce.Column) bool { return c.Name == column.Name }) {
			continue
		}
		values := newSpread()
		for n, row := range rows {
			values.add(whole(row[i]), people[n])
		}
		if found := s.judge(topicOf(column.Name), values); found.Class != workforce.Open {
			findings[workforce.ColumnKey(column.Name)] = found
		}
	}
	return findings
}

// whole undoes an export that wrote whole numbers as floating point, which would pass identifiers off as amounts.
func whole(value string) string {
	if digits, cut := strings.CutSuffix(value, ".0"); cut && schema.IsNumber(digits) {
		return digits
	}
	return value
}

// nameKey makes "Ng, Ann" and "Ann Ng (7)" one name.
func nameKey(name string) string {
	words := strings.FieldsFunc(schema.Fold(name), func(r rune) bool { return !unicode.IsLetter(r) })
	slices.Sort(words)
	return strings.Join(words, " ")
}

// spread is how a column's values fall among people. It counts each value once,
// so a filler such as "n/a" weighs little however many have it.
type spread struct {
	holder map[string]string // by folded value: the one person who has it, or "" if several do
	people map[string]bool
}

func newSpread() spread { return spread{map[string]string{}, map[string]bool{}} }

func (v spread) add(value, person string) {
	if value = schema.Fold(value); value == "" {
		return
	}
	v.people[person] = true
	if first, seen := v.holder[value]; seen && first != person {
		person = ""
	}
	v.holder[value] = person
}

func (v spread) count(fits func(value string) bool) (n int) {
	for value := range v.holder {
		if fits(value) {
			n++
		}
	}
	return n
}

func (v spread) mostly(fits func(value string) bool) bool { return 2*v.count(fits) > len(v.holder) }

// personal reports whether at least the given share of the values belong to one person each.
func (v spread) personal(share float64) bool {
	return float64(v.count(func(value string) bool { return v.holder[value] != "" })) >= share*float64(len(v.holder))
}

type screening struct {
	year int
	// identities holds the table's names and personnel numbers.
	identities map[string]bool
}

func (s screening) judge(about topic, values spread) Finding {
	if about == secureTopic {
		return Finding{workforce.Secure, "its name suggests secure data"}
	}
	for _, shape := range shapes {
		if values.count(func(value string) bool { return mayHoldShape(value) && shape.sure.MatchString(value) }) > 0 {
			return Finding{workforce.Secure, "a value looks like " + shape.what}
		}
	}
	amounts := about == amountTopic && values.mostly(schema.IsNumber) || values.mostly(withCents.MatchString)
	if !amounts && values.mostly(func(value string) bool { return s.identities[workforce.Code(value)] || s.identities[nameKey(value)] }) {
		return Finding{workforce.Identifying, "it holds employees' names or personnel numbers"}
	}
	// Unless many people show otherwise, a name such as job_code or hire_date is believed.
	believed := about == categoryTopic && len(values.people) < manyPeople
	dates, births := s.dates(values)
	if births && !believed {
		return Finding{workforce.Secure, "its values look like dates of birth"}
	}
	for _, shape := range shapes {
		if shape.likely != nil && !dates && !believed && values.personal(0.5) && values.mostly(shape.likely.MatchString) {
			return Finding{workforce.Secure, "most values look like " + shape.what}
		}
	}
	switch {
	case about == personTopic:
		return Finding{workforce.Identifying, "its name suggests that it tells who someone is"}
	case !amounts && !dates && !believed && len(values.holder) >= fewPeople && len(values.people) >= fewPeople && values.personal(0.8):
		return Finding{workforce.Identifying, "nearly every value belongs to one person"}
	}
	return Finding{}
}

// mayHoldShape spares most cells the patterns.
func mayHoldShape(value string) bool {
	return strings.ContainsAny(value, "@0123456789") && (value[0] == '+' || !schema.IsNumber(value))
}

// dates reports whether most values are dates, and whether they are old enough to be workers' births.
func (s screening) dates(values spread) (dates, births bool) {
	var all, known, old int
	for value := range values.holder {
		year, isDate := yearOf(value, s.year)
		if !isDate {
			continue
		}
		if all++; firstYear <= year && year <= lastYear {
			if known++; year <= s.year-workingAge {
				old++
			}
		}
	}
	dates = 2*all > len(values.holder)
	return dates, dates && old > 0 && 100*old >= 95*known
}
