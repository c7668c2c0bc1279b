// Package employee is the job that keeps the employee groups that units have
// requested, by budget and biennium.
package employee

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/sync/feed"
	"github.com/groupsd/groupsd/sync/job"
)

var (
	budgetsFeed  = feed.Spec{Feed: "budgets", Required: []string{"biennium", "budget", "org_code", "name"}, Optional: []string{"org_name"}}
	requestsFeed = feed.Spec{Feed: "requests", Required: []string{"org_code", "source"}, Optional: []string{"budget", "affiliation", "faculty_only", "unit_wide"}}

	appointmentsFeed = feed.Spec{
		Feed:     "appointments",
		Required: []string{"netid", "biennium", "appt_budget", "ecs_code", "status", "begin_date", "end_date"},
		Optional: []string{"dist_budget", "home_budget"},
		Dates:    []string{"begin_date", "end_date"},
	}
)

// New returns the employee job.
func New(site *schema.Site, config Config) job.Job { return employeeJob{site, config} }

type employeeJob struct {
	site   *schema.Site
	config Config
}

func (employeeJob) Name() string { return "employee" }
func (employeeJob) Feeds() []string {
	return []string{budgetsFeed.Feed, requestsFeed.Feed, appointmentsFeed.Feed}
}

// payroll is the feeds as they were read.
type payroll struct {
	employeeJob
	today   time.Time
	classes map[string]class
	// statuses tells, of each that the settings list, whether it counts.
	statuses map[string]bool

	budgets map[string][]budget // by unit
	wanted  map[name]*wanted
	order   []name
	// spared holds the groups that invalid budgets and requests may stand for.
	spared map[pattern]bool
	// guessedOrgs come from rows whose cells may have slipped.
	guessedOrgs []string

	roll    job.Roll
	rosters map[rosterKey][]job.Person
	// lapsed has a key for each roster of the last biennium that any row names, with those whose appointment ran out with it.
	lapsed map[rosterKey][]job.Person
	doubts job.Doubts
	// serving holds the person of each appointment that counts today.
	serving []job.Person
	// columns are those that the appointments have; nil if there is no row.
	columns []string
	// file is what messages call the appointments.
	file string
	time time.Time // when the appointments' NetIDs were true

	warnings                            []string
	oldBudgets, nameless, otherCodeRows int
	otherCodes, otherStatuses           job.Unmatched
}

type budget struct {
	biennium               biennium
	number, name, unitName string
}

// wanted is a group that a request covers.
type wanted struct {
	unit string
	// budgets are those that a unit-wide group covers.
	budgets     map[biennium][]string
	budgetName  string
	facultyOnly bool
	at          feed.Problem
	contested   bool
}

// pattern matches the groups of a unit and a budget. An empty part matches all.
type pattern struct{ org, budget string }

func (j employeeJob) Read(ctx context.Context, feeds *feed.Reader, today time.Time) (job.Planner, error) {
	p := &payroll{
		employeeJob: j, today: today, classes: j.config.classes(), statuses: j.config.statuses(),
		budgets: map[string][]budget{}, wanted: map[name]*wanted{}, spared: map[pattern]bool{},
		rosters: map[rosterKey][]job.Person{}, lapsed: map[rosterKey][]job.Person{},
	}
	if _, err := feeds.Read(ctx, budgetsFeed, p.takeBudget); err != nil {
		return nil, err
	}
	if _, err := feeds.Read(ctx, requestsFeed, p.takeRequest); err != nil {
		return nil, err
	}
	read, err := feeds.Read(ctx, appointmentsFeed, p.takeAppointment)
	p.file, p.time = read.Name, read.NetIDTime
	return p.plan, err
}

// maxUnit keeps every ID within its limit, beside an institution stem of usual length.
const maxUnit = 40

// readUnit returns an organisation code in lower case, and a number with three digits.
func readUnit(row *feed.Row) string {
	text := row.Key("org_code")
	if n, err := feed.ParseWhole(text); err == nil {
		return fmt.Sprintf("%03d", n)
	}
	if len(schema.Component(text)) > maxUnit {
		row.RejectValue("org_code", "is too long for a group ID")
		return ""
	}
	return strings.ToLower(text)
}

