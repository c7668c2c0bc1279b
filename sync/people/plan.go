package people

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/internal/identity"
	"github.com/groupsd/groupsd/sync/job"
)

// planning is one comparison of the feed with a snapshot.
type planning struct {
	*census
	*job.Plan
	// stored holds the Active person, if any, at each position on the roll.
	stored  []*store.Subject
	early   map[store.SubjectNum]earlyCode
	leavers map[store.SubjectNum]leaver
	inquiry inquiry
	// kept are not on the roll, and stay as they are. waiting are on it, with a person_id that is in doubt.
	kept, waiting map[schema.NetID]bool
	// wasSheltered are those whom the last run sheltered.
	wasSheltered map[store.SubjectNum]bool
	// standIns holds the rows under other NetIDs that may be each person's.
	standIns map[store.SubjectNum][]*entry
	// reissued are the rows that have the former NetID of a renamed person.
	reissued []*entry
	// hiddenByUnknown counts those whom an unknown code would hide.
	hiddenByUnknown int
}

func sortedKeys[K cmp.Ordered, V any](m map[K]V) []K { return slices.Sorted(maps.Keys(m)) }

// plan first settles who has which NetID, and then compares the rest on the state that this leaves.
func (c *census) plan(p *job.Plan) (err error) {
	pl := &planning{census: c, Plan: p, kept: map[schema.NetID]bool{}, waiting: map[schema.NetID]bool{}, standIns: map[store.SubjectNum][]*entry{}}
	if pl.early, err = readBySubject(earlyCodes, p.Snapshot); err != nil {
		return err
	}
	if pl.leavers, err = readBySubject(leaverIDs, p.Snapshot); err != nil {
		return err
	}
	if pl.wasSheltered, err = shelteredIn(p.Snapshot); err != nil {
		return err
	}
	if err := errors.Join(pl.awaitRenames(), pl.readAnswers(), pl.followIDs(), pl.keepQuestions(), pl.handOverFormer()); err != nil {
		return err
	}
	pl.retireExpired()
	before, retire := p.Snapshot, p.Change.Retire
	if len(retire)+len(p.Change.Renames) > 0 {
		if p.Snapshot, err = before.Preview(p.Change); err != nil {
			return err
		}
	}
	p.Change.Retire = nil
	pl.shelterByStandIns()
	err = pl.compare()
	p.Snapshot, p.Change.Retire = before, retire
	p.Urgent = func(u *job.Urgent) error { return errors.Join(pl.hideAtOnce(u), pl.askAtOnce(u)) }
	return err
}

func (pl *planning) compare() error {
	c, p := pl.census, pl.Plan
	if err := c.checkCut(p.Snapshot); err != nil {
		return err
	}
	pl.stored = make([]*store.Subject, len(c.rows))
	kept := 0
	for s := range p.Snapshot.People(0) {
		if s.State != store.Active {
			continue
		}
		id := schema.NetID(s.Name)
		switch at, listed := c.roll.Find(id); {
		case listed:
			pl.stored[at] = s
		case len(c.traces) > 0 && c.traced(new(s.Person())):
			pl.kept[id] = true
			kept++
			p.NoteSheltered(s)
		default:
			p.Change.Leave, p.Change.LeftOn = append(p.Change.Leave, id), c.today
		}
		p.People.Before++
		if suppresses(pl.judgedCode(s)) {
			p.Suppressions.Before++
		}
	}
	p.People.Removed += len(p.Change.Leave)
	p.Renamed = len(p.Change.Renames)
	p.CountHarm("change the NetIDs of %s people", p.Renamed, p.People.Before)
	p.CountHarm("change the "+idColumn+" of %s people", pl.inquiry.fresh, p.People.Before)
	p.Skip("removals of people whom an invalid row may stand for", kept)
	p.Change.People = slices.Grow(p.Change.People, max(0, len(c.rows)-p.People.Before))
	// people holds each person on the roll as the run leaves them; nil if they are left out.
	people := make([]*schema.Person, len(c.rows))
	for at, e := range c.rows {
		people[at] = pl.planPerson(e, pl.stored[at])
	}
	pl.shelterLeavers(people)
	pl.forgetEarlyCodes()
	pl.hiddenByUnknown = c.countHarms(p, people, pl.stored)
	graduates, err := pl.graduates(people)
	if err != nil {
		return err
	}
	c.planGroups(p, people, pl.kept, graduates)
	c.reportUnlisted(p)
	for _, code := range c.unknownCodes {
		if at, listed := c.roll.Find(code.id); listed && people[at] == nil {
			p.Warnf("%s; %s has an invalid row, and is not added", code.at, code.id)
		} else {
			p.Warnf("%s, so %s is treated as 200", code.at, code.id)
		}
	}
	c.reportClashes(p)
	return pl.rememberLeavers(people)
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

// retireExpired ends those whose days of grace are over, and starts a reissued NetID
// afresh. Other feeds may have gone on naming its earlier holder, and a course that
// froze meanwhile would pass to the new one. Their jobs put back the places that they still give.
func (pl *planning) retireExpired() {
	for n := range pl.Snapshot.Departed().All() {
		s := pl.Snapshot.Subject(n)
		at, listed := pl.roll.Find(schema.NetID(s.Name))
		switch {
		case pl.expired(s):
			pl.People.Expired++
		case s.State != store.Placeholder || !listed || pl.rows[at].invalid && !pl.renamedTo(s.Name):
			continue
		}
		pl.Change.Retire = append(pl.Change.Retire, s.Member())
	}
}

func (pl *planning) renamedTo(name string) bool {
	return slices.ContainsFunc(pl.Change.Renames, func(r store.NetIDChange) bool { return string(r.To) == name })
}

// planPerson returns the person as the run leaves them. No one arrives by an invalid row.
func (pl *planning) planPerson(e *entry, stored *store.Subject) *schema.Person {
	p, person, id := pl.Plan, &e.Person, e.id
	if pl.waiting[e.NetID] {
		e = new(*e)
		e.invalid, e.doubt.disputed = true, true
	}
	switch {
	case e.invalid && stored == nil:
		return nil
	case e.invalid:
		was := stored.Person()
		was.Extra = identity.Without(was.Extra)
		person = pl.salvage(e, was)
		p.NoteSheltered(stored)
	}
	if id == "" || e.doubt.disputed {
		if s := p.Snapshot.Person(e.NetID); s != nil {
			id = pl.idOf(s)
		}
	}
	if id != "" {
		person = new(*person)
		person.Extra = identity.With(person.Extra, id)
	}
	if stored == nil {
		p.People.Added++
	} else {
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
	if now, known := schema.ParseSuppression(c.cut.text); c.cut.computed && known && lifts(s.Suppression, now) {
		at := c.cut.at
		at.Cause = "it would hide less, and is computed from the end of a line that has no end"
		return fmt.Errorf("%s: the file seems cut off; if it is whole, end its last line", at)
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
