package edit

import (
	"maps"
	"slices"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/policy"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
	"github.com/groupsd/groupsd/store"
)

func (d *draft) planMail(g *store.Group, e *Edit, c *store.GroupChange) error {
	if !e.changesMail() {
		return nil
	}
	if g.Kind == schema.FedStem {
		return refusal.New(refusal.Unwilling, "%s is only a stem, and cannot take mail", g.ID)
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
		return refusal.New(refusal.ConstraintViolation, "the allowed senders are anyone or named groups, not both")
	}
	for _, id := range d.SendersOf(g).Groups {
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
		d.warnOfUnseenSenders(d.Snap.GroupByID(id))
		c.Link = append(c.Link, store.Link{Relation: store.TakesMailFrom, Group: id})
	}
	return nil
}

// protectMail runs once e is in the draft's view; was is the group in the view before it.
// Exchange cannot keep a roster private, and a crowd gets mail only with consent. A
// change that would break either rule is refused, except that a stricter classification
// switches off the mail that it touches, and no stranger's mail stops a group's admins.
func (d *draft) protectMail(before Editor, was *store.Group, e *Edit) error {
	edited := d.Snap.Group(was.Num)
	if (edited.Exchange && !was.Exchange || edited.Google && !was.Google) && !d.MayView(edited) {
		return refusal.New(refusal.InsufficientAccess, "to give mail to %s you must be able to view its members", was.ID)
	}
	tightened := before.PrivateSource(was) != was && d.PrivateSource(edited) == edited
	for _, n := range slices.Sorted(maps.Keys(d.Snap.Dependents(was.Num))) {
		g := d.Snap.Group(n)
		marks, strangers := g.Marks, n != was.Num && before.IsAdmin(was) && !d.Manages(g)
		if private := d.PrivateSource(g); g.Exchange && private != nil {
			asked := n == was.Num && e.Exchange != nil
			if asked || !tightened && !strangers {
				return refusePrivateMail(g, private, asked)
			}
			marks.Exchange = false
			d.Warn("Exchange mail is now off for %s, since %s is %s", g.ID, private.ID, private.Classification)
		}
		if old := before.Snap.Group(n); (marks.Exchange || marks.Google) && !d.MayMailCrowds() && d.IsCrowd(g) &&
			(marks.Exchange && !old.Exchange || marks.Google && !old.Google || !before.IsCrowd(old)) {
			if !strangers {
				return refusal.New(refusal.InsufficientAccess, "the mail of %s would reach an affiliation group or more than %d members, which takes a service administrator or a member of %s", g.ID, policy.CrowdSize, schema.BulkMail)
			}
			marks.Exchange, marks.Google = false, false
			d.Warn("mail is now off for %s, since it would reach an affiliation group or more than %d members", g.ID, policy.CrowdSize)
		}
		if marks != g.Marks {
			d.Add(store.GroupChange{ID: g.ID, Marks: &marks})
		}
	}
	return nil
}

func refusePrivateMail(g, private *store.Group, asked bool) error {
	switch {
	case private == g:
		return refusal.New(refusal.ConstraintViolation, "%s is %s, and Exchange cannot keep its members private", g.ID, g.Classification)
	case asked:
		return refusal.New(refusal.ConstraintViolation, "%s draws on %s, which is %s, and Exchange cannot keep members private", g.ID, private.ID, private.Classification)
	}
	return refusal.New(refusal.ConstraintViolation, "%s has Exchange mail, which cannot keep members private, and would draw on %s, which is %s", g.ID, private.ID, private.Classification)
}

// warnOfUnseenSenders tells when a mail system would turn a sender group's members away.
func (d *draft) warnOfUnseenSenders(source *store.Group) {
	systems, known := d.MailSystems()
	if !known && !d.AnyMailSystem().MayView(source) {
		d.Warn("a mail system may not view the members of %s unless it has been given the right, and will refuse their mail until then", source.ID)
	}
	for _, system := range systems {
		if !system.MayView(source) {
			d.Warn("the mail system %s may not view the members of %s, and will refuse their mail until it may", system.Me.Name, source.ID)
		}
	}
}
