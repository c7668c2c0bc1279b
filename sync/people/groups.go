package people

import (
	"cmp"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/schema/rule"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/job"
)

var affiliationTitles = map[schema.Affiliations]string{
	schema.Staff: "Staff", schema.Faculty: "Faculty", schema.Student: "Students", schema.Employee: "Employees",
	schema.CampusMember: "Members of the institution", schema.Alum: "Alumni", schema.Affiliate: "Affiliates",
}

// planGroups takes people by position on the roll. Those in kept are not on it, and stay where they are.
func (c *census) planGroups(p *job.Plan, people []*schema.Person, kept map[schema.NetID]bool, graduates class) {
	groups := job.NewGroups(p, &c.roll)
	var members []job.Person
	for affiliation, value := range schema.AllAffiliations.Each() {
		members = members[:0]
		for at, person := range people {
			if person != nil && person.Affiliations&affiliation != 0 {
				members = append(members, job.Person(at))
			}
		}
		profile := &schema.Profile{DisplayName: affiliationTitles[affiliation], Description: "Everyone who has the affiliation " + value + "."}
		if affiliation == schema.Student {
			profile.Classification = schema.Restricted
		}
		groups.Set(job.Group{
			ID: c.site.AffiliationGroup(affiliation), Kind: schema.AffiliationGroup, Profile: profile,
			Members: members, Keep: func(id schema.NetID) bool { return kept[id] },
			Finished: graduates.lose(func(p *schema.Person) bool { return p.Affiliations&affiliation != 0 }),
		})
	}
	for n := range p.Snapshot.Curated().All() {
		if g := p.Snapshot.Group(n); g.Kind == schema.RuleGroup {
			planRuleGroup(p, groups, g, people, kept, graduates)
		}
	}
}

// planRuleGroup leaves as they are those for whom the rule gives no answer.
func planRuleGroup(p *job.Plan, groups *job.Groups, g *store.Group, people []*schema.Person, kept map[schema.NetID]bool, graduates class) {
	compiled, err := rule.Compile(g.Rule)
	if err != nil {
		p.Warnf("%s was left as it is: %v", g.ID, err)
		return
	}
	compiled.FollowRenames(p.Snapshot.PresentNetID)
	var members []job.Person
	var firstErr error
	undecided := map[schema.NetID]bool{}
	for at, person := range people {
		if person == nil {
			continue
		}
		switch matches, err := compiled.Matches(person); {
		case err != nil:
			undecided[person.NetID], firstErr = true, cmp.Or(firstErr, err)
		case matches:
			members = append(members, job.Person(at))
		}
	}
	if firstErr != nil {
		p.Warnf("%s: %d people were left as they are: %v", g.ID, len(undecided), firstErr)
	}
	graduated := graduates.lose(func(p *schema.Person) bool {
		matches, err := compiled.Matches(p)
		return matches || err != nil
	})
	groups.Set(job.Group{ID: g.ID, Kind: g.Kind, Members: members, Keep: func(id schema.NetID) bool { return kept[id] || undecided[id] }, Finished: graduated})
}
