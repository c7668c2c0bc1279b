package workforce_test

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	vocabulary "github.com/groupsd/groupsd/schema/workforce"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/store/records"
	"github.com/groupsd/groupsd/sync/feed"
	"github.com/groupsd/groupsd/sync/job"
	"github.com/groupsd/groupsd/sync/workforce"
)

const header = "business_area,personnel_number,employee_name,"

type site struct {
	t      *testing.T
	dir    string
	store  *store.Store
	config vocabulary.Config
	feeds  feed.Config
}

func newSite(t *testing.T) *site {
	s := &site{t: t, dir: t.TempDir(), config: vocabulary.DefaultConfig(), feeds: feed.DefaultConfig()}
	var err error
	s.store, err = store.Create(filepath.Join(s.dir, "db"), store.Options{})
	s.must(err)
	t.Cleanup(func() { s.must(s.store.Close()) })
	s.must(os.Mkdir(filepath.Join(s.dir, "workforce"), 0o700))
	return s
}

func (s *site) must(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatal(err)
	}
}

func (s *site) key() records.KeyFile { return records.KeyFile(filepath.Join(s.dir, "key")) }

func (s *site) write(universe, text string) {
	s.must(os.WriteFile(filepath.Join(s.dir, "workforce", universe+".csv"), []byte(text), 0o600))
}

func (s *site) sync(want job.Result) *job.Report {
	s.t.Helper()
	runner := job.Runner{Store: s.store, Source: feed.Folder(s.dir, s.feeds), Feeds: s.feeds, Guards: job.DefaultGuards(), Zone: time.UTC}
	report := runner.Run(s.t.Context(), []job.Job{workforce.New(s.config, s.key())}, job.Options{})[0]
	if report.Result != want {
		s.t.Fatalf("want %s, got %+v", want, report)
	}
	return report
}

func (s *site) approve() {
	s.t.Helper()
	_, err := job.Approve(s.t.Context(), s.store, "workforce", "", store.Author{})
	s.must(err)
}

func (s *site) payroll() (*records.Set, string) {
	set, err := records.Load(s.store.Snapshot(), "payroll")
	s.must(err)
	key, err := s.key().ReadOrMake(s.store.Snapshot())
	s.must(err)
	var rows []string
	for i := range set.Records {
		values, err := set.Reveal(key, &set.Records[i])
		s.must(err)
		rows = append(rows, strings.Join(values, "|"))
	}
	slices.Sort(rows)
	return set, strings.Join(rows, " ")
}

func workers(n int, last string) string {
	text := header + "ssn,pay\n"
	for i := range n {
		text += fmt.Sprintf("1,%d,Worker %[1]d,900-55-%04[1]d,%s\n", i, last)
	}
	return text
}

func TestValuesAsSpreadsheetsWriteThem(t *testing.T) {
	const want = "1050|7|Ann|1980-02-03|2020-01-13|1234.50 1050|8|Bo|1970-04-05|2021-03-04|-12.00"
	for _, text := range []string{
		header + "date_of_birth,hire_date,pay\n1050,7,Ann,1980-02-03,2020-01-13,1234.50\n1050,8,Bo,1970-04-05,2021-03-04,-12.00\n1050,8,Bo,1970-04-05,2021-03-04,-12.00\n",
		header + "Pay,Hire Date,Date Of Birth\n1050.0,7.0,Ann,\"$1,234.50\",1/13/2020,2/3/1980\n\"1,050\",8,Bo,($12.00),3/4/2021,4/5/1970\n",
		header + "date_of_birth,hire_date,pay\n-,-,,,,USD\n1050,7,Ann,1980-02-03,2020-01-13,１２３４.５０\n1050,8,Bo,1970-04-05,2021-03-04,-12.00\n",
		strings.ReplaceAll(header, ",", ";") + "dateOfBirth;hireDate;pay\n1050;7;Ann;03.02.1980;13.01.2020;1.234,50\n1050;8;Bo;05.04.1970;04.03.2021;-12,00\n",
	} {
		s := newSite(t)
		s.write("payroll", text)
		s.sync(job.Applied)
		if set, got := s.payroll(); got != want || set.Columns[5].Kind != vocabulary.Number {
			t.Errorf("%s\ngave %s in %v", text, got, set.Columns)
		}
		s.sync(job.Unchanged)
	}
}

