package push

import (
	"fmt"

	"github.com/groupsd/groupsd/internal/hold"
)

// Guards is the [push.guards] section. Removals that pass a percentage are
// held; 100 turns that guard off.
type Guards hold.Limits

func (g Guards) validate() error {
	if err := hold.Limits(g).Validate(); err != nil {
		return fmt.Errorf("guards: %w", err)
	}
	return nil
}

// judge returns the reasons to hold removals from a target that holds whole.
func (g Guards) judge(removals []*Change, whole census) []string {
	var lost census
	for _, c := range removals {
		if lost.Memberships += len(c.Remove); c.Action == Delete {
			lost.Groups++
		}
	}
	v := hold.Verdict{Limits: hold.Limits(g)}
	v.Removal("it would remove %s groups", lost.Groups, whole.Groups)
	v.Removal("it would remove %s memberships", lost.Memberships, whole.Memberships)
	for _, c := range removals {
		v.GroupLoss("it would remove %s members of %s", len(c.Remove), c.before, c.Name)
	}
	return v.Reasons()
}
