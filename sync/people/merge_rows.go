package people

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/sync/feed"
)

// addRow takes a further row of e's NetID. HR gives one for each job.
func (e *entry) addRow(row *feed.Row, other *entry) {
	if column := e.disagreement(other); column != "" {
		row.Reject(column, fmt.Sprintf("line %d also has %s, with another %s", e.line, e.NetID, column))
		e.doubt.disputed = true
	}
	if !agree(e.id, other.id) {
		e.doubt.otherIDs = append(e.doubt.otherIDs, other.id)
	}
	e.id, e.code = cmp.Or(e.id, other.id), e.code.join(other.code)
	e.invalid = e.invalid || !row.Valid()
	e.doubt.unreadable = append(e.doubt.unreadable, other.doubt.unreadable...)
	e.doubt.possible |= other.doubt.possible
	if e.jobs == nil {
		e.jobs = []schema.Person{e.Person}
	}
	e.jobs = append(e.jobs, other.Person)
}

// disagreement returns a column in which two rows differ on who the person is, or "".
func (e *entry) disagreement(other *entry) string {
	if !agree(e.id, other.id) {
		return idColumn
	}
	for _, c := range [][3]string{
		{"given_name", e.GivenName, other.GivenName}, {"family_name", e.FamilyName, other.FamilyName},
		{"netid_type", e.Type, other.Type}, {"owners", e.Owners, other.Owners},
	} {
		if schema.Fold(c[1]) != schema.Fold(c[2]) && !slices.Contains(e.doubt.unreadable, c[0]) && !slices.Contains(other.doubt.unreadable, c[0]) {
			return c[0]
		}
	}
	return ""
}

// precedence orders a person's rows by the affiliations that they give.
var precedence = []schema.Affiliations{schema.Faculty, schema.Staff, schema.Employee, schema.Student, schema.CampusMember, schema.Affiliate}

func rank(p *schema.Person) int {
	if at := slices.IndexFunc(precedence, func(a schema.Affiliations) bool { return p.Affiliations&a != 0 }); at >= 0 {
		return at
	}
	return len(precedence)
}

// merge makes one person of several rows, whatever their order. The columns of a job
// come from one row, and those of a study from one, so that no rule meets a mixture.
func merge(rows []schema.Person, extra []string) schema.Person {
	slices.SortFunc(rows, func(a, b schema.Person) int {
		if order := rank(&a) - rank(&b); order != 0 {
			return order
		}
		return cmp.Compare(fmt.Sprint(a), fmt.Sprint(b))
	})
	p := rows[0]
	studies := p.Affiliations&schema.Student != 0
	for _, row := range rows[1:] {
		if p.WorkerType+p.WorkerStatus == "" && row.WorkerType+row.WorkerStatus != "" {
			p.WorkerType, p.WorkerStatus, p.Contingent, p.Retired = row.WorkerType, row.WorkerStatus, row.Contingent, row.Retired
			p.Title, p.Department = cmp.Or(p.Title, row.Title), cmp.Or(p.Department, row.Department)
		}
		if current := row.Affiliations&schema.Student != 0; current && !studies || p.StudentLevel+p.StudentStatus == "" {
			p.StudentLevel, p.StudentStatus, studies = row.StudentLevel, row.StudentStatus, current
		}
		p.Mail, p.Phone, p.Address = cmp.Or(p.Mail, row.Mail), cmp.Or(p.Phone, row.Phone), cmp.Or(p.Address, row.Address)
		p.Sponsored, p.SemestersCompleted = cmp.Or(p.Sponsored, row.Sponsored), max(p.SemestersCompleted, row.SemestersCompleted)
		p.AcademicAppointment, p.AcademicAffiliate = p.AcademicAppointment || row.AcademicAppointment, p.AcademicAffiliate || row.AcademicAffiliate
		p.Affiliations |= row.Affiliations
		var columns schema.Columns
		for _, name := range extra {
			columns = columns.With(name, cmp.Or(p.Extra.Get(name), row.Extra.Get(name)))
		}
		p.Extra = columns
	}
	return p
}
