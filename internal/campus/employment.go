package campus

import (
	"fmt"
	"strconv"
	"strings"
)

type budget struct {
	number     int
	org        int
	department string
	name       string
}

// The positions of the example budgets.
const (
	businessBudget = iota
	healthBudget
	informationBudget
	powerPlantBudget
)

var exampleBudgets = []budget{
	businessBudget:    {60600, 256, "Business", "FOSTER BUSINESS SCHOOL: DEAN BUSINESS: DEAN BUSINESS ADMIN"},
	healthBudget:      {75700, 310, "Public Health", "SCH OF PUBLIC HEALTH: DEAN OF PUBLIC HEALTH: DEAN OF PUBLIC HEALTH"},
	informationBudget: {61630, 267, "Information", "THE INFORMATION SCHOOL: THE INFORMATION SCHOOL: INFORMATION SCHOOL"},
	powerPlantBudget:  {43550, 208, "Facilities", "UW FINANCE&FACILITIES: CAMPUS OPERATIONS: POWER PLANT"},
}

// Invented org codes and budget numbers start above the examples'.
const (
	firstInventedOrg    = 400
	maxInventedOrgs     = 600
	firstInventedBudget = 100000
)

var budgetPurposes = []string{"ADMIN", "INSTRUCTION", "RESEARCH", "ADVISING", "GIFTS", "COMPUTING", "OUTREACH", "LABS & SHOPS"}

// budget leaves the name of an invented budget empty, since only its own feed needs it.
func (c *campus) budget(i int) budget {
	if i < len(exampleBudgets) {
		return exampleBudgets[i]
	}
	org := (i - len(exampleBudgets)) % c.orgs
	return budget{number: firstInventedBudget + 13*i, org: firstInventedOrg + org, department: fields[org%len(fields)].name}
}

func (c *campus) budgetNumber(i int) string { return strconv.Itoa(1_000_000 + c.budget(i).number)[1:] }

func (c *campus) writeBudgets(row rowWriter) {
	row("biennium", "budget", "org_code", "name")
	for _, year := range c.biennia() {
		for i := range c.budgets {
			b, number := c.budget(i), c.budgetNumber(i)
			if b.name == "" {
				b.name = fmt.Sprintf("DEPT OF %s: %s", strings.ToUpper(b.department), budgetPurposes[i/c.orgs%len(budgetPurposes)])
			}
			row(year, number[:2]+"-"+number[2:], strconv.Itoa(b.org), b.name)
		}
	}
}

// writeRequests has every unit ask for all its groups.
func (c *campus) writeRequests(row rowWriter) {
	row("org_code", "source", "budget", "affiliation", "faculty_only")
	for i := range min(c.budgets, len(exampleBudgets)+c.orgs) {
		org := c.budget(i).org
		row(strconv.Itoa(org), "apptdeptbdgt", "", "", flag(org%10 == 0 && org >= firstInventedOrg))
		row(strconv.Itoa(org), "distbdgt", "", "", "N")
		row(strconv.Itoa(org), "homedepdbdt", "", "", "N")
	}
}

func (c *campus) writeAppointments(row rowWriter) {
	row("netid", "biennium", "appt_budget", "dist_budget", "home_budget", "ecs_code", "status", "begin_date", "end_date")
	for _, year := range c.biennia() {
		for _, m := range cast {
			number := c.budgetNumber(m.budget)
			switch {
			case m.kind == &terminated:
				row(m.netid, year, number, number, "", "C", "S", c.day(-2000), c.day(-90))
			case len(m.kind.ecs) > 0:
				row(m.netid, year, number, number, number, m.kind.ecs[0], "A", c.day(-2000), "")
			}
		}
		for i := range c.crowd {
			if len(kindAt(i).ecs) > 0 {
				c.writeAppointmentsOf(row, i, year)
			}
		}
	}
}

func (c *campus) writeAppointmentsOf(row rowWriter, i int, year string) {
	p, d := c.person(i), c.dice(aboutAppointment, i, 0)
	home := c.budgetNumber(p.budget)
	ecs, paidFrom, status, end := pick(&d, p.kind.ecs), home, "A", ""
	if d.percent(30) {
		paidFrom = c.budgetNumber(d.below(c.budgets))
	}
	switch p.kind {
	case &staffOnLeave:
		status = "L"
	case &newHire:
		status = "N"
	case &fixedTerm, &assistant, &studentWorker, &postdoc:
		end = c.day(60 + d.below(600))
	}
	begin := c.day(-30 - d.skewed(7000))
	row(p.netid, year, home, paidFrom, home, ecs, status, begin, end)

	switch other := c.budgetNumber(d.below(c.budgets)); d.below(100) {
	case 0, 1, 2, 3, 4: // a joint appointment
		row(p.netid, year, other, other, home, ecs, status, begin, end)
	case 5, 6, 7: // one that has ended
		row(p.netid, year, other, other, home, ecs, "A", c.day(-900), c.day(-1-d.below(500)))
	case 8: // a colleague who has no NetID yet
		row("", year, other, other, other, ecs, "N", c.day(-1), "")
	}
}
