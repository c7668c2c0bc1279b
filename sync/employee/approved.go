package employee

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/groupsd/groupsd/internal/unitrequest"
	"github.com/groupsd/groupsd/sync/job"
)

// withApproved returns the payroll with the requests that custodians have approved,
// after those of the feed and in order of approval. Where one differs from an earlier
// request it gives way, so that an approval cannot stop a group that works.
func (p *payroll) withApproved(plan *job.Plan) (*payroll, error) {
	var approvals []unitrequest.Approval
	err := unitrequest.Approved.Scan(plan.Snapshot, "", func(_ string, a unitrequest.Approval) bool {
		if a.InForce(plan.Started) {
			approvals = append(approvals, a)
		}
		return true
	})
	if len(approvals) == 0 {
		return p, err
	}
	slices.SortStableFunc(approvals, func(a, b unitrequest.Approval) int { return cmp.Compare(a.At, b.At) })
	more := *p
	more.wanted, more.order = maps.Clone(p.wanted), slices.Clone(p.order)
	for n, w := range p.wanted {
		if n.unitWide() {
			own := *w
			own.budgets, more.wanted[n] = map[biennium][]string{}, &own
			for b, numbers := range w.budgets {
				own.budgets[b] = slices.Clone(numbers)
			}
		}
	}
	for _, a := range approvals {
		r := request{unit: a.Org, source: a.Source, classes: classesOf(a.Affiliation), facultyOnly: a.FacultyOnly, unitWide: a.UnitWide}
		if a.Budget != "" {
			number := strings.TrimLeft(a.Budget, "0")
			r.budget = strings.Repeat("0", max(p.config.BudgetDigits-len(number), 0)) + number
		}
		var yielded *name
		if !more.cover(r, func(n name, _ *wanted) { yielded = &n }) {
			plan.Warnf("the approved request %s covers no budget of the biennia that are kept", a)
		} else if yielded != nil {
			plan.Warnf("the approved request %s differs from an earlier one, which alone decides %s", a, yielded.id(p.site))
		}
	}
	return &more, err
}
