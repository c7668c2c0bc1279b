package edit

import (
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/schema/rule"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
	"github.com/groupsd/groupsd/server/directory/internal/view"
	"github.com/groupsd/groupsd/store"
)

// planRule fills a rule group at once. From then on the people job keeps it current.
func (v Editor) planRule(g *store.Group, e *Edit, c *store.GroupChange) error {
	if e.Rule == "" {
		return nil
	}
	if limit := v.MaxRuleBytes; len(e.Rule) > limit {
		return refusal.New(refusal.InvalidSyntax, "the rule is longer than %d bytes (directory.max_rule_bytes)", limit)
	}
	compiled, err := rule.Compile(e.Rule)
	if err != nil {
		return refusal.New(refusal.InvalidSyntax, "%v", err)
	}
	compiled.FollowRenames(v.Snap.PresentNetID)
	c.Rule = e.Rule
	for s := range v.Snap.People(0) {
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

// RuleTrial tells whom a rule would give a group.
type RuleTrial struct {
	Members          int
	Joining, Leaving Sample
}

// Sample counts some people, and describes the first of them.
type Sample struct {
	Count int
	First []view.Card
}

// TryRule tells a service administrator what a rule would do to a rule group or, with no id, to a new one.
func (v Editor) TryRule(id schema.GroupID, text string) (trial *RuleTrial, err error) {
	g, c := &store.Group{}, &store.GroupChange{}
	if err = v.NeedAdmin("try a rule"); err == nil && id != "" {
		g, err = v.NeedGroup(id)
	}
	switch {
	case err != nil:
		return nil, err
	case text == "":
		return nil, refusal.New(refusal.InvalidSyntax, "a rule cannot be empty")
	}
	if err := v.planRule(g, &Edit{Rule: text}, c); err != nil {
		return nil, err
	}
	return &RuleTrial{g.Direct.Len() + len(c.Add) - len(c.Remove), v.sample(c.Add), v.sample(c.Remove)}, nil
}

func (v Editor) sample(people []schema.Member) Sample {
	const most = 10
	s := Sample{Count: len(people)}
	for _, m := range people[:min(len(people), most)] {
		if card, shown := v.CardOf(v.Snap.Named(m)); shown {
			s.First = append(s.First, card)
		}
	}
	return s
}