func TestExponentsAreNumbersButCodesAreNot(t *testing.T) {
	s := newSite(t)
	s.write("payroll", header+"pay\n1,1,Ann,4.3215E+03\n1,2,Bo,12E3\n1,2.00001E+07,Cy,1\n")
	report := s.sync(job.Applied)
	if _, got := s.payroll(); got != "1|1|Ann|4321.5 1|2|Bo|12E3" || report.Feeds[0].Invalid != 1 {
		t.Error(got, report.Feeds)
	}
}

func TestAnInvalidRowCostsNobodyTheirRecords(t *testing.T) {
	s := newSite(t)
	s.write("payroll", header+"date_of_birth,pay\n1,1,Ann,,5\n1,2,Bo,,5\n1,3,Cy,,5\n1,4,Di,,5\n1,5,Ed,,5\n")
	s.sync(job.Applied)
	s.write("payroll", header+"date_of_birth,pay\n1,1,Ann,1980-77-77,6\n1,,Bo,,6\n1,3,Cy,x,1980-77-77,6\n1,4,Di,,6\n")
	report := s.sync(job.Applied)
	if _, got := s.payroll(); got != "1|1|Ann||5 1|2|Bo||5 1|3|Cy||5 1|4|Di||6" {
		t.Error(got)
	}
	if text := fmt.Sprint(report); report.Records != (job.Tally{Before: 5, Changed: 1, Removed: 1}) || report.Feeds[0].Invalid != 3 || strings.Contains(text, "77-77") {
		t.Error(text)
	}
}

func TestGuards(t *testing.T) {
	s := newSite(t)
	s.write("headcount", workers(400, "1"))
	s.write("payroll", workers(25, "1"))
	s.sync(job.Applied)
	s.write("headcount", workers(400, "2"))
	s.sync(job.Applied) // a rise for all removes nobody
	s.write("payroll", workers(0, ""))
	if report := s.sync(job.Held); !strings.Contains(fmt.Sprint(report.Reasons), "25 of 25 records from payroll") {
		t.Error(report.Reasons)
	}
	s.must(os.Remove(filepath.Join(s.dir, "workforce", "payroll.csv")))
	if report := s.sync(job.Failed); !strings.Contains(report.Error, "payroll.csv is missing") {
		t.Error(report.Error)
	}
}

func TestSecureValuesAreNeverStoredInClear(t *testing.T) {
	s := newSite(t)
	s.config.Secure = []string{"pay"}
	s.write("payroll", workers(100, "first-secret"))
	s.write("quota", header+"Social Security Number\n1,1,Ann,900-55-9999\n")
	s.sync(job.Applied)
	s.write("payroll", workers(50, "second-secret"))
	if first, again := s.sync(job.Held), s.sync(job.Held); first.HoldID != again.HoldID {
		t.Error("one change has two hold IDs")
	}
	review, err := job.Show(t.Context(), s.store, "workforce")
	s.must(err)
	shown, err := json.Marshal(review)
	s.must(err)
	// A held change is compressed, so the database's bytes would not show its values.
	held, _, err := store.NewArchive[store.ChangeSet]("job-held-change").Get(s.store, "workforce")
	s.must(err)
	for _, row := range held.Rows {
		shown = append(shown, row.Value...)
	}
	_, err = job.Approve(t.Context(), s.store, "workforce", "", store.Author{})
	s.must(err)
	db, err := os.ReadFile(filepath.Join(s.dir, "db"))
	s.must(err)
	if all := string(shown) + string(db); !strings.Contains(string(shown), "Worker 7") || strings.Contains(all, "-secret") || strings.Contains(all, "900-55") {
		t.Error("the hold was not read, or a secure value stands in clear")
	}
	if _, got := s.payroll(); !strings.Contains(got, "1|7|Worker 7|900-55-0007|second-secret") {
		t.Error(got)
	}

	s.must(os.WriteFile(string(s.key()), []byte(strings.Repeat("0f", 32)), 0o600))
	if report := s.sync(job.Failed); !strings.Contains(report.Error, records.ErrWrongKey.Error()) {
		t.Error(report.Error)
	}
}

