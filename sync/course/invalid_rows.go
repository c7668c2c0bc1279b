package course

import (
	"fmt"
	"slices"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/sync/feed"
	"github.com/groupsd/groupsd/sync/job"
)

// gaps tells which parts of a section could not be read.
type gaps struct{ year, quarter, curriculum, number, label bool }

func gapsOf(s Section) gaps {
	return gaps{s.Year == 0, s.position() == 0, s.Curriculum == "", s.Number < 0, s.Label == ""}
}

// scope names the sections that agree with s outside the gaps.
func (g gaps) scope(s Section) job.Scope {
	s = s.unpadded()
	return job.Scope(fmt.Sprintf("%d/%d/%q/%q/%q/%v", unless(g.year, s.Year), unless(g.quarter, s.position()),
		unless(g.curriculum, s.Curriculum), unless(g.number, s.number()), unless(g.label, s.Label), g))
}

func unless[T any](gap bool, value T) (kept T) {
	if gap {
		return kept
	}
	return value
}

// doubtEnrollment shelters the places that an invalid row might give if all of
// it could be read. What can be read is believed, unless the cells have slipped.
func (t *timetable) doubtEnrollment(row *feed.Row, id schema.NetID, s Section, role string) {
	_, known := teaches[role]
	switch wide := t.scopeOf(row, s); {
	case row.Misshapen() || id == "" && wide == job.Everywhere:
		t.doubts.Add(row, id, wide)
	case known || role == "":
		g := gapsOf(s)
		if !slices.Contains(t.gaps, g) {
			t.gaps = append(t.gaps, g)
		}
		t.doubts.Add(row, id, g.scope(s))
	}
}

// keeper returns the [job.Group.Keep] of a class.
func (t *timetable) keeper(shelter job.Shelter, c *class) func(schema.NetID) bool {
	if len(shelter) == 0 {
		return nil
	}
	// Few classes lose anyone, so the scopes are spelt only when asked for.
	var keep func(schema.NetID) bool
	return func(id schema.NetID) bool {
		if keep == nil {
			scopes := t.scopesOf(c.id)
			for _, g := range t.gaps {
				scopes = append(scopes, g.scope(c.Section))
			}
			keep = shelter.Within(scopes...)
		}
		return keep(id)
	}
}

// scopeOf returns the narrowest scope that is sure to hold an invalid row's
// section: its group, its term, or its course in any term. If the row's cells
// have slipped, only a section that is listed is believed.
func (t *timetable) scopeOf(row *feed.Row, s Section) job.Scope {
	if c := t.classOf(s); c != nil {
		s = c.Section
	}
	hasTerm := s.Year != 0 && s.position() != 0
	hasCourse := s.Curriculum != "" && s.Number >= 0 && s.Label != "" && (!row.Misshapen() || t.classOf(s) != nil)
	switch {
	case hasTerm && hasCourse:
		return job.Scope(s.Term.String() + "-" + s.component())
	case hasTerm:
		return job.Scope(s.Term.String())
	case hasCourse:
		return job.Scope(s.component())
	}
	return job.Everywhere
}

// scopesOf returns the scopes that a group stands in.
func (t *timetable) scopesOf(id schema.GroupID) []job.Scope {
	term, component, _ := t.naming.splitID(id)
	return []job.Scope{job.Scope(term.String() + "-" + component), job.Scope(term.String()), job.Scope(component)}
}
