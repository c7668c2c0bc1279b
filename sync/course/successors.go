package course

import (
	"slices"
	"strings"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/internal/follow"
	"github.com/groupsd/groupsd/sync/job"
)

// heirs finds a group's own section in the later terms that have begun.
func (t *timetable) heirs(snap *store.Snapshot, calendar Calendar, shelter job.Shelter) follow.Heirs {
	return func(old *store.Group) (heirs []follow.Heir, turned bool) {
		term, component, ours := splitID(old.ID)
		if !ours || old.Kind != schema.CourseGroup {
			return nil, false
		}
		for _, d := range slices.Backward(calendar) {
			if d.First.After(t.today) || d.since(term) <= 0 {
				continue
			}
			turned = true
			heir := follow.Heir{ID: schema.CourseStem.Child(d.Term.String() + "-" + component)}
			var description string
			g := snap.GroupByID(heir.ID)
			if g != nil {
				description = g.Description
			}
			if c := t.byID[heir.ID]; c != nil && !c.contested && (g == nil || !calendar.Frozen(d.Term, t.today)) {
				description, heir.Doubted = c.descriptionHead(), t.keeper(shelter, c)
			}
			// The ID alone would take ART 1010 1 for ART 101 01.
			if head, _, found := strings.Cut(description, " in "); found && strings.HasPrefix(old.Description, head+" in ") {
				heirs = append(heirs, heir)
			}
		}
		return heirs, turned
	}
}
