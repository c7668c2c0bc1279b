package course

import (
	"fmt"
	"strings"

	"github.com/groupsd/groupsd/internal/period"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/internal/mark"
	"github.com/groupsd/groupsd/sync/job"
)

// respell begins a plan under other settings than the groups were made with. It renames
// the groups whose IDs change, so that they keep their links, history and events, and
// holds the run if there are any. It returns the snapshot that the rest of the plan is to see.
func (t *timetable) respell(p *job.Plan, was Naming) (*store.Snapshot, error) {
	sections := t.formerIDs(p.Snapshot, was)
	taken := map[schema.GroupID]bool{}
	for g := range p.Snapshot.Under(schema.CourseStem) {
		year, key, component, ours := period.SplitCourseID(g.ID)
		if !ours || g.Kind != schema.CourseGroup {
			continue
		}
		term, known := t.naming.term(year, key)
		if !known {
			return nil, fmt.Errorf("[course] terms lacks %s, the term of %s: keep a term in the list until its groups are gone", key, g.ID)
		}
		to, listed := sections[g.ID]
		if !listed {
			to = term.groupID(component)
		}
		if _, err := schema.ParseGroupID(string(to)); err != nil {
			return nil, fmt.Errorf("under the new [course] settings: %w", err)
		}
		if to == g.ID {
			continue
		}
		if taken[to] || p.Snapshot.GroupByID(to) != nil {
			return nil, fmt.Errorf("under the new [course] settings %s would become %s, which another group is", g.ID, to)
		}
		taken[to] = true
		p.Change.Groups = append(p.Change.Groups, store.GroupChange{ID: g.ID, Rename: &store.Renaming{ID: to, Kind: g.Kind}})
		if err := mark.Move(p.Snapshot, p.Change, g.ID, to); err != nil {
			return nil, err
		}
	}
	if renamed := p.Change.Groups; len(renamed) > 0 {
		p.Groups.Changed += len(renamed)
		p.Holdf("the new [course] settings would change the IDs of groups, %d in all, such as %s to %s", len(renamed), renamed[0].ID, renamed[0].Rename.ID)
	}
	p.Change.MinFormat = 2
	if err := namings.Put(p.Change, "", t.naming); err != nil {
		return nil, err
	}
	return p.Snapshot.Preview(p.Change)
}

// formerIDs gives the present ID of each listed section by that which its group has.
func (t *timetable) formerIDs(snap *store.Snapshot, was Naming) map[schema.GroupID]schema.GroupID {
	ids := map[schema.GroupID]schema.GroupID{}
	for _, c := range t.bySection {
		term, known := was.term(c.Year, c.key())
		number, err := was.ParseNumber(c.writtenNumber)
		if !known || err != nil {
			continue
		}
		former := was.Section(term, c.Curriculum, number, c.Label)
		id, _ := former.GroupID()
		// Of two sections that gave one ID, the description tells whose the group is.
		if g := mark.Section(snap, id); g != nil && strings.HasPrefix(g.Description, former.descriptionHead()) {
			if other, found := ids[id]; !found || c.id < other {
				ids[id] = c.id
			}
		}
	}
	return ids
}
