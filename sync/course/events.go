package course

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/internal/identity"
	"github.com/groupsd/groupsd/sync/internal/mark"
	"github.com/groupsd/groupsd/sync/job"
)

// zoneSlack is more than a moment can lie after the midnight UTC of its own date, in any zone.
const zoneSlack = 48 * time.Hour

// news is what enrollment events know and the feeds do not.
type news struct {
	// enrolled tells, for each group, whom an event has added or dropped.
	enrolled map[schema.GroupID]map[job.Person]bool
	// living holds the groups that gained someone after the sections were listed.
	living map[schema.GroupID]bool
	// fed holds the terms whose rosters the plan sets.
	fed map[string]bool
}

// readNews puts on the roll everyone whom the news concerns.
func (t *timetable) readNews(snap *store.Snapshot, calendar Calendar) (*news, error) {
	n := &news{enrolled: map[schema.GroupID]map[job.Person]bool{}, living: map[schema.GroupID]bool{}, fed: map[string]bool{}}
	names, err := identity.NamesIn(snap)
	if err != nil {
		return nil, err
	}
	latest := map[mark.Place]mark.Mark{} // someone who was renamed may have a mark under each NetID
	return n, mark.Each(snap, "", func(p mark.Place, m mark.Mark) {
		if term, _, _ := t.naming.splitID(p.Group); calendar.Frozen(term, m.Day.Time()) {
			return
		}
		if !m.Drop && m.Outranks(t.sectionsRead.Time) {
			n.living[p.Group] = true
		}
		if p.NetID = names.Meant(p.NetID, m.Rank.Time()); p.NetID != "" && m.Outranks(t.enrollmentsRead.Time) {
			if other, found := latest[p]; found {
				m, _ = other.Succeed(m)
			}
			latest[p] = m
			if n.enrolled[p.Group] == nil {
				n.enrolled[p.Group] = map[job.Person]bool{}
			}
			n.enrolled[p.Group][t.roll.Add(p.NetID)] = !m.Drop
		}
	})
}

// members returns a class's members as the feed and the newer events have them.
func (n *news) members(c *class) []job.Person {
	n.fed[mark.TermOf(c.id)] = true
	enrolled := n.enrolled[c.id]
	if enrolled == nil {
		return c.members
	}
	members := slices.DeleteFunc(slices.Clone(c.members), func(p job.Person) bool {
		_, known := enrolled[p]
		return known
	})
	for p, in := range enrolled {
		if in {
			members = append(members, p)
		}
	}
	return append(members, c.instructors...)
}

// planEvents tells the runner what the feed means for events.
func (t *timetable) planEvents(p *job.Plan, n *news) error {
	read := t.enrollmentsRead
	terms := slices.Sorted(maps.Keys(n.fed))
	for _, term := range terms {
		progress, err := mark.ProgressOf(p.Snapshot, term)
		if err != nil {
			return err
		}
		if read.Time.Before(progress.Forgotten) {
			return fmt.Errorf("%s is dated %s, before enrollment events that are no longer remembered, and might undo them: supply a current file",
				read.Name, read.Time.UTC().Format(time.RFC3339))
		}
	}
	if read.Time.Sub(p.Started) > time.Hour {
		p.Warnf("%s is dated %s, in the future, so it overrules every enrollment event until then", read.Name, read.Time.UTC().Format(time.RFC3339))
	}
	// A run as of a past day does not bring the rosters up to the file's time.
	if p.Started.Sub(t.today) > zoneSlack {
		terms = nil
	}
	p.Enrollments = &mark.Feed{
		Time: read.Time, Read: p.Started, Terms: terms,
		Keep: time.Duration(t.config.EventMemory), Wait: time.Duration(t.config.EventWait),
	}
	return nil
}
