package years

import (
	"slices"
	"strconv"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/groupsd/groupsd/sync/job"
)

// damage is one way in which a feed goes wrong.
type damage struct {
	name, feed string
	// nights is how many more it lasts after its first.
	nights int
	spoil  func(n night, t *table)
	// result is what the feed's job must end with on the last night, or "" if it must go ahead.
	// says must be among that run's reasons, warnings and errors.
	result job.Result
	says   string
	// lags is set if what is served may be out of date though the job goes ahead.
	lags bool
}

// night is what a damage may draw on.
type night struct {
	*testing.T
	*university
	// older and last are the spoilt feed's healthy deliveries of a month ago and of the last good night.
	older, last *table
	// leaver was dismissed as the damage began.
	leaver *person
}

var jobOf = map[string]string{"people": "people", "appointments": "employee", "enrollments": "course"}

func stop(n night, t *table)      { *t = *n.last }
func redeliver(n night, t *table) { *t = *n.older }
func thin(_ night, t *table)      { t.rows = t.rows[:len(t.rows)/4] }

// rewrite changes each cell of a column.
func (t *table) rewrite(column string, change func(cell string) string) {
	at := t.column(column)
	for _, row := range t.rows[1:] {
		row[at] = change(row[at])
	}
}

func (t *table) fill(column, text string) { t.rewrite(column, func(string) string { return text }) }

// spoilCell changes a cell in each of someone's rows.
func (t *table) spoilCell(p *person, column, text string) {
	for _, row := range t.rows[1:] {
		if row[t.column("netid")] == p.netid {
			row[t.column(column)] = text
		}
	}
}

// enroll adds a row to the last section of the latest term, which is never frozen.
func (t *table) enroll(netid, role string) {
	t.add(append(slices.Clone(t.rows[len(t.rows)-1][:t.column("netid")]), netid, role)...)
}

var damages = []damage{
	{name: "stopped people", feed: "people", nights: 4, spoil: stop, says: "has its export stopped", lags: true},
	{name: "stopped payroll", feed: "appointments", nights: 4, spoil: stop, says: "has its export stopped", lags: true},
	{name: "older people", feed: "people", spoil: redeliver, result: job.Held, says: "older than the one last applied"},
	{name: "older payroll", feed: "appointments", spoil: redeliver, result: job.Held, says: "older than the one last applied"},
	{name: "older enrollments", feed: "enrollments", spoil: redeliver, result: job.Held, says: "older than the one last applied"},
	{name: "thinned people", feed: "people", spoil: thin, result: job.Held, says: "it would remove"},
	{name: "thinned payroll", feed: "appointments", spoil: func(_ night, t *table) { t.rows = t.rows[:10] }, result: job.Held, says: "it would remove"},
	{name: "everyone on the staff", feed: "people", result: job.Held, says: "it would grow uw_staff", spoil: func(_ night, t *table) {
		t.fill("worker_type", "Staff")
		t.fill("worker_status", "Active")
	}},
	{name: "everyone graduated", feed: "people", result: job.Held, says: "it would remove", spoil: func(_ night, t *table) {
		t.fill("student_status", "Graduated")
	}},
	{name: "swollen section", feed: "enrollments", result: job.Held, says: "the limit for a section", spoil: func(_ night, t *table) {
		for i := range 2000 {
			t.enroll("x"+strconv.Itoa(i), "student")
		}
	}},
	{name: "lost column", feed: "people", result: job.Held, says: "has lost the column title", spoil: func(_ night, t *table) {
		t.rows[0][t.column("title")] = "job"
	}},
	{name: "lost identities", feed: "people", result: job.Held, says: "person_id", spoil: func(_ night, t *table) { t.fill("person_id", "") }},
	{name: "blank codes", feed: "people", result: job.Held, says: "blank in the column suppression", lags: true, spoil: func(_ night, t *table) {
		t.fill("suppression", "")
	}},
	{name: "swapped names", feed: "people", result: job.Held, says: "what was in", spoil: func(_ night, t *table) {
		given, family := t.column("given_name"), t.column("family_name")
		t.rows[0][given], t.rows[0][family] = "family_name", "given_name"
	}},
	{name: "unlisted worker type", feed: "people", result: job.Held, says: "Classified", spoil: func(_ night, t *table) {
		t.rewrite("worker_type", func(cell string) string { return map[string]string{"Staff": "Classified"}[cell] })
	}},
	{name: "unlisted status", feed: "appointments", result: job.Held, says: `"Active"`, spoil: func(_ night, t *table) { t.fill("status", "Active") }},
	{name: "unlisted role", feed: "enrollments", says: `"Teacher" (1)`, spoil: func(n night, t *table) { t.enroll(n.people[1].netid, "Teacher") }},
	{name: "numbers for NetIDs", feed: "enrollments", result: job.Held, says: "the people feed lacks", spoil: func(_ night, t *table) {
		t.rewrite("netid", func(cell string) string { return "9" + cell[1:] })
	}},
	{name: "ignored status", feed: "enrollments", says: "looks like a status", spoil: func(_ night, t *table) {
		for i, row := range t.rows {
			t.rows[i] = append(row, "RE")
		}
		t.rows[0][len(t.rows[0])-1] = "RSTS_CODE"
	}},
	{name: "a leaver's bad cell", feed: "people", nights: 2, says: "semesters_completed", spoil: func(n night, t *table) {
		t.spoilCell(n.leaver, "semesters_completed", "several")
	}},
	{name: "a leaver's bad date", feed: "appointments", nights: 2, says: "begin_date", spoil: func(n night, t *table) {
		t.spoilCell(n.leaver, "begin_date", "soon")
	}},
	{name: "NULL for a NetID", feed: "enrollments", spoil: func(_ night, t *table) { t.enroll("NULL", "student") }},
	{name: "sections without zeros", feed: "enrollments", spoil: func(_ night, t *table) {
		t.rewrite("section", func(cell string) string { return cell[len(cell)-1:] })
	}},
	{name: "dates with offsets", feed: "appointments", spoil: func(_ night, t *table) {
		t.rewrite("end_date", func(cell string) string { return cell + "-07:00" })
	}},
	{name: "a formula with no value", feed: "people", spoil: unsavedFormula, says: "formula", lags: true},
}

// unsavedFormula delivers a workbook in which one hidden person's code was never calculated.
func unsavedFormula(n night, t *table) {
	book, code := excelize.NewFile(), t.column("suppression")
	hidden := slices.IndexFunc(t.rows, func(row []string) bool { return row[code] == "200" })
	check(n.T, book.SetCellFormula("Sheet1", must(excelize.CoordinatesToCellName(code+1, hidden+1)), "100+100"))
	for i, row := range t.rows {
		if i == hidden {
			row = row[:code]
		}
		check(n.T, book.SetSheetRow("Sheet1", "A"+strconv.Itoa(i+1), &row))
	}
	t.workbook = must(book.WriteToBuffer()).Bytes()
	check(n.T, book.Close())
}
