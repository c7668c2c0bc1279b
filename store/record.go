package store

import (
	"slices"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store/internal/wire"
)

// format is the version of what this file and bucket.go describe. Any change to
// them needs a new version and a migration. Format 2 only adds optional parts,
// so the records of format 1 are read as they are.
const format = 2

// census counts the records that have no dense numbering, so that a lost one is noticed.
type census struct{ groups, rows int }

func (h *header) describe(c *wire.Codec, counts *census) {
	wire.Int(c, &h.seq)
	wire.Int(c, &h.time)
	wire.Fixed(c, h.lastChange[:])
	wire.Fixed(c, h.siteKey[:])
	wire.Int(c, &h.horizon)
	wire.Int(c, &h.lastSubject)
	wire.Int(c, &h.lastGroup)
	wire.List(c, &h.notices, wire.String)
	wire.Int(c, &counts.groups)
	wire.Int(c, &counts.rows)
}

// describeAfter moves a time as its distance from base, which is mostly zero.
func describeAfter(c *wire.Codec, base Stamp, stamp *Stamp) {
	distance := *stamp - base
	if wire.Int(c, &distance); c.Reading() {
		*stamp = base + distance
	}
}

func (s *Subject) describe(c *wire.Codec) {
	wire.Int(c, &s.Kind)
	wire.Int(c, &s.State)
	wire.Int(c, &s.Suppression)
	wire.Int(c, &s.Affiliations)
	wire.String(c, &s.Name)
	wire.Fixed(c, s.UUID[:])
	wire.Int(c, &s.Created)
	for _, stamp := range [...]*Stamp{&s.Since, &s.NameModified, &s.AddressModified, &s.RoleModified, &s.SuppressionModified} {
		describeAfter(c, s.Created, stamp)
	}
	wire.String(c, &s.record)
	wire.Optional(c, &s.Login, func(c *wire.Codec, l *Login) {
		wire.String(c, &l.Secret)
		wire.List(c, &l.Issued, wire.String)
		wire.Int(c, &l.RevokedAt)
	})
	if c.More(s.annex != nil) {
		wire.Optional(c, &s.annex, func(c *wire.Codec, a *annex) {
			wire.Int(c, &a.successor)
			wire.Bool(c, &a.folded)
			wire.Bool(c, &a.leftInSight)
			wire.List(c, &a.named, func(c *wire.Codec, o *ownerSince) {
				wire.String(c, &o.name)
				wire.Int(c, &o.at)
			})
		})
	}
}

func (h *header) describeGroup(c *wire.Codec, g *Group) {
	h.describeDefinition(c, &g.Definition)
	wire.Int(c, &g.Authority)
	wire.Fixed(c, g.UUID[:])
	wire.Int(c, &g.Created)
	describeAfter(c, g.Created, &g.Modified)
	if c.More(g.HiddenAdminsModified != 0 || g.Relinked != 0) {
		describeAfter(c, g.Created, &g.HiddenAdminsModified)
	}
	if c.More(g.Relinked != 0) {
		wire.Int(c, &g.Relinked)
		describeAfter(c, g.Relinked, &g.Regranted)
	}
}

func (h *header) describeDefinition(c *wire.Codec, d *Definition) {
	wire.String(c, &d.ID)
	wire.Int(c, &d.Kind)
	wire.String(c, &d.DisplayName)
	wire.String(c, &d.Description)
	notice := slices.Index(h.notices, d.Notice)
	if wire.Int(c, &notice); notice >= len(h.notices) {
		c.Fail()
	} else if c.Reading() && notice >= 0 {
		d.Notice = h.notices[notice]
	}
	wire.Int(c, &d.Classification)
	for _, flag := range [...]*bool{&d.Exchange, &d.Google, &d.OpenToAll, &d.Gone} {
		wire.Bool(c, flag)
	}
	describeLinks(c, &d.Links)
}

// describeLinks starts with the number of parts that follow, since links do not end a record.
func describeLinks(c *wire.Codec, links **Links) {
	l, parts := *links, 2
	switch {
	case c.Reading(), l == noLinks:
		l, parts = noLinks, 0
	case l.Reception != Reception{}:
		parts = 4
	case len(l.Graces) > 0:
		parts = 3
	case l.Follow.Empty() && l.Origins.Empty() && !l.Orphaned:
		parts = 1
	}
	if wire.Int(c, &parts); c.Reading() {
		if parts > 0 {
			l = new(Links)
		}
		*links = l
	}
	if parts > 0 {
		for _, set := range [...]*Groups{&l.Nested, &l.Require, &l.Exclude, &l.Senders} {
			wire.Set(c, set)
		}
		wire.List(c, &l.Grants, func(c *wire.Codec, g *Grant) {
			wire.String(c, &g.Role)
			g.describe(c)
		})
		wire.String(c, &l.Rule)
	}
	if parts > 1 {
		wire.Set(c, &l.Follow)
		wire.Set(c, &l.Origins)
		wire.Bool(c, &l.Orphaned)
	}
	if parts > 2 {
		wire.List(c, &l.Graces, func(c *wire.Codec, g *Grace) {
			wire.Int(c, &g.Source)
			wire.Int(c, &g.Period)
		})
	}
	if parts > 3 {
		wire.Int(c, &l.Contact.Person)
		wire.String(c, &l.Contact.Address)
		wire.Bool(c, &l.TakesRequests)
	}
}

