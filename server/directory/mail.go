package directory

import (
	"maps"
	"slices"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
)

// Senders tells who may mail a group: anyone, the members of some groups or, if
// neither is set, its own members.
type Senders struct {
	Anyone bool             `json:"anyone,omitempty"`
	Groups []schema.GroupID `json:"groups,omitempty"`
}

// Policy returns anyone, groups or members.
func (s Senders) Policy() string {
	switch {
	case s.Anyone:
		return "anyone"
	case len(s.Groups) > 0:
		return "groups"
	}
	return "members"
}

func (v *View) sendersOf(g *store.Group) Senders {
	senders := Senders{Anyone: g.OpenToAll}
	for n := range g.Senders.All() {
		senders.Groups = append(senders.Groups, v.snap.Group(n).ID)
	}
	return senders
}

// mailOf returns g's address, or "".
func (v *View) mailOf(g *store.Group) string {
	if !v.mailEnabled(g) {
		return ""
	}
	return string(g.ID) + "@" + v.d.config.MailDomain
}

func (d *draft) planMail(g *store.Group, e *Edit, c *store.GroupChange) error {
	if !e.changesMail() {
		return nil
	}
	if g.Kind == schema.FedStem {
		return refuse(Unwilling, "%s is only a stem, and cannot take mail", g.ID)
	}
	c.Marks = new(g.Marks)
	if e.Exchange != nil {
		c.Marks.Exchange = *e.Exchange
	}
	if e.Google != nil {
		c.Marks.Google = *e.Google
	}
	if e.Senders == nil {
		return nil
	}
	if c.Marks.OpenToAll = e.Senders.Anyone; e.Senders.Anyone && len(e.Senders.Groups) > 0 {
		return refuse(ConstraintViolation, "the allowed senders are anyone or named groups, not both")
	}
	for _, id := range d.sendersOf(g).Groups {
		if !slices.Contains(e.Senders.Groups, id) {
			c.Unlink = append(c.Unlink, store.Link{Relation: store.TakesMailFrom, Group: id})
		}
	}
	for _, id := range e.Senders.Groups {
		if d.citedAs(g.Senders, id) != nil {
			continue
		}
		// Whose mail gets through tells who is in a sender group.
		if err := d.checkSource(id); err != nil {
			return err
		}
		d.warnOfUnseenSenders(d.snap.GroupByID(id))
		c.Link = append(c.Link, store.Link{Relation: store.TakesMailFrom, Group: id})
	}
	return nil
}

// protectMail runs once e is in the draft's view; was is the group before it.
// A stricter classification switches off the mail that it touches. Any other
// change that would put a private roster into Exchange is refused.
func (d *draft) protectMail(was *store.Group, e *Edit) error {
	tightened := was.Classification == schema.Public && d.snap.Group(was.Num).Classification != schema.Public
	for _, n := range slices.Sorted(maps.Keys(d.snap.Dependents(was.Num))) {
		g := d.snap.Group(n)
		if !g.Exchange || d.mailEnabled(g) {
			continue
		}
		private := d.snap.Group(d.lineageOf(g).private)
		switch asked := n == was.Num && e.Exchange != nil; {
		case tightened && !asked:
			marks := g.Marks
			marks.Exchange = false
			d.add(store.GroupChange{ID: g.ID, Marks: &marks})
			d.warn("Exchange mail is now off for %s, since %s is %s", g.ID, private.ID, private.Classification)
		case private == g:
			return refuse(ConstraintViolation, "%s is %s, and Exchange cannot keep its members private", g.ID, g.Classification)
		case asked:
			return refuse(ConstraintViolation, "%s draws on %s, which is %s, and Exchange cannot keep members private", g.ID, private.ID, private.Classification)
		default:
			return refuse(ConstraintViolation, "%s has Exchange mail, which cannot keep members private, and would draw on %s, which is %s", g.ID, private.ID, private.Classification)
		}
	}
	return nil
}
