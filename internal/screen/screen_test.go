package screen_test

import (
	"fmt"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/groupsd/groupsd/internal/screen"
	"github.com/groupsd/groupsd/schema/workforce"
)

var today = time.Date(2026, time.June, 1, 0, 0, 0, 0, time.UTC)

func nameOf(i int) (given, family string) {
	return "Ann" + string(rune('a'+i%26)), "Ng" + string(rune('a'+i/26))
}

// classOf screens one column. Each person has two rows, as in a payroll.
func classOf(column string, people int, value func(i int) string) workforce.Class {
	var rows [][]string
	for i := range people {
		given, family := nameOf(i)
		row := []string{"1", strconv.Itoa(40_000_000 + i), family + ", " + given, value(i)}
		rows = append(rows, row, row)
	}
	columns := append(workforce.Standard()[:3], workforce.Column{Name: column})
	return screen.Columns(columns, rows, today)[workforce.ColumnKey(column)].Class
}

func numbered(format string) func(int) string {
	return func(i int) string { return fmt.Sprintf(format, i) }
}

func dated(layout string, newest, years int) func(int) string {
	return func(i int) string { return today.AddDate(-newest-i%years, 0, -i).Format(layout) }
}

func TestNamesAlone(t *testing.T) {
	for want, columns := range map[workforce.Class]string{
		workforce.Secure: `social_security ss soc_sec_num national_id tax_id spbpers_ssn birthday mobile_number home_phone_number
			email_work primary_home_address zip_code bank_account drivers_license`,
		workforce.Identifying: `pers_no emplid worker user_name legal_name_last_name preferred_name_in_general_display_format supervisor manager_id`,
		workforce.Open: `job_class annual_salary fte hire_date agency_name worker_type employee_group personnel_area manager_level
			social_security_tax phone_allowance gross_pay business_unit mail_stop 401`,
	} {
		for column := range strings.FieldsSeq(columns) {
			if got := classOf(column, 1, func(int) string { return "" }); got != want {
				t.Errorf("%s is of class %d, want %d", column, got, want)
			}
		}
	}
}

func TestOneSecureValueProtectsAnyColumn(t *testing.T) {
	for _, value := range []string{
		"900-55-0001", "900 55 0001", "XXX-XX-0001", "was 900-55-0001, corrected", "(206) 555-0101", "206.555.0101", "1-206-555-0101",
		"call 206-555-0101.", "+44 20 7946 0000", "+12065550101", "Ann <ann@example.org>", "12 N Main St, Apt 4", "PO Box 12", "Seattle, WA 98101",
	} {
		if got := classOf("job_class", 200, func(i int) string { return map[bool]string{true: value, false: "Nurse"}[i == 7] }); got != workforce.Secure {
			t.Errorf("%q gives class %d", value, got)
		}
	}
}

func TestValues(t *testing.T) {
	supervisor := func(i int) string { given, family := nameOf(i % 2); return given + " " + family }
	for n, c := range []struct {
		column string
		value  func(int) string
		want   workforce.Class
	}{
		{"x", numbered("900550%03d"), workforce.Secure},
		{"x", numbered("2065550%03d"), workforce.Secure},
		{"x", numbered("900550%03d.0"), workforce.Secure},
		{"x", numbered("2065550%03d.0"), workforce.Secure},
		{"reports_to", func(i int) string { return strconv.Itoa(40_000_000+i%2) + ".0" }, workforce.Identifying},
		{"salary", numbered("51%03d.0"), workforce.Open},
		{"x", numbered("555-0%03d"), workforce.Secure},
		{"x", numbered("%d Cedar Lane"), workforce.Secure},
		{"x", dated(time.DateOnly, 18, 45), workforce.Secure},
		{"x", dated("1/2/06", 18, 45), workforce.Secure},
		{"x", dated("02-Jan-2006", 18, 45), workforce.Secure},
		{"x", dated("20060102", 18, 45), workforce.Secure},
		{"x", dated(time.RFC3339, 18, 45), workforce.Secure},
		{"x", numbered("K%d"), workforce.Identifying},
		{"x", numbered("ab%02d"), workforce.Identifying},
		{"position", numbered("70000%03d"), workforce.Identifying},
		{"reports_to", supervisor, workforce.Identifying},
		{"reports_to", func(i int) string { return strconv.Itoa(40_000_000 + i%2) }, workforce.Identifying},
		{"salary", numbered("51%03d"), workforce.Open},
		{"x", numbered("1%03d.50"), workforce.Open},
		{"fte", func(i int) string { return []string{"0.5", "1", "0.875"}[i%3] }, workforce.Open},
		{"hire_date", dated(time.DateOnly, 0, 35), workforce.Open},
		{"x", dated("1/2/2006", 0, 35), workforce.Open},
		{"x", func(i int) string { return []string{"1900-01-01", "9999-12-31"}[i%2] }, workforce.Open},
		{"x", func(i int) string { return fmt.Sprint(1_000_000_000 + i%3) }, workforce.Open},
		{"job_class", func(i int) string { return fmt.Sprintf("Engineer %d Right of Way", i%20) }, workforce.Open},
	} {
		for _, people := range []int{8, 300} {
			if got := classOf(c.column, people, c.value); got != c.want {
				t.Errorf("case %d: %s with %d values like %q is of class %d, want %d", n, c.column, people, c.value(1), got, c.want)
			}
		}
	}
}

func TestManyPeopleOutweighAnOrdinaryName(t *testing.T) {
	for column, value := range map[string]func(int) string{"job_code": numbered("K%d"), "hire_date": dated(time.DateOnly, 18, 45)} {
		if few, many := classOf(column, 8, value), classOf(column, 300, value); few != workforce.Open || many == workforce.Open {
			t.Errorf("%s is of class %d among few, and %d among many", column, few, many)
		}
	}
}

func TestThePolicysColumnsCannotBeOpened(t *testing.T) {
	config := workforce.DefaultConfig()
	config.Secure = []string{"pay"}
	for column, allowed := range map[string]bool{"ssn": false, "Last Name": false, "pay": false, "office_phone": true} {
		if config.Open = []string{column}; (config.Validate() == nil) != allowed {
			t.Errorf("opening %s: %v", column, config.Validate())
		}
	}
}
