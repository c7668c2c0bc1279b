package campus

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"

	"github.com/groupsd/groupsd/schema/workforce"
)

// What the workforce records of every campus have.
const (
	// ExampleArea is one of the four business areas.
	ExampleArea = "3600"
	// ExampleJob is a job class that one person has in each area.
	ExampleJob = "Chief of Staff"
)

var (
	areas      = []string{ExampleArea, "1050", "2250", "4050"}
	jobClasses = []string{"Analyst", "Custodian", "Engineer", "Fiscal Specialist", "Nurse", "Office Assistant", "Program Manager"}
)

// WriteWorkforce writes or replaces the feed of every universe, in dir/workforce.
// It has one worker for every ten people. Social security numbers start with 9,
// which no real one does.
func WriteWorkforce(dir string, o Options) error {
	c, err := newCampus(o)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Join(dir, "workforce"), 0o700); err != nil {
		return err
	}
	for _, u := range workforce.Universes() {
		if err := writeFeed(filepath.Join(dir, u.Feed()+".csv"), func(row rowWriter) { c.writeUniverse(row, u) }); err != nil {
			return err
		}
	}
	return nil
}

func (c *campus) writeUniverse(row rowWriter, u workforce.Universe) {
	own := ownColumns[u]
	row("business_area", "personnel_number", "employee_name", "date_of_birth", "email", "home_address", "phone", "ssn", "job_class", own.names[0], own.names[1])
	for i := range c.People / 10 {
		netid, given, family := c.name(i, stays)
		d := c.dice(aboutWork, i, 0)
		job, born := pick(&d, jobClasses), c.Today.AddDate(-20, 0, -d.below(45*365))
		if i < len(areas) {
			job = ExampleJob
		}
		person := []string{areas[i%len(areas)], strconv.Itoa(20_000_001 + i), family + ", " + given, born.Format("2006-01-02"), netid + "@example.org",
			fmt.Sprintf("%d Example Street", 1+d.below(9999)), fmt.Sprintf("%s-555-01%02d", pick(&d, areaCodes), d.below(100)),
			fmt.Sprintf("9%02d-00-%04d", i/10000%100, i%10000), job}
		for n := range own.rows(i) {
			first, second := own.values(&d, n)
			row(append(person, first, second)...)
		}
	}
}

// ownColumns holds what sets each universe apart: two columns, and how many rows worker i has.
var ownColumns = map[workforce.Universe]struct {
	names  [2]string
	rows   func(i int) int
	values func(d *dice, row int) (string, string)
}{
	"afrs": {[2]string{"fund", "amount"}, always(1), func(d *dice, _ int) (string, string) {
		return pick(d, []string{"001", "149", "505"}), money(d, 900, 14_000)
	}},
	"grievance": {[2]string{"issue", "step"}, func(i int) int { return max(0, 1-i%5) }, func(d *dice, _ int) (string, string) {
		return pick(d, []string{"Leave", "Overtime", "Safety"}), strconv.Itoa(1 + d.below(4))
	}},
	"headcount": {[2]string{"fte", "annual_salary"}, always(1), func(d *dice, _ int) (string, string) {
		return pick(d, []string{"0.5", "0.75", "1", "1"}), strconv.Itoa(40_000 + 100*d.below(900))
	}},
	"payroll": {[2]string{"pay_period", "gross_pay"}, always(2), func(d *dice, row int) (string, string) {
		return strconv.Itoa(row + 1), money(d, 800, 6000)
	}},
	"quota": {[2]string{"leave_type", "balance_hours"}, always(2), func(d *dice, row int) (string, string) {
		return []string{"Sick", "Vacation"}[row], strconv.Itoa(d.below(240))
	}},
	"staffing": {[2]string{"position", "work_county"}, always(1), func(d *dice, _ int) (string, string) {
		return strconv.Itoa(70_000_000 + d.below(1_000_000)), pick(d, []string{"King", "Pierce", "Spokane", "Thurston"})
	}},
	"time-labor": {[2]string{"pay_period", "hours_worked"}, always(2), func(d *dice, row int) (string, string) {
		return strconv.Itoa(row + 1), strconv.Itoa(40 + d.below(70))
	}},
}

func always(rows int) func(int) int { return func(int) int { return rows } }

func money(d *dice, least, most int) string {
	return fmt.Sprintf("%d.%02d", least+d.below(most-least), d.below(100))
}
