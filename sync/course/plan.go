package course

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/internal/follow"
	"github.com/groupsd/groupsd/sync/job"
)

func (t *timetable) plan(p *job.Plan) error {
	was, err := StoredNaming(p.Snapshot)
	if err == nil && !was.equal(t.naming) {
		defer func(stored *store.Snapshot) { p.Snapshot = stored }(p.Snapshot)
		p.Snapshot, err = t.respell(p, was)
	}
	if err != nil {
		return err
	}
	calendar, err := t.planCalendar(p)
	if err != nil {
		return err
	}
	renamed, err := t.roll.Renamed(p.Snapshot, t.enrollmentsRead.NetIDTime)
	if err != nil {
		return err
	}
	news, err := t.readNews(p.Snapshot, calendar)
	if err != nil {
		return err
	}
	groups, shelter := job.NewGroups(p, &t.roll), t.doubts.Shelter(p.Snapshot)
	var strangers job.Unmatched
	for _, c := range t.classes {
		switch {
		case c.contested:
		case calendar.Frozen(c.Term, t.today) && p.Snapshot.GroupByID(c.id) != nil:
			p.Skip("sections whose groups are frozen", 1)
		case !calendar.offered(t.naming, c.Term, t.today):
			p.Skip("sections of past quarters", 1)
		default:
			c = new(*c)
			c.members, c.instructors = renamed.Present(c.members), renamed.Present(c.instructors)
			groups.Set(job.Group{
				ID: c.id, Kind: schema.CourseGroup, Profile: t.profile(c),
				Members: news.members(c), Instructors: c.instructors, Keep: t.keeper(shelter, c),
			})
			groups.CountStrangers(&strangers, c.members)
		}
	}
	for g := range p.Snapshot.Under(schema.CourseStem) {
		switch term, _, ours := t.naming.splitID(g.ID); {
		case !ours || g.Kind != schema.CourseGroup:
		case calendar.expired(t.naming, term, t.today):
			groups.Expire(g)
		case t.byID[g.ID] != nil || calendar.Frozen(term, t.today):
		case t.spared[job.Everywhere] || slices.ContainsFunc(t.scopesOf(g.ID), func(s job.Scope) bool { return t.spared[s] }):
			p.Skip("removals of groups that an invalid row may stand for", 1)
		case news.living[g.ID]:
			p.Skip("removals of groups that a newer event has added to", 1)
		default:
			groups.Remove(g)
		}
	}
	if p.Groups.Expired > 0 && !was.equal(t.naming) {
		p.Holdf("under the new [course] settings it would delete groups as too old, %d in all", p.Groups.Expired)
	}
	follow.Move(p, t.heirs(p.Snapshot, calendar, shelter))
	p.Skip("enrollments without a NetID", t.nameless)
	p.Skip("enrollments in sections that are not listed", t.unlisted)
	p.Skip("enrollments with an unlisted role", t.otherRoleRows)
	file := t.enrollmentsRead.Name
	t.otherSections.Warn(&p.Account, file+": sections that are not listed")
	t.otherRoles.Warn(&p.Account, file+": roles other than student, instructor and ta, which give no place")
	strangers.Warn(&p.Account, file+": NetIDs that the people feed lacks")
	t.statuses.warn(&p.Account, file)
	for _, warning := range t.warnings {
		p.Warnf("%s", warning)
	}
	return t.planEvents(p, news)
}

// planCalendar remembers the terms that have begun, so that one which drops out
// of the feed neither thaws nor stops being current.
func (t *timetable) planCalendar(p *job.Plan) (Calendar, error) {
	stored, err := StoredCalendar(p.Snapshot)
	if err != nil {
		return nil, err
	}
	calendar, err := t.terms.over(stored.under(t.naming), func(d Dates) bool { return !d.First.After(t.today) || t.termsRead.Invalid > 0 })
	switch {
	case err != nil:
		return nil, fmt.Errorf("%s: %w", t.termsRead.Name, err)
	case len(calendar) == 0:
		return nil, fmt.Errorf("%s has no valid term, so the current quarter is not known", t.termsRead.Name)
	case slices.EqualFunc(calendar, stored, Dates.equal):
		return calendar, nil
	}
	return calendar, calendars.Put(p.Change, "", calendar)
}

func (s Section) descriptionHead() string {
	return "Students and instructors of " + s.String() + " in "
}

func (t *timetable) profile(c *class) *schema.Profile {
	return &schema.Profile{
		DisplayName:    cmp.Or(c.title, c.String()),
		Description:    fmt.Sprintf("%s%s, from %s.", c.descriptionHead(), t.naming.inWords(c.Term), t.config.Source),
		Notice:         t.config.Notice,
		Classification: schema.Confidential,
	}
}
