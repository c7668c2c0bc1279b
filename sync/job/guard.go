package job

import (
	"errors"
	"fmt"
	"strings"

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
	return Guards{MaxRemovedPercent: 10, MaxGroupLossPercent: 30, LargeGroup: 200, MaxLiftedPercent: 10, MaxInvalidPercent: 1, MinItems: 20}
}

// Validate names the first setting that is wrong.
func (g Guards) Validate() error {
	for _, limit := range []struct {
		name    string
		percent float64
	}{
		{"max_removed_percent", g.MaxRemovedPercent}, {"max_group_loss_percent", g.MaxGroupLossPercent},
		{"max_lifted_percent", g.MaxLiftedPercent}, {"max_invalid_percent", g.MaxInvalidPercent},
	} {
		if inRange := limit.percent >= 0 && limit.percent <= 100; !inRange {
			return fmt.Errorf("%s is %v: use 0 to 100", limit.name, limit.percent)
		}
	}
	if inRange := g.MaxGroupGrowthPercent >= 0 && g.MaxSectionMembers >= 0; !inRange {
		return errors.New("max_group_growth_percent and max_section_members must be more than 0, or 0 for no limit")
	}
	if g.LargeGroup < 1 || g.MinItems < 1 {
		return errors.New("large_group and min_items must be at least 1")
	}
	return nil
}

type groupLoss struct {
	id           schema.GroupID
	before, lost int
}

// maxGroupReasons bounds the groups that a hold's reasons name.
const maxGroupReasons = 10

func (g Guards) passes(part, whole int, limit float64) bool {
	return part >= g.MinItems && float64(part)*100 > limit*float64(whole)
}

// judge returns the reasons to hold a plan, if there are any.
func (g Guards) judge(p *Plan, feeds []feed.Summary) (reasons []string) {
	check := func(format string, part, whole int, limit float64) {
		if g.passes(part, whole, limit) {
			share := fmt.Sprintf("%d of %d", part, whole)
			reasons = append(reasons, fmt.Sprintf(format, share)+fmt.Sprintf(" (%.1f%%; the limit is %v%%)", 100*float64(part)/float64(whole), limit))
		}
	}
	check("it would remove %s people", p.People.Removed, p.People.Before, g.MaxRemovedPercent)
	check("it would remove %s groups", p.Groups.Removed, p.Groups.Before, g.MaxRemovedPercent)
	check("it would remove %s memberships", p.Memberships.Removed, p.Memberships.Before, g.MaxRemovedPercent)
	check("it would remove %s records", p.Records.Removed, p.Records.Before, g.MaxRemovedPercent)
	for _, h := range p.harms {
		check("it would "+h.what, h.part, h.whole, g.MaxRemovedPercent)
	}
	check("it would lift %s suppressions", p.Suppressions.Removed, p.Suppressions.Before, g.MaxLiftedPercent)
	for _, f := range feeds {
		check("%s rows are invalid in "+strings.ReplaceAll(f.Name, "%", "%%"), f.Invalid, f.Rows, g.MaxInvalidPercent)
	}
	for _, set := range p.recordSets {
		check("it would take %s records from "+set.name, set.Removed, set.Before, g.MaxGroupLossPercent)
	}
	groups := 0
	for _, loss := range p.losses {
		if loss.before >= g.LargeGroup && g.passes(loss.lost, loss.before, g.MaxGroupLossPercent) {
			if groups++; groups <= maxGroupReasons {
				check("it would take %s members from "+string(loss.id), loss.lost, loss.before, g.MaxGroupLossPercent)
			}
		}
	}
	if groups > maxGroupReasons {
		reasons = append(reasons, fmt.Sprintf("it would take more than %v%% from %d further groups", g.MaxGroupLossPercent, groups-maxGroupReasons))
	}
	return append(reasons, p.objections...)
}
