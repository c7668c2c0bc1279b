package imports

import (
	"fmt"
	"maps"

	"github.com/groupsd/groupsd/internal/foreign"
	"github.com/groupsd/groupsd/server/directory/internal/view"
	"github.com/groupsd/groupsd/store"
)

// Limits are those of a sync's guards that bear on an import.
type Limits struct {
	MaxRemovedPercent, MaxGroupLossPercent float64
	LargeGroup, MinItems                   int
}

func (p *plan) object(format string, args ...any) {
	p.report.Objections = append(p.report.Objections, fmt.Sprintf(format, args...))
}

func (l Limits) passes(part, whole int, percent float64) bool {
	return part >= l.MinItems && float64(part)*100 > percent*float64(whole)
}

// guard objects to a change that looks like the work of a cut-off export, the wrong
// source or a forgotten flag.
func (p *plan) guard() {
	r := &p.report
	r.Groups.Before = len(p.ours)
	for _, n := range p.dropped {
		if n.id == "" && n.here != nil {
			members := n.here.Direct.Len() + n.here.Nested.Len()
			r.Memberships.Before, r.Memberships.Removed = r.Memberships.Before+members, r.Memberships.Removed+members
		}
	}
	check := func(format string, part, whole int) {
		// A small import never reaches MinItems.
		most := part > 2 && part*2 > whole && p.Limits.MaxRemovedPercent < 100
		if most || p.Limits.passes(part, whole, p.Limits.MaxRemovedPercent) {
			p.object(format, part, whole)
		}
	}
	check("it would delete %d of %d groups", r.Groups.Removed, r.Groups.Before)
	check("it would remove %d of %d memberships", r.Memberships.Removed, r.Memberships.Before)
	check("it would take away %d of %d roles", r.Roles.Removed, r.Roles.Before)
	check("it would change the classification of %d of %d groups", p.reclassified, r.Groups.Before)
}

// guardGroup is like guard for n, which would lose some of its direct members.
func (p *plan) guardGroup(n *node, lost, before int) {
	if before >= p.Limits.LargeGroup && p.Limits.passes(lost, before, p.Limits.MaxGroupLossPercent) {
		p.object("it would take %d of %d members from %s", lost, before, n.id)
	}
	if n.here != nil && n.lacking.members && !n.last.Lacking && p.Snap.UnderExclusion(n.num) {
		p.object("%s keeps people out of other groups, and would no longer have all the members that it has at the source", n.id)
	} else if lost > 0 && p.gainedStrangers(n) && p.Snap.UnderExclusion(n.num) {
		p.object("%s keeps people out of other groups, and would lose %d, who may be its newly unknown members under other logins", n.id, lost)
	}
}

// guardViewers objects to a viewer whose name has changed hands since the last run.
func (p *plan) guardViewers(c *store.ChangeSet) error {
	was, _, err := viewerRecords.Get(p.Store, stemKey(p.root.num))
	if err != nil {
		return err
	}
	now := map[string]store.Holder{}
	for _, m := range p.Viewers {
		name := m.String()
		now[name] = p.holderNamed(m)
		if earlier, found := was[name]; found && earlier != now[name] {
			p.object("the viewer %s is not the one that had that name in the last run", name)
		}
	}
	if maps.Equal(was, now) {
		return nil
	}
	return viewerRecords.Put(c, stemKey(p.root.num), now)
}

// protectMail keeps Exchange mail from a group that is, or draws on, a private one.
// An edit that broke this rule would be refused, so it takes Force.
func (p *plan) protectMail(d *view.Draft) error {
	mailed := p.Snap.Curated().Filter(func(n store.GroupNum) bool { return p.MailEnabled(p.Snap.Group(n)) })
	if mailed.Empty() || len(d.Change.Groups) == 0 {
		return nil
	}
	after, err := d.Preview()
	if err != nil {
		return err
	}
	for n := range mailed.All() {
		if g := after.Snap.Group(n); g != nil && g.Exchange && !after.MailEnabled(g) {
			private, marks := after.PrivateSource(g), g.Marks
			marks.Exchange = false
			d.Add(store.GroupChange{ID: g.ID, Marks: &marks})
			p.object("it would switch off Exchange mail for %s", g.ID)
			p.find(foreign.Mail, string(g.ID), "Exchange mail goes off, since %s is %s", private.ID, private.Classification)
		}
	}
	return nil
}
