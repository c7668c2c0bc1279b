package employee

import (
	"slices"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/sync/job"
)

func (p *payroll) plan(plan *job.Plan) error {
	groups, shelter := job.NewGroups(plan, &p.roll), p.doubts.Shelter(plan.Snapshot)
	workers := newWorkers(plan.Snapshot, p.config)
	var unfed [len(sourceColumns)]int
	for _, n := range p.order {
		w := p.wanted[n]
		if w.contested {
			continue
		}
		id, err := schema.ParseGroupID(string(n.id(p.site)))
		if err != nil {
			return err
		}
		key := rosterKey{n.budget, n.biennium, sources[n.source], n.class}
		members, keep := p.rosters[key], keeper(shelter, key)
		if s := sources[n.source]; p.columns != nil && !slices.Contains(p.columns, sourceColumns[s]) {
			unfed[s]++
			keep = func(schema.NetID) bool { return true }
		}
		if eligible, sheltered := workers.eligible(sources[n.source], w.facultyOnly), keep; eligible != nil {
			members = slices.DeleteFunc(slices.Clone(members), func(person job.Person) bool { return !eligible(p.roll.NetID(person)) })
			keep = func(id schema.NetID) bool { return sheltered != nil && eligible(id) && sheltered(id) }
		}
		groups.Set(job.Group{
			ID: id, Kind: classKinds[n.class], Profile: n.profile(w.budgetName, w.facultyOnly, p.config.Notice),
			Members: members, Keep: keep,
		})
	}
	for s, count := range unfed {
		if count > 0 {
			plan.Warnf("the appointments have no column %s, so the requested groups that go by it (%d) keep the members that they had", sourceColumns[s], count)
		}
	}
	// A guess that names no known unit leaves its row's unit open.
	spareAll := p.spared[pattern{}] || slices.ContainsFunc(p.guessedOrgs, func(org string) bool {
		return plan.Snapshot.GroupByID(p.site.OrgStem().Child(org)) == nil
	})
	for g := range plan.Snapshot.Under(p.site.OrgStem()) {
		switch n, ours := parseName(p.site, g.ID); {
		case !ours || g.Kind != classKinds[n.class] || p.wanted[n] != nil:
		case n.biennium.expired(p.today):
			groups.Expire(g)
		case spareAll || p.spared[pattern{n.org, n.budget}] || p.spared[pattern{n.org, ""}] || p.spared[pattern{"", n.budget}]:
			plan.Skip("removals of groups that an invalid row may stand for", 1)
		default:
			groups.Remove(g)
		}
	}
	groups.Prune(p.site.OrgStem())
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
