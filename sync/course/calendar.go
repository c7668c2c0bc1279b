package course

import (
	"fmt"
	"slices"
	"time"

	"github.com/groupsd/groupsd/internal/period"
	"github.com/groupsd/groupsd/store"
)

// Dates are the first and last day of a term, each as midnight UTC.
type Dates struct {
	Term
	First time.Time `json:"first_day"`
	Last  time.Time `json:"last_day"`
}

func (d Dates) equal(e Dates) bool {
	return d.Term == e.Term && d.First.Equal(e.First) && d.Last.Equal(e.Last)
}

// Calendar holds terms in order. Its methods take a day as midnight UTC.
type Calendar []Dates

var calendars = store.NewTable[Calendar](period.CalendarTable)

// StoredCalendar returns the calendar as of the last sync that was applied.
func StoredCalendar(snap *store.Snapshot) (Calendar, error) {
	calendar, _, err := calendars.Get(snap, "")
	return calendar, err
}

func (c Calendar) find(term Term) (Dates, bool) {
	at := slices.IndexFunc(c, func(d Dates) bool { return d.Term == term })
	if at < 0 {
		return Dates{}, false
	}
	return c[at], true
}

// begun returns the terms up to the current one: the last that has begun, as have all
// before it.
func (c Calendar) begun(day time.Time) Calendar {
	if at := slices.IndexFunc(c, func(d Dates) bool { return d.First.After(day) }); at >= 0 {
		return c[:at]
	}
	return c
}

func (c Calendar) current(day time.Time) (Dates, bool) {
	if c = c.begun(day); len(c) > 0 {
		return c[len(c)-1], true
	}
	return Dates{}, false
}

// Frozen reports whether day is after a term's last. A term that the calendar
// lacks is over once a later one has begun.
func (c Calendar) Frozen(term Term, day time.Time) bool {
	if d, known := c.find(term); known {
		return day.After(d.Last)
	}
	current, begun := c.current(day)
	return begun && current.compare(term) > 0
}

// offered reports whether a term's groups are created on day.
func (c Calendar) offered(n Naming, term Term, day time.Time) bool {
	current, _ := c.current(day)
	return !c.Frozen(term, day) || n.since(current.Term, term) <= n.PastTerms
}

// expired reports whether a term's groups are deleted on day. One that overlaps later
// terms stays until its own last day.
func (c Calendar) expired(n Naming, term Term, day time.Time) bool {
	current, _ := c.current(day)
	beyond := n.since(current.Term, term) - n.PastTerms
	return c.Frozen(term, day) && (beyond > 1 || beyond == 1 && !day.Before(current.Last))
}

// under returns the terms of c that n has, as it names them.
func (c Calendar) under(n Naming) (named Calendar) {
	for _, d := range c {
		var known bool
		if d.Term, known = n.term(d.Year, d.key()); known {
			named = append(named, d)
		}
	}
	return named
}

// over returns c with the terms of older that it lacks and keep accepts. Terms
// that begin out of order are an error: a mistyped year could otherwise make a
// distant quarter current, and delete every group as too old. A campus's own
// terms may begin in any order where they overlap.
func (c Calendar) over(older Calendar, keep func(Dates) bool) (Calendar, error) {
	merged := slices.Clone(c)
	for _, d := range older {
		if _, listed := c.find(d.Term); !listed && keep(d) {
			merged = append(merged, d)
		}
	}
	slices.SortFunc(merged, func(a, b Dates) int { return a.compare(b.Term) })
	for i := 1; i < len(merged); i++ {
		if a, b := merged[i-1], merged[i]; !b.First.After(a.First) && (b.Place == 0 || b.Last.Before(a.First)) {
			return nil, fmt.Errorf("%s begins on %s, which is not after %s, when %s begins; if the dates are right, give the terms' order in [course] terms",
				b.Term, b.First.Format(time.DateOnly), a.First.Format(time.DateOnly), a.Term)
		}
	}
	return merged, nil
}
