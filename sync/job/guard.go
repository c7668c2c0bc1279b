package job

import (
	"cmp"
	"errors"

	"github.com/groupsd/groupsd/internal/hold"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/sync/feed"
)

// Guards is the [guards] section of the configuration. A run that passes any
// limit is held. 100 turns off a guard on a share of some whole, and 0 one on growth.
type Guards struct {
	MaxRemovedPercent   float64 `toml:"max_removed_percent"`
	MaxGroupLossPercent float64 `toml:"max_group_loss_percent"`
	// LargeGroup is the size from which a group's own loss is judged, and the gain from which its growth is.
	LargeGroup        int     `toml:"large_group"`
	MaxLiftedPercent  float64 `toml:"max_lifted_percent"`
	MaxInvalidPercent float64 `toml:"max_invalid_percent"`
	// MinItems is how many things must be removed, lifted or invalid for a percentage to count.
	MinItems int `toml:"min_items"`

	MaxGroupGrowthPercent float64 `toml:"max_group_growth_percent"`
	// MaxSectionMembers is the size up to which a course group may grow at any pace.
	MaxSectionMembers int `toml:"max_section_members"`
}

// DefaultGuards returns the limits that every site has. Those on growth are off,
// since they could stop a working site: a new one's configuration sets them.
func DefaultGuards() Guards {
	l := hold.DefaultLimits()
	return Guards{
		MaxRemovedPercent: l.MaxRemovedPercent, MaxGroupLossPercent: l.MaxGroupLossPercent, LargeGroup: l.LargeGroup, MinItems: l.MinItems,
		MaxLiftedPercent: 10, MaxInvalidPercent: 1,
	}
}

// limits returns those that jobs have in common with push targets.
func (g Guards) limits() hold.Limits {
	return hold.Limits{MaxRemovedPercent: g.MaxRemovedPercent, MaxGroupLossPercent: g.MaxGroupLossPercent, LargeGroup: g.LargeGroup, MinItems: g.MinItems}
}

// Validate names the first setting that is wrong.
func (g Guards) Validate() error {
	if inRange := g.MaxGroupGrowthPercent >= 0 && g.MaxSectionMembers >= 0; !inRange {
		return errors.New("max_group_growth_percent and max_section_members must be more than 0, or 0 for no limit")
	}
	return cmp.Or(g.limits().Validate(),
		hold.CheckPercent("max_lifted_percent", g.MaxLiftedPercent), hold.CheckPercent("max_invalid_percent", g.MaxInvalidPercent))
}

type groupLoss struct {
	id           schema.GroupID
	before, lost int
}

// judge returns the reasons to hold a plan, if there are any.
func (g Guards) judge(p *Plan, feeds []feed.Summary) []string {
	v := hold.Verdict{Limits: g.limits()}
	v.Removal("it would remove %s people", p.People.Removed, p.People.Before)
	v.Removal("it would remove %s groups", p.Groups.Removed, p.Groups.Before)
	v.Removal("it would remove %s memberships", p.Memberships.Removed, p.Memberships.Before)
	v.Removal("it would remove %s records", p.Records.Removed, p.Records.Before)
	for _, h := range p.harms {
		v.Removal("it would "+h.what, h.part, h.whole)
	}
	v.Share("it would lift %s suppressions", p.Suppressions.Removed, p.Suppressions.Before, g.MaxLiftedPercent)
	for _, f := range feeds {
		v.Share("%s rows are invalid in %s", f.Invalid, f.Rows, g.MaxInvalidPercent, f.Name)
	}
	for _, set := range p.recordSets {
		v.Share("it would take %s records from %s", set.Removed, set.Before, g.MaxGroupLossPercent, set.name)
	}
	for _, loss := range p.losses {
		v.GroupLoss("it would take %s members from %s", loss.lost, loss.before, string(loss.id))
	}
	return append(v.Reasons(), p.objections...)
}