func TestColumnsBecomeAttributes(t *testing.T) {
	s := newSite(t)
	s.write("payroll", header+"Job Class,401k,objectClass,title,Año,step\n1,1,Ann,a,1,c,d,0.5,9\n1,2,Bo,a,n/a,c,d,1,10\n")
	s.sync(job.Applied)
	set, _ := s.payroll()
	got := ""
	for _, column := range set.Columns[3:] {
		attr, err := column.AttributeType()
		s.must(err)
		got += attr.Name + ":" + [...]string{"blank", "text", "integer", "number"}[column.Kind] + " "
	}
	if want := "workforce401k:number ano:number jobClass:text workforceObjectClass:text step:integer title:text "; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestRenamedHeaderLaysNothingOpen(t *testing.T) {
	s := newSite(t)
	load := func(columns string, want job.Result) []string {
		s.write("payroll", header+columns+"\n1,1,Ann,900-55-0001,A\n")
		return s.sync(want).Reasons
	}
	// Any renamed column is held, as a lost one. These must be held for nothing else.
	rename := func(columns string) {
		for _, reason := range load(columns, job.Held) {
			if !strings.Contains(reason, "has lost the column") {
				t.Error(reason)
			}
		}
		s.approve()
	}
	load("ssn,first_name", job.Applied)
	rename("Employee SSN,Emp First Name")
	if set, _ := s.payroll(); set.Columns[3].Class != vocabulary.Identifying || set.Columns[4].Class != vocabulary.Secure {
		t.Errorf("columns %v", set.Columns)
	}
	for columns, reason := range map[string]string{
		"emp_first_name,ref": "employee_ssn and gains ref", "emp_first_name,badge": "employee_ssn and gains badge",
		"employee_ssn,known_as": "emp_first_name and gains known_as",
	} {
		if got := load(columns, job.Held); !strings.Contains(fmt.Sprint(got), reason) {
			t.Error(got)
		}
	}
	s.config.Secure = []string{"ref"}
	rename("emp_first_name,ref")
}

func TestPersonalHeadersAreProtected(t *testing.T) {
	s := newSite(t)
	s.write("payroll", header+"Home Address 2,Address Line 1,SSN Last 4,Mobile,Preferred Name,Supervisor Name,Emergency Phone,Agency Name,Step 2\n"+
		"1,5,Ann,a,b,1234,c,d,e,f,g,2\n")
	warnings := s.sync(job.Applied).Warnings
	if len(warnings) != 2 || !strings.Contains(warnings[0], "emergency_phone is protected as secure") || !strings.Contains(warnings[1], "supervisor_name is protected as identifying") {
		t.Errorf("the warnings are %q", warnings)
	}
	want := map[string]vocabulary.Class{
		"home_address_2": vocabulary.Secure, "address_line_1": vocabulary.Secure, "ssn_last_4": vocabulary.Secure, "mobile": vocabulary.Secure,
		"preferred_name": vocabulary.Identifying, "personnel_number": vocabulary.Identifying, "employee_name": vocabulary.Identifying,
		"emergency_phone": vocabulary.Secure, "supervisor_name": vocabulary.Identifying,
	}
	stored, _ := s.payroll()
	for _, column := range stored.Columns {
		if column.Class != want[column.Name] {
			t.Errorf("%s is of class %v, want %v", column.Name, column.Class, want[column.Name])
		}
	}
	if again := s.sync(job.Unchanged).Warnings; !slices.Equal(again, warnings) {
		t.Errorf("the next run warns %q", again)
	}
}

func (s *site) wantClass(when, column string, want vocabulary.Class) {
	s.t.Helper()
	set, _ := s.payroll()
	if i := slices.IndexFunc(set.Columns, func(c vocabulary.Column) bool { return c.Name == column }); i < 0 || set.Columns[i].Class != want {
		s.t.Errorf("%s, %s is not of class %d: %v", when, column, want, set.Columns)
	}
}

func TestAColumnStaysProtectedUntilItIsMarkedOpen(t *testing.T) {
	s := newSite(t)
	night := func(when, value string, want vocabulary.Class, warned bool) {
		t.Helper()
		s.write("payroll", header+"ref\n1,1,Ann,"+value+"\n")
		warnings := fmt.Sprint(s.sync(job.Applied).Warnings)
		s.wantClass(when, "ref", want)
		if strings.Contains(warnings, "ref is protected as secure, since a value looks like a social security number") != warned || strings.Contains(warnings, "900-55") {
			t.Errorf("%s, the warnings are %s", when, warnings)
		}
	}
	night("at first", "a", vocabulary.Open, false)
	night("with an SSN", "900-55-0001", vocabulary.Secure, true)
	night("on a harmless night", "b", vocabulary.Secure, true)
	s.write("payroll", header+"\n1,1,Ann,\n")
	s.sync(job.Held)
	s.approve()
	night("after a night without it", "c", vocabulary.Secure, true)
	s.change(func(c *store.ChangeSet) error { return records.DiscardSecure(s.store.Snapshot(), c) })
	night("after secure data was discarded", "d", vocabulary.Secure, true)
	s.config.Open = []string{"Ref"}
	night("marked open", "900-55-0002", vocabulary.Open, false)
	s.config.Open = nil
	night("with the mark removed", "e", vocabulary.Secure, true)
}

func (s *site) change(fill func(*store.ChangeSet) error) {
	s.t.Helper()
	_, err := s.store.Update(s.t.Context(), func(*store.Snapshot) (*store.ChangeSet, error) {
		c := &store.ChangeSet{}
		return c, fill(c)
	})
	s.must(err)
}

func TestFindingsReachOtherUniversesAndUnscreenedRecords(t *testing.T) {
	s := newSite(t)
	s.change(func(c *store.ChangeSet) error {
		columns := append(vocabulary.Standard()[:3], vocabulary.Column{Name: "old"})
		unscreened := records.Build(s.store.Snapshot(), nil, "payroll", columns, [][]string{{"1", "1", "Ann", "900-55-0001"}})
		return (&records.Set{Universe: "payroll"}).Replace(c, unscreened)
	})
	s.write("payroll", header+"old,shared\n1,1,Ann,a,b\n")
	s.write("staffing", header+"shared\n1,1,Ann,ann@example.org\n")
	s.sync(job.Applied)
	s.wantClass("having held an SSN", "old", vocabulary.Secure)
	s.wantClass("holding an address elsewhere", "shared", vocabulary.Secure)
	s.sync(job.Unchanged)
}

func TestLostHeaderQuotesNoCell(t *testing.T) {
	s := newSite(t)
	s.write("payroll", "1,7,Ann,5550101,5550101\n")
	if failure := s.sync(job.Failed).Error; strings.Contains(failure, "5550101") || !strings.Contains(failure, "lacks the required column") {
		t.Error(failure)
	}
}

func TestEveryMarkThatNamesNoColumnIsReported(t *testing.T) {
	s := newSite(t)
	s.config.Identifying, s.config.Secure, s.config.Open, s.config.Text = []string{"aa"}, []string{"bb"}, []string{"cc", "Ref"}, []string{"dd"}
	s.write("payroll", header+"ref\n1,1,Ann,a\n")
	warnings := s.sync(job.Applied).Warnings
	for i, name := range []string{"aa", "bb", "cc", "dd"} {
		if len(warnings) != 4 || !strings.Contains(warnings[i], "no feed has the column "+name) {
			t.Fatalf("the warnings are %q", warnings)
		}
	}
}
