package employee

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/sync/job"
)

// unitName goes by a unit's budgets of their latest biennium: the org_name that they give, or else
// what stands before the first colon in all of their names. It is "" if those differ.
func (p *payroll) unitName(unit string) string {
	var latest biennium
	for _, b := range p.budgets[unit] {
		latest = max(latest, b.biennium)
	}
	given, heads := "", map[string]bool{}
	for _, b := range p.budgets[unit] {
		if head, _, _ := strings.Cut(b.name, ":"); b.biennium == latest {
			given, heads[strings.TrimSpace(head)] = max(given, b.unitName), true
		}
	}
	for head := range heads {
		if len(heads) == 1 {
			return cmp.Or(given, head)
		}
	}
	return given
}

// nameStems gives the stems above n their names.
func (p *payroll) nameStems(groups *job.Groups, n name, id schema.GroupID, unit string) {
	if !n.unitWide() {
		id = id.Parent()
		groups.NameStem(id, cmp.Or(p.wanted[n].budgetName, "Budget "+n.budget))
		id = id.Parent()
		groups.NameStem(id, fmt.Sprintf("%s, %d-%d biennium", unit, n.biennium, n.biennium+2))
	}
	id = id.Parent()
	groups.NameStem(id, unit+", by "+[...]string{appointing: "appointing budget", paying: "paying budget", home: "home budget"}[sources[n.source]])
	groups.NameStem(id.Parent(), unit)
	groups.NameStem(p.site.OrgStem(), "Employee groups, by unit")
}
