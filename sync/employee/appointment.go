package employee

import (
	"cmp"

	"github.com/groupsd/groupsd/sync/feed"
	"github.com/groupsd/groupsd/sync/job"
)

func (p *payroll) takeAppointment(row *feed.Row) {
	if p.columns == nil {
		p.columns = row.Columns()
	}
	id := row.NetID("netid")
	if id == "" && row.Valid() {
		p.nameless++
		return
	}
	var budgets [len(sourceColumns)]string
	for s, column := range sourceColumns {
		budgets[s] = row.Digits(column, p.config.BudgetDigits)
	}
	b, begin, end := readBiennium(row), row.Date("begin_date"), row.Date("end_date")
	k, listed := p.classes[feed.Word(row.Code("ecs_code"))]
	counts := p.statuses[feed.Word(row.Code("status"))]
	switch {
	case !row.Valid():
		p.doubts.Add(row, id, scopesOf(row, budgets, id != "")...)
		return
	case !listed:
		p.otherCodes++
		return
	case b.expired(p.today):
		return
	case counts && begin.IsZero():
		row.Note("begin_date", "an appointment with no begin date neither gives nor takes a place, except by home budget")
		p.doubts.Add(row, id, job.Scope(budgets[appointing]), job.Scope(cmp.Or(budgets[paying], budgets[appointing])))
	}
	current := counts && !begin.IsZero() && !begin.After(p.today) && (end.IsZero() || !end.Before(p.today))
	person := p.roll.Add(id)
	for s, number := range budgets {
		if number != "" && (current || source(s) == home) {
			key := rosterKey{number, b, source(s), k}
			p.rosters[key] = append(p.rosters[key], person)
		}
	}
}

// scopesOf returns the budgets of an invalid row. If one cannot be read, a
// person whom the row names is protected everywhere.
func scopesOf(row *feed.Row, budgets [len(sourceColumns)]string, named bool) (scopes []job.Scope) {
	for s, number := range budgets {
		if number != "" {
			scopes = append(scopes, job.Scope(number))
		}
		if row.Misshapen() || named && number == "" && row.Text(sourceColumns[s]) != "" {
			scopes = append(scopes, job.Everywhere)
		}
	}
	return scopes
}
