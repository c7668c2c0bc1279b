package hold

import (
	"errors"
	"fmt"
	"slices"
)

// Limits are the guards on removals, which every job and push target has. 100 turns one off.
type Limits struct {
	MaxRemovedPercent   float64 `toml:"max_removed_percent"`
	MaxGroupLossPercent float64 `toml:"max_group_loss_percent"`
	// LargeGroup is the size from which a group's own loss is judged.
	LargeGroup int `toml:"large_group"`
	// MinItems is how many things must be removed for a percentage to count.
	MinItems int `toml:"min_items"`
}

// DefaultLimits returns those of a site that sets none.
func DefaultLimits() Limits {
	return Limits{MaxRemovedPercent: 10, MaxGroupLossPercent: 30, LargeGroup: 200, MinItems: 20}
}

// Validate names the first setting that is wrong.
func (l Limits) Validate() error {
	if err := CheckPercent("max_removed_percent", l.MaxRemovedPercent); err != nil {
		return err
	}
	if err := CheckPercent("max_group_loss_percent", l.MaxGroupLossPercent); err != nil {
		return err
	}
	if l.LargeGroup < 1 || l.MinItems < 1 {
		return errors.New("large_group and min_items must be at least 1")
	}
	return nil
}

// CheckPercent refuses a setting that is no share of a whole.
func CheckPercent(setting string, percent float64) error {
	if inRange := percent >= 0 && percent <= 100; !inRange {
		return fmt.Errorf("%s is %v: use 0 to 100", setting, percent)
	}
	return nil
}

// Passed reports whether part is more than percent of whole, and large enough
// to count. A whole that was counted earlier may be less than the part.
func (l Limits) Passed(part, whole int, percent float64) bool {
	return part >= l.MinItems && float64(part)*100 > percent*float64(max(whole, part))
}

// MaxNamed bounds the groups that the reasons of one guard name.
const MaxNamed = 10

// Verdict collects the reasons to hold one change. In each format the first %s
// is the share, as in "21 of 200", and any others are for names.
type Verdict struct {
	Limits

	reasons []string
	groups  int // that lose too much
}

// Share judges part of whole against a limit of the caller's own.
func (v *Verdict) Share(format string, part, whole int, percent float64, names ...any) {
	if v.Passed(part, whole, percent) {
		whole = max(whole, part)
		what := fmt.Sprintf(format, slices.Concat([]any{fmt.Sprintf("%d of %d", part, whole)}, names)...)
		v.reasons = append(v.reasons, fmt.Sprintf("%s (%.1f%%; the limit is %v%%)", what, 100*float64(part)/float64(whole), percent))
	}
}

// Removal judges the loss of part of all the things of one kind.
func (v *Verdict) Removal(format string, part, whole int) {
	v.Share(format, part, whole, v.MaxRemovedPercent)
}

// GroupLoss judges what one group would lose.
func (v *Verdict) GroupLoss(format string, lost, before int, group string) {
	if before >= v.LargeGroup && v.Passed(lost, before, v.MaxGroupLossPercent) {
		if v.groups++; v.groups <= MaxNamed {
			v.Share(format, lost, before, v.MaxGroupLossPercent, group)
		}
	}
}

// Reasons returns none if the change may go ahead.
func (v *Verdict) Reasons() []string {
	if more := v.groups - MaxNamed; more > 0 {
		return append(slices.Clip(v.reasons), fmt.Sprintf("it would take more than %v%% from %d further groups", v.MaxGroupLossPercent, more))
	}
	return v.reasons
}