func (p *payroll) spare(row *feed.Row, unit, number string) {
	org := schema.Component(unit)
	if row.Misshapen() {
		number, p.guessedOrgs = "", append(p.guessedOrgs, org)
	}
	p.spared[pattern{org, number}] = true
}

func (p *payroll) takeBudget(row *feed.Row) {
	row.Key("budget")
	b := budget{readBiennium(row), row.Digits("budget", p.config.BudgetDigits), row.Text("name"), row.Text("org_name")}
	unit := readUnit(row)
	switch {
	case !row.Valid():
		p.spare(row, unit, b.number)
	case b.biennium.expired(p.today):
		p.oldBudgets++
	default:
		p.budgets[unit] = append(p.budgets[unit], b)
	}
}

// request is a unit's wish for groups. An empty budget stands for all of the unit's.
type request struct {
	unit, source, budget  string
	classes               []class
	facultyOnly, unitWide bool
	at                    feed.Problem
}

// classesOf returns the class with a name, all for no name, and otherwise nil.
func classesOf(affiliation string) []class {
	if affiliation == "" {
		return allClasses
	}
	if k := slices.Index(classNames, affiliation); k >= 0 {
		return []class{class(k)}
	}
	return nil
}

func (p *payroll) takeRequest(row *feed.Row) {
	r := request{unit: readUnit(row), source: feed.Word(row.Key("source")), at: row.Problem("", "")}
	if _, known := sources[r.source]; !known {
		row.RejectValue("source", "is not a source: use apptdeptbdgt, distbdgt or homedepdbdt")
	}
	r.budget, r.facultyOnly, r.unitWide = row.Digits("budget", p.config.BudgetDigits), row.Flag("faculty_only"), row.Flag("unit_wide")
	if r.classes = classesOf(feed.Word(row.Code("affiliation"))); r.classes == nil {
		row.RejectValue("affiliation", "is not faculty, staff or studemp")
	}
	if !row.Valid() {
		p.spare(row, r.unit, r.budget)
		return
	}
	contest := func(n name, first *wanted) {
		first.contested = true
		cause := fmt.Sprintf("this request and that on line %d differ but both give %s, so neither is applied to it", first.at.Line, n.id(p.site))
		if warning := row.Problem("", cause).String(); !slices.Contains(p.warnings, warning) {
			p.warnings = append(p.warnings, warning)
		}
	}
	if !p.cover(r, contest) {
		p.warnings = append(p.warnings, row.Problem("", "the request covers no budget of the biennia that are kept").String())
	}
}

// cover notes the groups that r asks for, and reports whether there are any. It calls
// differ for each that an earlier request wants otherwise.
func (p *payroll) cover(r request, differ func(n name, first *wanted)) (covered bool) {
	want := func(n name, w wanted) *wanted {
		if first := p.wanted[n]; first == nil {
			p.wanted[n], p.order = &w, append(p.order, n)
		} else if first.unit != w.unit || first.facultyOnly != w.facultyOnly {
			differ(n, first)
			return &w
		}
		return p.wanted[n]
	}
	var wholes []*wanted // wanted even with no budget, since they may be waiting for one
	for _, k := range r.classes {
		if r.unitWide {
			w := wanted{unit: r.unit, facultyOnly: r.facultyOnly && k == faculty, at: r.at, budgets: map[biennium][]string{}}
			wholes = append(wholes, want(name{org: schema.Component(r.unit), source: r.source, class: k}, w))
		}
	}
	for _, b := range p.budgets[r.unit] {
		if r.budget != "" && r.budget != b.number {
			continue
		}
		covered = true
		for _, whole := range wholes {
			whole.budgets[b.biennium] = append(whole.budgets[b.biennium], b.number)
		}
		for _, k := range r.classes {
			w := wanted{unit: r.unit, facultyOnly: r.facultyOnly && k == faculty, at: r.at, budgetName: b.name}
			want(name{schema.Component(r.unit), r.source, b.biennium, b.number, k}, w)
		}
	}
	return covered
}
