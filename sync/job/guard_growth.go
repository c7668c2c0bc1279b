package job

import (
	"fmt"

	"github.com/groupsd/groupsd/internal/hold"
	"github.com/groupsd/groupsd/schema"
)

// judgeGrowth returns the reasons to hold a plan for what it adds to groups that exist.
func (g Guards) judgeGrowth(p *Plan) (reasons []string) {
	for i := range p.Change.Groups {
		c := &p.Change.Groups[i]
		gain := len(c.Add) - len(c.Remove)
		have := p.Snapshot.GroupByID(c.ID)
		if gain <= 0 || have == nil || !have.Kind.Fed() {
			continue
		}
		before := have.Direct.Len()
		growth := fmt.Sprintf("it would grow %s from %d to %d members", c.ID, before, before+gain)
		switch limit := g.MaxSectionMembers; {
		case have.Kind == schema.CourseGroup && (limit == 0 || before <= limit):
			// Sections fill at any pace in registration.
			if limit > 0 && before+gain > limit {
				reasons = append(reasons, fmt.Sprintf("%s (the limit for a section is %d)", growth, limit))
			}
		case p.Filling != nil && p.Filling(c.ID):
		case g.MaxGroupGrowthPercent > 0 && gain >= g.LargeGroup && float64(gain)*100 > g.MaxGroupGrowthPercent*float64(before):
			reasons = append(reasons, fmt.Sprintf("%s (the limit is %v%% more)", growth, g.MaxGroupGrowthPercent))
		}
	}
	if more := len(reasons) - hold.MaxNamed; more > 0 {
		reasons = append(reasons[:hold.MaxNamed], fmt.Sprintf("it would grow %d further groups past a limit", more))
	}
	return reasons
}
