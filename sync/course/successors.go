package course

import (
	"cmp"
	"slices"
	"strings"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/internal/follow"
	"github.com/groupsd/groupsd/sync/job"
)

// heirs finds a group's own section in the later terms that have begun, once
// its own is over. A term that ends no later than its own is no successor.
func (t *timetable) heirs(snap *store.Snapshot, calendar Calendar, shelter job.Shelter) follow.Heirs {
	return func(old *store.Group) (heirs []follow.Heir, turned bool) {
		term, component, ours := t.naming.splitID(old.ID)
		if !ours || old.Kind != schema.CourseGroup || !calendar.Frozen(term, t.today) {
			return nil, false
		}
		own, _ := calendar.find(term)
		for _, d := range slices.Backward(calendar.begun(t.today)) {
			if d.compare(term) <= 0 || !d.Last.After(own.Last) {
				continue
			}
			turned = true
			heir := follow.Heir{ID: t.idIn(d.Term, old, component)}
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

// idIn returns the ID that old's section has in another term. It has old's component,
// unless old left the feed before the settings changed.
func (t *timetable) idIn(term Term, old *store.Group, component string) schema.GroupID {
	id := term.groupID(component)
	if t.byID[id] != nil {
		return id
	}
	if t.byHead == nil {
		t.byHead = map[string]schema.GroupID{}
		for _, c := range t.classes {
			t.byHead[c.descriptionHead()+c.Term.String()] = c.id
		}
	}
	head, _, _ := strings.Cut(old.Description, " in ")
	return cmp.Or(t.byHead[head+" in "+term.String()], id)
}
