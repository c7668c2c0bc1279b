package feed

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/groupsd/groupsd/internal/xlsx"
	"github.com/groupsd/groupsd/schema"
)

var (
	errNotDate   = errors.New("is not a date")
	errShortYear = errors.New("has a year of two digits, which leaves the century open: write all four")
	errAmbiguous = errors.New("can be read with the day or the month first")

	timeOfDay   = regexp.MustCompile(`(t|,? |:)\d{1,2}(:\d\d(:\d\d)?|\.\d\d\.\d\d)([.,:]\d+)?( ?[ap]m)?( ?(z|[a-z]{3,4}|[+-]\d\d(:?\d\d)?)){0,2}$`)
	zonedDay    = regexp.MustCompile(`^(\d{4}-\d\d-\d\d) ?(z|[+-]\d\d:?\d\d|\+\d\d)$`)
	serialDate  = regexp.MustCompile(`^(\d{5}|2\d{6})([.,]\d+)?$`)
	ordinalDay  = regexp.MustCompile(`(\d)(st|nd|rd|th)\b`)
	dateElement = regexp.MustCompile(`^(\d+|[a-z]+)[-/., ]*(\d+|[a-z]+)[-/., ]*(\d+)$`)
)

// Date reads a day, as midnight UTC. A timestamp, or a day with a zone, gives the day written in it.
// An empty cell gives the zero time, and is valid.
func (r *Row) Date(column string) time.Time {
	text := r.Code(column)
	if text == "" {
		return time.Time{}
	}
	if day, err := time.Parse(time.DateOnly, text); err == nil {
		return day
	}
	s := r.scan
	if serialDate.MatchString(text) {
		return r.serialDate(column, text)
	}
	day, _, err := parseDate(text, s.order)
	if errors.Is(err, errAmbiguous) && s.undecided == nil {
		if s.order, err = s.detectOrder(); err != nil {
			r.fault = Problem{}
			r.RejectValue(column, errAmbiguous.Error())
			s.undecided = fmt.Errorf(`%s, and %w: set feeds.date_order to "month-first" or "day-first"`, r.fault, err)
			return time.Time{}
		}
		r.Note(column, fmt.Sprintf("dates were read %s, as the feed's other dates require; feeds.date_order can fix the order", s.order))
		day, _, err = parseDate(text, s.order)
	}
	if err != nil {
		r.RejectValue(column, err.Error())
	}
	return day
}

func (r *Row) serialDate(column, text string) time.Time {
	epoch := r.scan.origin.Epoch
	if epoch.IsZero() {
		epoch = xlsx.Epoch1900
		r.Note(column, "numbers were read as a spreadsheet's serial dates, counted from 1900")
	}
	days, _ := strconv.Atoi(serialDate.FindStringSubmatch(text)[1])
	day := epoch.AddDate(0, 0, days)
	if day.Year() > 9999 {
		r.RejectValue(column, errNotDate.Error())
		return time.Time{}
	}
	return day
}

// detectOrder reads a feed's date columns for a date that fits only one order.
func detectOrder(ctx context.Context, s *scan) (DateOrder, error) {
	lines := map[DateOrder]int{}
	dates := s.layout.spec.Dates
	err := s.run(ctx, func(row *Row) {
		if isDate := s.layout.spec.IsDate; isDate != nil && dates == nil {
			dates = slices.DeleteFunc(row.Columns(), func(column string) bool { return !isDate(column) })
		}
		for _, column := range dates {
			if _, shown, err := parseDate(row.Text(column), DetectOrder); err == nil && !row.Misshapen() && lines[shown] == 0 {
				lines[shown] = row.Line()
			}
		}
	})
	switch month, day := lines[MonthFirst], lines[DayFirst]; {
	case err != nil:
		return DetectOrder, fmt.Errorf("the rest cannot be read (%w)", err)
	case month > 0 && day > 0:
		return DetectOrder, fmt.Errorf("line %d has the month first but line %d the day", month, day)
	case month > 0:
		return MonthFirst, nil
	case day > 0:
		return DayFirst, nil
	}
	return DetectOrder, errors.New("no other date in the feed tells which")
}

// parseDate also returns the order that the text itself shows, if it is of the
// kind that needs one; otherwise DetectOrder.
func parseDate(text string, order DateOrder) (day time.Time, shown DateOrder, err error) {
	text = zonedDay.ReplaceAllString(schema.Fold(text), "$1")
	text = ordinalDay.ReplaceAllString(timeOfDay.ReplaceAllString(text, ""), "$1")
	if len(text) == len("20150701") && isDigits(text) {
		day, err = makeDate(text[:4], text[4:6], text[6:])
		return day, DetectOrder, err
	}
	parts := dateElement.FindStringSubmatch(text)
	if parts == nil {
		return time.Time{}, DetectOrder, errNotDate
	}
	a, b, c := parts[1], parts[2], parts[3]
	// The pattern can split one run of digits or letters, as it would 7/2015.
	if isDigits(a) == isDigits(b) && strings.HasPrefix(text, a+b) || isDigits(b) && strings.HasSuffix(text, b+c) {
		return time.Time{}, DetectOrder, errNotDate
	}
	switch {
	case len(a) == 4 && isDigits(a):
		day, err = makeDate(a, b, c)
	case !isDigits(a):
		day, err = makeDate(c, a, b)
	case !isDigits(b):
		day, err = makeDate(c, b, a)
	default:
		return orderedDate(a, b, c, order)
	}
	return day, DetectOrder, err
}

func orderedDate(a, b, year string, order DateOrder) (time.Time, DateOrder, error) {
	monthFirst, monthErr := makeDate(year, a, b)
	dayFirst, _ := makeDate(year, b, a)
	switch {
	case monthFirst.IsZero() && dayFirst.IsZero():
		return time.Time{}, DetectOrder, monthErr
	case monthFirst.Equal(dayFirst):
		return monthFirst, DetectOrder, nil
	case order == MonthFirst && monthFirst.IsZero(), order == DayFirst && dayFirst.IsZero():
		return time.Time{}, DetectOrder, fmt.Errorf("is not a %s date, which feeds.date_order asks for", order)
	case order == MonthFirst || dayFirst.IsZero():
		return monthFirst, MonthFirst, nil
	case order == DayFirst || monthFirst.IsZero():
		return dayFirst, DayFirst, nil
	}
	return time.Time{}, DetectOrder, errAmbiguous
}

func makeDate(year, month, day string) (time.Time, error) {
	if len(year) == 2 {
		return time.Time{}, errShortYear
	}
	y, _ := strconv.Atoi(year)
	m, _ := strconv.Atoi(month)
	d, _ := strconv.Atoi(day)
	for named := time.January; named <= time.December && len(month) >= 3; named++ {
		if strings.HasPrefix(strings.ToLower(named.String()), month) {
			m = int(named)
		}
	}
	date := time.Date(y, time.Month(m), d, 0, 0, 0, 0, time.UTC)
	if y < 1000 || len(year) != 4 || int(date.Month()) != m || date.Day() != d {
		return time.Time{}, errNotDate
	}
	return date, nil
}