func (g *Group) describeRoster(c *wire.Codec) {
	wire.Set(c, &g.Direct)
	wire.Set(c, &g.Instructors)
	describeShared(c, &g.Terms, noTerms, func(c *wire.Codec, t *Terms) {
		wire.Set(c, &t.Suspended)
		wire.List(c, &t.Expiries, describeExpiry)
	})
	timed := len(g.Starts)+len(g.Stays) > 0
	if c.More(g.RollModified != 0 || timed) {
		wire.Int(c, &g.RollModified)
	}
	if c.More(timed) {
		starts, stays := g.Starts, g.Stays
		wire.List(c, &starts, describeStart)
		wire.List(c, &stays, func(c *wire.Codec, s *Stay) {
			wire.Int(c, &s.Subject)
			wire.Int(c, &s.Source)
			wire.Int(c, &s.Since)
		})
		if c.Reading() {
			g.editTerms().Starts = starts
			g.setStays(stays)
		}
	}
}

func describeStart(c *wire.Codec, s *Start) {
	wire.Int(c, &s.Subject)
	wire.Int(c, &s.At)
	wire.Int(c, &s.Until)
}

// describeShared moves a part that is stored as absent when it is the shared empty one.
func describeShared[T any](c *wire.Codec, part **T, empty *T, describe func(*wire.Codec, *T)) {
	own := *part
	if own == empty {
		own = nil
	}
	if wire.Optional(c, &own, describe); own == nil {
		own = empty
	}
	if c.Reading() {
		*part = own
	}
}

func (h *Holder) describe(c *wire.Codec) {
	wire.Int(c, &h.Subject)
	wire.Int(c, &h.Group)
	wire.Bool(c, &h.Anyone)
}

func describeExpiry(c *wire.Codec, e *Expiry) {
	e.describe(c)
	wire.Int(c, &e.At)
}

func (ch *Change) describe(c *wire.Codec) {
	wire.Int(c, &ch.Seq)
	wire.Int(c, &ch.Time)
	wire.Int(c, &ch.Author.Subject)
	wire.Int(c, &ch.Author.Via)
	wire.String(c, &ch.Author.Process)
	wire.String(c, &ch.Reason)
}

func (e *Entry) describe(c *wire.Codec) {
	e.Change.describe(c)
	wire.Set(c, &e.Subjects)
	wire.Set(c, &e.Described)
	for rank := range e.Rosters {
		wire.Set(c, &e.Rosters[rank])
	}
	wire.Set(c, &e.stepped)
	wire.List(c, &e.Deleted, func(c *wire.Codec, d *Deletion) {
		wire.String(c, &d.ID)
		wire.Fixed(c, d.UUID[:])
	})
	if c.More(!e.Rolls.Empty() || len(e.turns) > 0) {
		wire.Set(c, &e.Rolls)
		wire.List(c, &e.turns, func(c *wire.Codec, t *groupTurn) {
			wire.Int(c, &t.group)
			wire.Set(c, &t.subjects)
		})
	}
}

func (h *header) describeStep(c *wire.Codec, s *groupStep) {
	wire.Bool(c, &s.created)
	wire.Optional(c, &s.before, h.describeDefinition)
	wire.Set(c, &s.added)
	wire.Set(c, &s.removed)
	wire.List(c, &s.timed, describeExpiry)
	if c.More(s.suspended.Len()+s.unsuspended.Len()+len(s.used)+len(s.unused) > 0 || s.movesTerms()) {
		wire.Set(c, &s.suspended)
		wire.Set(c, &s.unsuspended)
		wire.List(c, &s.used, describeUse)
		wire.List(c, &s.unused, describeUse)
	}
	if c.More(s.movesTerms()) {
		wire.List(c, &s.planned, describeStart)
		wire.List(c, &s.unplanned, describeStart)
		wire.Set(c, &s.kept)
		wire.Set(c, &s.unkept)
	}
}

func describeUse(c *wire.Codec, u *Use) {
	wire.Int(c, &u.By)
	wire.String(c, &u.Way)
}

// rosterStamps holds each group's RosterModified, and each subject's turns, as of
// one change set. Later ones are in the log, so a change that reaches many groups rewrites none of them.
type rosterStamps struct {
	seq    uint64
	stamps [][schema.Exposures]Stamp // by group number
	turns  []*Turns                  // by subject number
}

func (r *rosterStamps) describe(c *wire.Codec) {
	wire.Int(c, &r.seq)
	var last Stamp
	wire.List(c, &r.stamps, func(c *wire.Codec, stamps *[schema.Exposures]Stamp) {
		for rank := range stamps {
			describeAfter(c, last, &stamps[rank])
			last = stamps[rank]
		}
	})
	if c.More(true) {
		wire.List(c, &r.turns, func(c *wire.Codec, t **Turns) { wire.Optional(c, t, describeTurns) })
	}
}

func describeTurns(c *wire.Codec, t *Turns) {
	wire.Int(c, &t.Forgotten)
	last := t.Forgotten
	wire.List(c, &t.kept, func(c *wire.Codec, kept *keptTurn) {
		wire.Int(c, &kept.group)
		describeAfter(c, last, &kept.at)
		last = kept.at
	})
}
