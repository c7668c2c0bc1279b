package people

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/job"
)

// planning is one comparison of the feed with a snapshot.
type planning struct {
	*census
	*job.Plan
	// stored holds the Active person, if any, at each position on the roll.
	stored []*store.Subject
	early  map[store.SubjectNum]earlyCode
	// hiddenByUnknown counts those whom an unknown code would hide.
	hiddenByUnknown int
}

func sortedKeys[K cmp.Ordered, V any](m map[K]V) []K { return slices.Sorted(maps.Keys(m)) }

func (c *census) plan(p *job.Plan) error {
	if err := c.checkCut(p.Snapshot); err != nil {
		return err
	}
	// people holds each person on the roll as the run leaves them; nil if they are left out.
	people := make([]*schema.Person, len(c.rows))
	stored := make([]*store.Subject, len(c.rows))
	early, err := readBySubject(earlyCodes, p.Snapshot)
	if err != nil {
		return err
	}
	pl := &planning{census: c, Plan: p, stored: stored, early: early}
	p.Urgent = pl.hideAtOnce
	kept := map[schema.NetID]bool{}
	for s := range p.Snapshot.People(0) {
		at, listed := c.roll.Find(schema.NetID(s.Name))
		switch {
		case s.State == store.Left && c.today.After(s.Since.Time().AddDate(0, 0, c.config.GraceDays)):
			p.Change.Retire = append(p.Change.Retire, s.Member())
			p.People.Expired++
		case s.State != store.Active:
		case listed:
			stored[at] = s
		case len(c.traces) > 0 && c.traced(new(s.Person())):
			kept[schema.NetID(s.Name)] = true
		default:
			p.Change.Leave, p.Change.LeftOn = append(p.Change.Leave, schema.NetID(s.Name)), c.today
		}
		if s.State == store.Active {
			p.People.Before++
			if suppresses(pl.judgedCode(s)) {
				p.Suppressions.Before++
			}
		}
	}
	c.retireRemnants(p)
	p.People.Removed = len(p.Change.Leave)
	p.Skip("removals of people whom an invalid row may stand for", len(kept))
	p.Change.People = slices.Grow(p.Change.People, max(0, len(c.rows)-p.People.Before))
	for at, e := range c.rows {
		people[at] = pl.planPerson(e, stored[at])
	}
	pl.forgetEarlyCodes()
	pl.hiddenByUnknown = c.countHarms(p, people, stored)
	c.planGroups(p, people, kept)
	for _, problem := range c.unknownCodes {
		p.Warnf("%s", problem)
	}
	c.reportClashes(p)
	return nil
}

// countHarms counts those whom a garbled or lost column would drop from every
// roster, or from every group's mail, with no membership removed.
func (c *census) countHarms(p *job.Plan, people []*schema.Person, stored []*store.Subject) (hidden int) {
	var addressed, unaddressed int
	for at, was := range stored {
		if was == nil {
			continue
		}
		if c.rows[at].code.unknown && was.Suppression != schema.SuppressAll {
			hidden++
		}
		if people[at].Mail == "" && was.Person().Mail != "" {
			unaddressed++
		}
	}
	for at := 0; unaddressed > 0 && at < len(stored); at++ { // reading every record is slow
		if was := stored[at]; was != nil && was.Person().Mail != "" {
			addressed++
		}
	}
	p.CountHarm("hide %s people for an unknown suppression code", hidden, p.People.Before)
	p.CountHarm("remove %s mail addresses", unaddressed, addressed)
	return hidden
}

// retireRemnants starts a reissued NetID afresh. Other feeds may have gone on
// naming its earlier holder, and a course that froze meanwhile would pass to the
// new one. Their jobs put back the places that they still give.
func (c *census) retireRemnants(p *job.Plan) {
	for former := range p.Snapshot.Retired() {
		s := p.Snapshot.Named(former.Member())
		if s == nil || s.State != store.Placeholder {
			continue
		}
		if at, listed := c.roll.Find(schema.NetID(s.Name)); listed && !c.rows[at].invalid {
			p.Change.Retire = append(p.Change.Retire, s.Member())
		}
	}
}

// planPerson returns the person as the run leaves them. An invalid row changes
// nothing, except that its request for more privacy is honoured.
func (pl *planning) planPerson(e *entry, stored *store.Subject) *schema.Person {
	p, person := pl.Plan, &e.Person
	switch {
	case stored == nil && e.invalid:
		return nil
	case stored == nil:
		p.People.Added++
	default:
		if e.invalid {
			person = new(stored.Person())
			person.Suppression = stricter(person.Suppression, e.Suppression)
		}
		if code := stricter(stored.Suppression, person.Suppression); code != person.Suppression && pl.outranked(stored) {
			person = new(*person)
			person.Suppression = code
			p.Skip("suppression codes that a newer, held feed has made stricter", 1)
		}
		if stored.Person() == *person {
			return person
		}
		p.People.Changed++
		if lifts(pl.judgedCode(stored), person.Suppression) {
			p.Suppressions.Removed++
		}
	}
	p.Change.People = append(p.Change.People, *person)
	return person
}

// checkCut catches a file that stops inside its last code, where 200 would read as 2 or 0.
func (c *census) checkCut(snap *store.Snapshot) error {
	if c.cut == nil {
		return nil
	}
	s := snap.Person(c.cut.id)
	if s == nil || !suppresses(s.Suppression) {
		return nil
	}
	if code := strconv.Itoa(int(s.Suppression)); code != c.cut.text && strings.HasPrefix(code, c.cut.text) {
		at := c.cut.at
		// An error goes to the webhook, so it must not name someone who is suppressed.
		at.Cause = fmt.Sprintf("%q is only the start of this person's code, and the line has no end", c.cut.text)
		return fmt.Errorf("%s: the file seems cut off; if it is whole, end its last line", at)
	}
	return nil
}

func (c *census) reportClashes(p *job.Plan) {
	for n := range p.Snapshot.Curated().All() {
		g := p.Snapshot.Group(n)
		if _, clash := c.roll.Find(schema.NetID(g.ID)); clash && !g.Kind.Fed() {
			p.Warnf("the NetID %s clashes with the %s group of that name: rename the group", g.ID, g.Kind)
		}
	}
}
