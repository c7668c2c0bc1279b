package employee

import (
	"cmp"
	"maps"
	"slices"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/internal/follow"
	"github.com/groupsd/groupsd/sync/job"
)

// present returns the payroll with everyone under the NetID that they have in snap.
func (p *payroll) present(snap *store.Snapshot) (*payroll, error) {
	renamed, err := p.roll.Renamed(snap, p.time)
	if len(renamed) == 0 {
		return p, err
	}
	present := *p
	all := func(rosters map[rosterKey][]job.Person) map[rosterKey][]job.Person {
		rosters = maps.Clone(rosters)
		for key, members := range rosters {
			rosters[key] = renamed.Present(members)
		}
		return rosters
	}
	present.serving, present.rosters, present.lapsed = renamed.Present(p.serving), all(p.rosters), all(p.lapsed)
	return &present, err
}

func (p *payroll) plan(plan *job.Plan) error {
	p, err := p.present(plan.Snapshot)
	if err == nil {
		p, err = p.withApproved(plan)
	}
	if err != nil {
		return err
	}
	groups := job.NewGroups(plan, &p.roll)
	staffing := staffing{p, p.doubts.Shelter(plan.Snapshot), newWorkers(plan.Snapshot, p.config)}
	plan.Turned = bienniumOf(p.today) > bienniumOf(plan.LastRead)
	plan.Filling = func(id schema.GroupID) bool {
		n, ours := parseName(p.site, id)
		return ours && n.biennium > bienniumOf(plan.LastRead)
	}
	var unfed [len(sourceColumns)]int
	units := map[string]string{}
	waiting, uncovered := map[schema.GroupID]bool{}, map[name]bool{}
	for _, n := range p.order {
		w := p.wanted[n]
		if w.contested {
			continue
		}
		id, err := schema.ParseGroupID(string(n.id(p.site)))
		if err != nil {
			return err
		}
		g := staffing.group(n)
		g.ID, g.Profile = id, n.profile(w, p.config.Notice)
		if n.unitWide() {
			if g, waiting[id], err = staffing.awaitBiennium(plan, n, g); err != nil {
				return err
			}
			switch {
			case waiting[id]:
			case len(w.budgets) == 0:
				uncovered[n] = true
				continue
			case len(w.budgets[bienniumOf(p.today)]) == 0:
				plan.Warnf("%s covers no budget of the %d biennium", id, bienniumOf(p.today))
			}
		}
		if s := sources[n.source]; p.unfed(s) {
			unfed[s]++
		}
		if units[w.unit] == "" {
			units[w.unit] = cmp.Or(p.unitName(w.unit), "Unit "+w.unit)
		}
		p.nameStems(groups, n, id, units[w.unit])
		groups.Set(g)
	}
	if err := p.keepWaits(plan, waiting); err != nil {
		return err
	}
	for s, count := range unfed {
		if count > 0 {
			plan.Warnf("the appointments have no column %s, so the requested groups that go by it (%d) keep the members that they had", sourceColumns[s], count)
		}
	}
	for g := range plan.Snapshot.Under(p.site.OrgStem()) {
		n, ours := parseName(p.site, g.ID)
		switch next, turned := p.successor(n); {
		case !ours || g.Kind != classKinds[n.class] || p.wanted[n] != nil && !uncovered[n]:
		case turned && n.biennium.expired(p.today):
			groups.Expire(g)
		case p.spares(plan.Snapshot, n.org, n.budget):
			plan.Skip("removals of groups that an invalid row may stand for", 1)
		case turned && p.wanted[next] != nil:
			groups.Supersede(g, staffing.group(n).Moved)
		default:
			groups.Remove(g)
		}
	}
	groups.Prune(p.site.OrgStem())
	follow.Move(plan, staffing.heirs)
	plan.Skip("appointments without a NetID", p.nameless)
	plan.Skip("appointments with an unlisted ECS code", p.otherCodeRows)
	plan.Skip("budgets of past biennia", p.oldBudgets)
	p.otherCodes.Warn(&plan.Account, p.file+": ECS codes that match nothing")
	p.otherStatuses.Warn(&plan.Account, p.file+": statuses that match nothing")
	var strangers job.Unmatched
	groups.CountStrangers(&strangers, p.serving)
	strangers.Warn(&plan.Account, p.file+": NetIDs that the people feed lacks")
	for _, warning := range p.warnings {
		plan.Warnf("%s", warning)
	}
	return nil
}

// spares reports whether an invalid budget or request may stand for a unit's
// budget or, if that is empty, for any of them.
func (p *payroll) spares(snap *store.Snapshot, org, budget string) bool {
	for spared := range p.spared {
		if (spared.org == "" || spared.org == org) && (spared.budget == "" || budget == "" || spared.budget == budget) {
			return true
		}
	}
	// A guess that names no known unit leaves its row's unit open.
	return slices.ContainsFunc(p.guessedOrgs, func(org string) bool { return snap.GroupByID(p.site.OrgStem().Child(org)) == nil })
}
