package workforce_test

import (
	"testing"

	vocabulary "github.com/groupsd/groupsd/schema/workforce"
	"github.com/groupsd/groupsd/sync/job"
)

func TestComputedColumnsShareTheirProtection(t *testing.T) {
	s := newSite(t)
	s.write("payroll", "business_area,personnel_number,one,two,ssn,unit\n1,7,Ann,Lee,900-55-0001,Art\n")
	s.feeds.Compute = map[string]map[string]string{"workforce/payroll": {
		"employee_name": `one + " " + two`, "tail": "ssn[7:]", "label": "unit + tail", "short": "unit[:1]",
	}}
	s.sync(job.Applied)
	want := map[string]vocabulary.Class{
		"one": s.config.ClassOf("employee_name"), "two": s.config.ClassOf("employee_name"),
		"tail": s.config.ClassOf("ssn"), "label": s.config.ClassOf("ssn"), "unit": vocabulary.Open, "short": vocabulary.Open,
	}
	set, _ := s.payroll()
	for _, column := range set.Columns {
		if class, listed := want[column.Name]; listed && class != column.Class {
			t.Errorf("%s has the class %v, want %v", column.Name, column.Class, class)
		}
		delete(want, column.Name)
	}
	if len(want) > 0 {
		t.Errorf("missing: %v", want)
	}
}
