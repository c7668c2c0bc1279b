package employee

import (
	"fmt"
	"slices"
	"time"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/sync/feed"
	"github.com/groupsd/groupsd/sync/job"
)

// appointment is a row of payroll. A part that cannot be read is zero.
type appointment struct {
	budgets      [len(sourceColumns)]string
	biennium     biennium
	code, status string
	begin, end   time.Time
}

// covers reports whether no date of a's puts day outside it.
func (a *appointment) covers(day time.Time) bool {
	return !a.begin.After(day) && (a.end.IsZero() || !a.end.Before(day))
}

func (p *payroll) takeAppointment(row *feed.Row) {
	if p.columns == nil {
		p.columns = row.Columns()
	}
	id := row.NetID("netid")
	if id == "" && row.Valid() {
		p.nameless++
		return
	}
	var a appointment
	for s, column := range sourceColumns {
		a.budgets[s] = row.Digits(column, p.config.BudgetDigits)
	}
	a.biennium, a.begin, a.end = readBiennium(row), row.Date("begin_date"), row.Date("end_date")
	a.code, a.status = row.Code("ecs_code"), row.Code("status")
	k, listed := p.classes[feed.Word(a.code)]
	counts, known := p.statuses[feed.Word(a.status)]
	switch {
	case !row.Valid():
		p.doubts.Add(row, id, p.doubtedScopes(row, &a, id)...)
		return
	case !listed:
		p.otherCodeRows++
		p.otherCodes.Add(a.code)
		return
	case a.biennium.expired(p.today):
		return
	case !known && a.covers(p.today):
		p.otherStatuses.Add(a.status)
	case counts && a.begin.IsZero():
		row.Note("begin_date", "an appointment with no begin date neither gives nor takes a place, except by home budget")
		p.doubts.Add(row, id, p.doubtedScopes(row, &a, id)...)
	}
	current := counts && !a.begin.IsZero() && a.covers(p.today)
	person := p.roll.Add(id)
	if current {
		p.serving = append(p.serving, person)
	}
	for s, number := range a.budgets {
		if number == "" {
			continue
		}
		key := rosterKey{number, a.biennium, source(s), k}
		if current || source(s) == home {
			p.rosters[key] = append(p.rosters[key], person)
		}
		if a.biennium < bienniumOf(p.today) {
			p.noteLastBiennium(key, &a, person, counts)
		}
	}
}

// doubtedScopes returns the rosters in which a row might give a place if all
// of it could be read. What can be read is believed, unless the cells have slipped.
func (p *payroll) doubtedScopes(row *feed.Row, a *appointment, id schema.NetID) (scopes []job.Scope) {
	if row.Misshapen() {
		for _, number := range a.budgets {
			if number != "" {
				scopes = append(scopes, job.Scope(number))
			}
		}
		return append(scopes, job.Everywhere)
	}
	spoilt := func(column, value string) bool { return value == "" && row.Text(column) != "" }
	var classes []class
	if k, listed := p.classes[feed.Word(a.code)]; listed {
		classes = []class{k}
	} else if spoilt("ecs_code", a.code) {
		classes = allClasses
	}
	mayServe := a.covers(p.today) && (p.statuses[feed.Word(a.status)] || spoilt("status", a.status))
	for s, number := range a.budgets {
		// With neither a person nor a budget, a row would stop every removal.
		if (mayServe || source(s) == home) && (number != "" || id != "" && spoilt(sourceColumns[s], number)) {
			for _, k := range classes {
				scopes = append(scopes, rosterKey{number, a.biennium, source(s), k}.scope())
			}
		}
	}
	return scopes
}

// rosterKey names the people of one group. In a scope, a zero budget or biennium matches all.
type rosterKey struct {
	budget   string
	biennium biennium
	source   source
	class    class
}

func (k rosterKey) scope() job.Scope {
	return job.Scope(fmt.Sprintf("%s/%d/%d/%d", k.budget, k.biennium, k.source, k.class))
}

// keeper returns the [job.Group.Keep] of a group that holds rosters.
func keeper(shelter job.Shelter, rosters ...rosterKey) func(schema.NetID) bool {
	if len(shelter) == 0 {
		return nil
	}
	var scopes []job.Scope
	for _, k := range rosters {
		scopes = append(scopes, job.Scope(k.budget))
		for _, budget := range []string{k.budget, ""} {
			for _, b := range []biennium{k.biennium, 0} {
				scopes = append(scopes, rosterKey{budget, b, k.source, k.class}.scope())
			}
		}
	}
	slices.Sort(scopes)
	return shelter.Within(slices.Compact(scopes)...)
}
