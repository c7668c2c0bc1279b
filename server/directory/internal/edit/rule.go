package edit

import (
	"github.com/groupsd/groupsd/schema/rule"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
	"github.com/groupsd/groupsd/store"
)

// planRule fills a rule group at once. From then on the people job keeps it current.
func (d *draft) planRule(g *store.Group, e *Edit, c *store.GroupChange) error {
	if e.Rule == "" {
		return nil
	}
	if limit := d.MaxRuleBytes; len(e.Rule) > limit {
		return refusal.New(refusal.InvalidSyntax, "the rule is longer than %d bytes (directory.max_rule_bytes)", limit)
	}
	compiled, err := rule.Compile(e.Rule)
	if err != nil {
		return refusal.New(refusal.InvalidSyntax, "%v", err)
	}
	compiled.FollowRenames(d.Snap.PresentNetID)
	c.Rule = e.Rule
	for s := range d.Snap.People(0) {
		matches := false
		if s.State == store.Active {
			if matches, err = compiled.Matches(new(s.Person())); err != nil {
				return refusal.New(refusal.InvalidSyntax, "%v", err)
			}
		}
		if in := g.Direct.Has(s.Num); matches && !in {
			c.Add = append(c.Add, s.Member())
		} else if in && !matches {
			c.Remove = append(c.Remove, s.Member())
		}
	}
	return nil
}
