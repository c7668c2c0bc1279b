package employee

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/groupsd/groupsd/schema"
)

// class is the kind of employee that a group holds.
type class uint8

const (
	faculty class = iota
	staff
	studentEmp
)

var (
	allClasses = []class{faculty, staff, studentEmp}
	classNames = []string{faculty: "faculty", staff: "staff", studentEmp: "studemp"}
	classKinds = [...]schema.Kind{faculty: schema.FacultyGroup, staff: schema.StaffGroup, studentEmp: schema.StudentEmpGroup}
)

// source is the budget of an appointment that a group goes by.
type source uint8

const (
	appointing source = iota
	paying
	home
)

var (
	sourceColumns = [...]string{appointing: "appt_budget", paying: "dist_budget", home: "home_budget"}
	sources       = map[string]source{"apptdeptbdgt": appointing, "distbdgt": paying, "homedepdbdt": home, "homedeptbdgt": home}
)

// name holds the components of an employee group's ID. A unit-wide group's has no biennium or budget.
type name struct {
	org      string
	source   string // as the request spells it
	biennium biennium
	budget   string
	class    class
}

func (n name) unitWide() bool { return n.budget == "" }

func (n name) id(site *schema.Site) schema.GroupID {
	if n.unitWide() {
		return site.OrgStem().Child(n.org + "_" + n.source + "_" + classNames[n.class])
	}
	return site.OrgStem().Child(n.org + "_" + n.source + "_" + strconv.Itoa(int(n.biennium)) + "_" + n.budget + "_" + classNames[n.class])
}

// parseName is the reverse of [name.id].
func parseName(site *schema.Site, id schema.GroupID) (name, bool) {
	parts := strings.Split(strings.TrimPrefix(string(id), string(site.OrgStem())+"_"), "_")
	k := slices.Index(classNames, parts[len(parts)-1])
	switch {
	case k >= 0 && len(parts) == 3:
		return name{org: parts[0], source: parts[1], class: class(k)}, true
	case k >= 0 && len(parts) == 5:
		year, err := strconv.Atoi(parts[2])
		return name{parts[0], parts[1], biennium(year), parts[3], class(k)}, err == nil
	}
	return name{}, false
}

func (n name) profile(w *wanted, notice string) *schema.Profile {
	who := [...]string{faculty: "Academic personnel", staff: "Staff", studentEmp: "Student employees"}[n.class]
	if w.facultyOnly {
		who = "Faculty"
	}
	budget, homeBudget := "budget "+n.budget, "Home Dept Budget "+n.budget
	if n.unitWide() {
		budget, homeBudget = "the budgets of unit "+w.unit, "the Home Dept Budgets of unit "+w.unit
	}
	var title string
	switch {
	case sources[n.source] == paying:
		title = who + " paid from " + budget
	case sources[n.source] == home:
		title = who + " assigned to " + homeBudget
	case n.class == faculty:
		title = who + " holding appointments in " + budget
	default:
		title = strings.TrimSuffix(who, "s") + " appointments in " + budget
	}
	p := &schema.Profile{
		DisplayName: fmt.Sprintf("%s for the %d-%d biennium", title, n.biennium, n.biennium+2),
		Description: title + ".",
		Notice:      notice,
	}
	switch {
	case n.unitWide():
		p.DisplayName, p.Description = title, title+", as far as its requests cover them, in the current biennium."
	case w.budgetName != "":
		p.Description = title + " (" + w.budgetName + ")."
	}
	if w.facultyOnly {
		p.Description += " It holds faculty only, not other academic personnel."
	}
	if n.class == studentEmp {
		p.Classification = schema.Restricted
	}
	return p
}
