package years

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/groupsd/groupsd/internal/campus"
)

// table is one delivery of a feed. Its first row is the header.
type table struct {
	rows [][]string
	time time.Time
	// workbook, if set, is delivered in place of the rows.
	workbook []byte
}

func (t *table) add(cells ...string) { t.rows = append(t.rows, cells) }

func (t *table) column(name string) int { return slices.Index(t.rows[0], name) }

func (t *table) csv() (text []byte) {
	for _, row := range t.rows {
		for _, cell := range row {
			text = append(append(text, cell...), ',')
		}
		text[len(text)-1] = '\n'
	}
	return text
}

var (
	budgetNumbers = [budgets]string{"060600", "060601", "075700"}
	sectionLabels = [sections]string{"001", "002", "003", "A"}
	titles        = []string{"Analyst", "Clerk", "Engineer", "Librarian", "Nurse"}
)

func (p *person) givenName() string  { return "Given" + strconv.Itoa(p.id%37) }
func (p *person) familyName() string { return "Family" + strconv.Itoa(p.id) }
func (p *person) title() string      { return titles[p.id%len(titles)] }

func date(day time.Time) string { return day.Format(time.DateOnly) }

// feeds returns tonight's healthy feeds by name.
func (u *university) feeds() map[string]*table {
	feeds := map[string]*table{}
	start := func(name, header string) *table {
		feeds[name] = &table{rows: [][]string{strings.Fields(header)}, time: u.today.Add(2 * time.Hour)}
		return feeds[name]
	}
	u.listPeople(start("people", "person_id netid given_name family_name title worker_type worker_status student_level student_status semesters_completed suppression"))
	start("requests", "org_code source affiliation unit_wide").add("256", "apptdeptbdgt", "staff", "Y")
	u.listPayroll(start("budgets", "biennium budget org_code name"), start("appointments", "netid biennium appt_budget ecs_code status begin_date end_date"))
	u.listCourses(start("terms", "year quarter first_day last_day"), start("sections", "year quarter curriculum course_number section title"),
		start("enrollments", "year quarter curriculum course_number section netid role"))
	return feeds
}

// listPeople gives someone who works and studies a row for each.
func (u *university) listPeople(people *table) {
	for _, p := range u.people {
		row := func(workerType, workerStatus, level, status, semesters string) {
			code := "100"
			if p.hidden {
				code = "200"
			}
			people.add(strconv.Itoa(p.id), p.netid, p.givenName(), p.familyName(), p.title(), workerType, workerStatus, level, status, semesters, code)
		}
		if p.staff() {
			row("Staff", "Active", "", "", "")
		} else if !p.left.IsZero() {
			row("Staff", "Terminated", "", "", "")
		}
		if p.student() {
			row("", "", "Undergraduate", "Enrolled", "1")
		} else if p.graduated {
			row("", "", "Undergraduate", "Graduated", "12")
		}
	}
}

// listPayroll changes its habits with each biennium. One time it lists the new one two months
// ahead and keeps the old one for three more. The next time it swaps them overnight.
func (u *university) listPayroll(budgets, appointments *table) {
	first, last := bienniumOf(u.today), bienniumOf(u.today)
	if early := bienniumOf(u.today.AddDate(0, 0, 60)); early%4 == 1 {
		first, last = bienniumOf(u.today.AddDate(0, 0, -90)), early
	}
	for year := first; year <= last; year += 2 {
		biennium, start := strconv.Itoa(year), time.Date(year, time.July, 1, 0, 0, 0, 0, time.UTC)
		for _, number := range budgetNumbers {
			budgets.add(biennium, number, "256", "BUSINESS")
		}
		for _, p := range u.people {
			if p.hired.IsZero() {
				continue
			}
			begin, end := start, start.AddDate(2, 0, 0)
			if p.hired.After(begin) {
				begin = p.hired
			}
			if !p.left.IsZero() && p.left.Before(end) {
				end = p.left
			}
			if begin.Before(end) {
				appointments.add(p.netid, biennium, budgetNumbers[p.budget], "C", "A", date(begin), date(end.AddDate(0, 0, -1)))
			}
		}
	}
}

func (u *university) listCourses(terms, sections, enrollments *table) {
	for _, t := range []campus.Term{campus.CurrentTerm(u.today), campus.NextTerm(u.today)} {
		terms.add(strconv.Itoa(t.Year), t.Quarter, date(t.FirstDay), date(t.LastDay))
	}
	for _, t := range u.terms {
		year := strconv.Itoa(t.Year)
		for i, label := range sectionLabels {
			sections.add(year, t.Quarter, "CSE", "142", label, "PROGRAMMING")
			role := "instructor"
			for _, p := range t.sections[i] {
				enrollments.add(year, t.Quarter, "CSE", "142", label, p.netid, role)
				role = "student"
			}
		}
	}
}

func (t *term) groupID(section int) string {
	return fmt.Sprintf("course_%d%s-cse142%s", t.Year, t.Quarter, strings.ToLower(sectionLabels[section]))
}

func (u *university) budgetGroupID(budget int) string {
	return fmt.Sprintf("uw_org_256_apptdeptbdgt_%d_%s_staff", bienniumOf(u.today), budgetNumbers[budget])
}
