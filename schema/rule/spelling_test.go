package rule

import (
	"strings"
	"testing"

	"github.com/groupsd/groupsd/schema"
)

func TestColumnMustBeKept(t *testing.T) {
	person := &schema.Person{NetID: "ann", Extra: schema.Columns("").With("campus", "Tacoma").With("wing", "")}
	for source, known := range map[string]bool{
		`column("campus") == "Tacoma"`: true,
		`column("wing") == ""`:         true,
		`column("campos") != "Tacoma"`: false,
	} {
		r, err := Compile(source)
		if err != nil {
			t.Fatal(err)
		}
		matches, err := r.Matches(person)
		if refused := err != nil && strings.Contains(err.Error(), "extra_columns"); matches != known || refused == known {
			t.Errorf("%s gives %v, %v", source, matches, err)
		}
	}
}

func TestAffiliationMustExist(t *testing.T) {
	if _, err := Compile(`"student" in affiliations && "students" not in owners`); err != nil {
		t.Error(err)
	}
	for _, source := range []string{`"students" in affiliations`, `retired || "Staff" not in affiliations`} {
		if _, err := Compile(source); err == nil || !strings.Contains(err.Error(), "is not an affiliation") {
			t.Errorf("%s gives %v", source, err)
		}
	}
}
