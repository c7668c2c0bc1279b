package people

import (
	_ "embed"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"github.com/groupsd/groupsd/schema"
)

//go:embed affiliations.toml
var builtInCriteria []byte

// classifier gives people their affiliations. It is not safe for concurrent use.
type classifier struct {
	criteria []criterion
	// loose remembers each value as it is compared. A campus has few distinct ones.
	loose map[string]string
}

type criterion struct {
	gives schema.Affiliations
	tests []test
	// anyOf, if not zero, must meet the affiliations found so far; noneOf must not.
	anyOf, noneOf schema.Affiliations
}

type test struct {
	name   string
	column func(*schema.Person) string
	values []string
	negate bool
}

func newClassifier(config Config) (*classifier, error) {
	var table map[string][]Criterion
	if err := toml.Unmarshal(builtInCriteria, &table); err != nil {
		return nil, err
	}
	for name, criteria := range config.Affiliations {
		if _, known := table[name]; !known {
			return nil, fmt.Errorf("affiliations.%s: use one of %s", name, strings.Join(schema.AllAffiliations.Names(), ", "))
		}
		table[name] = criteria
	}
	c := &classifier{loose: map[string]string{}}
	for affiliation, name := range schema.AllAffiliations.Each() {
		for _, source := range table[name] {
			compiled, err := compile(source, affiliation, config.ExtraColumns)
			if err != nil {
				return nil, fmt.Errorf("affiliations.%s: %w", name, err)
			}
			c.criteria = append(c.criteria, compiled)
		}
	}
	return c, nil
}

func compile(source Criterion, gives schema.Affiliations, extra []string) (criterion, error) {
	c := criterion{gives: gives}
	if len(source) == 0 {
		return c, errors.New("an empty criterion would match everyone")
	}
	for _, key := range slices.Sorted(maps.Keys(source)) {
		name, negate := strings.CutPrefix(key, "not_")
		if len(source[key]) == 0 {
			return c, fmt.Errorf("%s lists no values", key)
		}
		if name == "affiliation" {
			set, err := earlierAffiliations(source[key], gives)
			if err != nil {
				return c, err
			}
			if negate {
				c.noneOf = set
			} else {
				c.anyOf = set
			}
			continue
		}
		t := test{name: name, column: columnOf(name, extra), negate: negate}
		if t.column == nil {
			return c, fmt.Errorf("%q is not a column that a criterion can test; a site's own must be in extra_columns", name)
		}
		for _, value := range source[key] {
			if flagColumns[name] != nil && value != "Y" && value != "N" {
				return c, fmt.Errorf("%s is Y or N, never %q", name, value)
			}
			t.values = append(t.values, schema.FoldLoosely(value))
		}
		c.tests = append(c.tests, t)
	}
	return c, nil
}

func earlierAffiliations(names []string, before schema.Affiliations) (set schema.Affiliations, err error) {
	earlier := (before - 1).Names()
	for _, name := range names {
		at := slices.Index(earlier, name)
		if at < 0 {
			return 0, fmt.Errorf("affiliation %q is not one of those that come earlier: %q", name, earlier)
		}
		set |= 1 << at
	}
	return set, nil
}

var textColumns = map[string]func(*schema.Person) string{
	"netid_type":          func(p *schema.Person) string { return p.Type },
	"title":               func(p *schema.Person) string { return p.Title },
	"department":          func(p *schema.Person) string { return p.Department },
	"worker_type":         func(p *schema.Person) string { return p.WorkerType },
	"worker_status":       func(p *schema.Person) string { return p.WorkerStatus },
	"sponsored":           func(p *schema.Person) string { return p.Sponsored },
	"student_level":       func(p *schema.Person) string { return p.StudentLevel },
	"student_status":      func(p *schema.Person) string { return p.StudentStatus },
	"semesters_completed": func(p *schema.Person) string { return strconv.Itoa(p.SemestersCompleted) },
}

var flagColumns = map[string]func(*schema.Person) bool{
	"contingent":           func(p *schema.Person) bool { return p.Contingent },
	"retired":              func(p *schema.Person) bool { return p.Retired },
	"academic_appointment": func(p *schema.Person) bool { return p.AcademicAppointment },
	"academic_affiliate":   func(p *schema.Person) bool { return p.AcademicAffiliate },
}

func columnOf(name string, extra []string) func(*schema.Person) string {
	if flag := flagColumns[name]; flag != nil {
		return func(p *schema.Person) string {
			if flag(p) {
				return "Y"
			}
			return "N"
		}
	}
	if slices.Contains(extra, name) {
		return func(p *schema.Person) string { return p.Extra.Get(name) }
	}
	return textColumns[name]
}

func (c *classifier) fold(value string) string {
	loose, ok := c.loose[value]
	if !ok {
		loose = schema.FoldLoosely(value)
		c.loose[value] = loose
	}
	return loose
}

// affiliations returns those that a row gives whatever its unreadable columns hold, and those that it might give.
func (c *classifier) affiliations(p *schema.Person, unreadable []string) (sure, possible schema.Affiliations) {
	unknown := func(t test) bool { return slices.Contains(unreadable, t.name) }
	fails := func(t test) bool { return !unknown(t) && slices.Contains(t.values, c.fold(t.column(p))) == t.negate }
	for _, k := range c.criteria {
		if sure&(k.gives|k.noneOf) != 0 || k.anyOf != 0 && possible&k.anyOf == 0 || slices.ContainsFunc(k.tests, fails) {
			continue
		}
		if possible&k.noneOf == 0 && (k.anyOf == 0 || sure&k.anyOf != 0) && !slices.ContainsFunc(k.tests, unknown) {
			sure |= k.gives
		}
		possible |= k.gives
	}
	return sure, possible
}
