package campus

import (
	"strconv"
	"time"
)

// Term is one academic quarter.
type Term struct {
	Year int
	// Quarter is win, spr, sum or aut.
	Quarter           string
	FirstDay, LastDay time.Time
}

var quarters = [4]struct {
	name  string
	month time.Month
	day   int // the quarter starts on the first Monday from this day on
	weeks int
}{
	{"win", time.January, 3, 11},
	{"spr", time.March, 27, 11},
	{"sum", time.June, 19, 9},
	{"aut", time.September, 24, 11},
}

// CurrentTerm returns the last quarter that has begun on day. It may have
// ended, and then its groups are frozen.
func CurrentTerm(day time.Time) Term { return termAt(currentTermNumber(day)) }

// NextTerm returns the first quarter that has not begun on day.
func NextTerm(day time.Time) Term { return termAt(currentTermNumber(day) + 1) }

// termsAround returns the quarters that have groups on day: three past ones,
// the current one and the next.
func termsAround(day time.Time) []Term {
	n := currentTermNumber(day)
	return []Term{termAt(n - 3), termAt(n - 2), termAt(n - 1), termAt(n), termAt(n + 1)}
}

func currentTermNumber(day time.Time) int {
	n := day.Year()*4 + 3
	for termAt(n).FirstDay.After(dateOf(day)) {
		n--
	}
	return n
}

// termAt counts quarters from the winter of year 0.
func termAt(n int) Term {
	q := quarters[n%4]
	first := time.Date(n/4, q.month, q.day, 0, 0, 0, 0, time.UTC)
	first = first.AddDate(0, 0, int(time.Monday+7-first.Weekday())%7)
	return Term{Year: n / 4, Quarter: q.name, FirstDay: first, LastDay: first.AddDate(0, 0, 7*q.weeks-3)}
}

// biennium returns the odd year in whose July the biennium of day began.
func biennium(day time.Time) int {
	year := day.Year()
	if day.Month() < time.July {
		year--
	}
	return year - (year+1)%2
}

// biennia returns the previous biennium and the current one.
func (c *campus) biennia() [2]string {
	current := biennium(c.Today)
	return [2]string{strconv.Itoa(current - 2), strconv.Itoa(current)}
}

// day returns the date some days from today, as a feed writes it.
func (c *campus) day(offset int) string { return c.Today.AddDate(0, 0, offset).Format(time.DateOnly) }

func dateOf(t time.Time) time.Time {
	return time.Date(t.Year(), t.Month(), t.Day(), 0, 0, 0, 0, time.UTC)
}
