package people

import (
	"slices"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
)

// doubt tells how far a person's invalid rows can be believed.
type doubt struct {
	unreadable []string // columns
	// possible holds the affiliations that the rows might give if all could be read.
	possible schema.Affiliations
	// disputed is set if it is not known whose rows they are.
	disputed bool
	// otherIDs are the person_ids of further rows, where they differ from the first.
	otherIDs []string
}

// findStandIns notes whose person_id is in each row that is not applied as it stands.
// One that waits with the NetID and name of one person is no other's, unless a namesake's.
func (pl *planning) findStandIns() {
	byID := map[lastingID][]*entry{}
	for _, e := range pl.rows {
		if e.id != "" && (e.doubt.disputed || pl.waiting[e.NetID]) {
			for _, id := range append([]string{e.id}, e.doubt.otherIDs...) {
				key := lastingID{id, e.lastingID().Personal}
				byID[key] = append(byID[key], e)
			}
		}
	}
	if len(byID) == 0 {
		return
	}
	for s := range pl.Snapshot.People(0) {
		for _, e := range byID[pl.lastingIDOf(s)] {
			if e.doubt.disputed || pl.resembles(e, s) || !pl.resembles(e, pl.holder(e.NetID)) {
				pl.standIns[s.Num] = append(pl.standIns[s.Num], e)
			}
		}
	}
}

// shelterByStandIns takes the suppression code of each row that may be someone's under
// another NetID. One who has no row of their own gets a disputed one, and so does not leave.
func (pl *planning) shelterByStandIns() {
	if pl.findStandIns(); len(pl.standIns) == 0 {
		return
	}
	rows := slices.Clone(pl.rows)
	for _, n := range sortedKeys(pl.standIns) {
		s := pl.Snapshot.Subject(n)
		if s.State != store.Active {
			continue
		}
		e := &entry{Person: s.Person(), invalid: true, doubt: doubt{disputed: true}}
		if at, listed := pl.roll.Find(e.NetID); listed {
			*e, rows[at] = *rows[at], e
		} else {
			rows = append(rows, e)
		}
		for _, other := range pl.standIns[n] {
			e.code, e.doubt.possible = e.code.join(other.code), e.doubt.possible|other.doubt.possible
		}
		e.Suppression = e.code.whole()
	}
	pl.replaceRows(rows)
}

// salvage returns what can be read of an invalid entry, and the rest as it was.
// Its code may only hide more.
func (c *census) salvage(e *entry, was schema.Person) *schema.Person {
	p := e.Person
	if e.doubt.disputed {
		p = was
		p.Affiliations = 0
	}
	p.Affiliations |= was.Affiliations & e.doubt.possible
	p.Suppression = stricter(was.Suppression, e.Suppression)
	if e.doubt.disputed {
		return &p
	}
	for _, column := range e.doubt.unreadable {
		restore(&p, &was, column)
	}
	p.Extra = ""
	for _, column := range c.config.ExtraColumns {
		from := e.Extra
		if slices.Contains(e.doubt.unreadable, column) {
			from = was.Extra
		}
		p.Extra = p.Extra.With(column, from.Get(column))
	}
	return &p
}

// restore copies one built-in column.
func restore(to, from *schema.Person, column string) {
	field := func(p *schema.Person) any {
		return map[string]any{
			"netid_type": &p.Type, "owners": &p.Owners, "given_name": &p.GivenName, "family_name": &p.FamilyName,
			"mail": &p.Mail, "phone": &p.Phone, "address": &p.Address, "title": &p.Title, "department": &p.Department,
			"worker_type": &p.WorkerType, "worker_status": &p.WorkerStatus, "contingent": &p.Contingent, "retired": &p.Retired,
			"academic_appointment": &p.AcademicAppointment, "academic_affiliate": &p.AcademicAffiliate, "sponsored": &p.Sponsored,
			"student_level": &p.StudentLevel, "student_status": &p.StudentStatus, "semesters_completed": &p.SemestersCompleted,
		}[column]
	}
	switch to := field(to).(type) {
	case *string:
		copyInto(to, field(from))
	case *bool:
		copyInto(to, field(from))
	case *int:
		copyInto(to, field(from))
	}
}

func copyInto[T any](to *T, from any) {
	if value, ok := from.(*T); ok {
		*to = *value
	}
}
