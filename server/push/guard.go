package push

import (
	"errors"
	"fmt"
)

// Guards is the [push.guards] section. Removals that pass a percentage are
// held; 100 turns that guard off.
type Guards struct {
	MaxRemovedPercent   float64 `toml:"max_removed_percent"`
	MaxGroupLossPercent float64 `toml:"max_group_loss_percent"`
	// LargeGroup is the size from which a group's own loss is judged.
	LargeGroup int `toml:"large_group"`
	// MinItems is how many things must be removed for a percentage to count.
	MinItems int `toml:"min_items"`
}

func (g Guards) validate() error {
	isPercent := func(p float64) bool { return p >= 0 && p <= 100 }
	switch {
	case !isPercent(g.MaxRemovedPercent) || !isPercent(g.MaxGroupLossPercent):
		return errors.New("guards: max_removed_percent and max_group_loss_percent take 0 to 100")
	case g.LargeGroup < 1 || g.MinItems < 1:
		return errors.New("guards: large_group and min_items must be at least 1")
	}
	return nil
}

// maxReasons bounds the reasons that a hold gives.
const maxReasons = 12

// judge returns the reasons to hold removals from a target that holds whole.
func (g Guards) judge(removals []*Change, whole census) (reasons []string) {
	check := func(part, whole int, what string, limit float64) {
		whole = max(whole, part) // others may have added members since the last count
		if part >= g.MinItems && float64(part)*100 > limit*float64(whole) {
			reasons = append(reasons, fmt.Sprintf("it would remove %d of %d %s (%.1f%%; the limit is %v%%)",
				part, whole, what, 100*float64(part)/float64(whole), limit))
		}
	}
	var lost census
	for _, c := range removals {
		if lost.Memberships += len(c.Remove); c.Action == Delete {
			lost.Groups++
		}
	}
	check(lost.Groups, whole.Groups, "groups", g.MaxRemovedPercent)
	check(lost.Memberships, whole.Memberships, "memberships", g.MaxRemovedPercent)
	for _, c := range removals {
		if c.before >= g.LargeGroup && len(reasons) < maxReasons {
			check(len(c.Remove), c.before, "members of "+c.Name, g.MaxGroupLossPercent)
		}
	}
	return reasons
}
