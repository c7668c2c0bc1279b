package rule

import (
	"strings"
	"testing"

	"github.com/groupsd/groupsd/schema"
)

func TestRules(t *testing.T) {
	person := &schema.Person{NetID: "ann", Department: "Physics", SemestersCompleted: 3, Affiliations: schema.Staff, Extra: schema.Columns("").With("campus", "Tacoma")}
	for source, want := range map[string]string{
		`department == "Physics" && !retired`:                "true",
		`"staff" in affiliations && semesters_completed > 3`: "false",
		`column("campus") == "Tacoma"`:                       "true",
		`faculty_of == "Physics"`:                            "unknown name faculty_of",
		`department`:                                         "expected bool",
		`now().Year() > 2000`:                                "not valid",
		`len(map(1..100000, # + semesters_completed)) > 0`:   "memory budget",
		`owners[0] == "x"`:                                   "fails for ann",
		`title == "` + strings.Repeat("x", MaxLength) + `"`:  "longer than",
	} {
		matches := false
		rule, err := Compile(source)
		if err == nil {
			matches, err = rule.Matches(person)
		}
		got := map[bool]string{true: "true", false: "false"}[matches]
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, want) {
			t.Errorf("%.60s gives %.200s, want %s", source, got, want)
		}
	}
}
