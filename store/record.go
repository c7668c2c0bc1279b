package store

import (
	"slices"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store/internal/wire"
)

// format is the version of what this file and bucket.go describe. Any change to
// them needs a new version and a migration.
const format = 1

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
}

func (h *header) describeGroup(c *wire.Codec, g *Group) {
	h.describeDefinition(c, &g.Definition)
	wire.Int(c, &g.Authority)
	wire.Fixed(c, g.UUID[:])
	wire.Int(c, &g.Created)
	describeAfter(c, g.Created, &g.Modified)
	if g.HiddenAdminsModified != 0 || c.Unread() { // most groups' records end before it
		describeAfter(c, g.Created, &g.HiddenAdminsModified)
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
	describeShared(c, &d.Links, noLinks, func(c *wire.Codec, l *Links) {
		for _, set := range [...]*Groups{&l.Nested, &l.Require, &l.Exclude, &l.Senders} {
			wire.Set(c, set)
		}
		wire.List(c, &l.Grants, func(c *wire.Codec, g *Grant) {
			wire.String(c, &g.Role)
			g.describe(c)
		})
		wire.String(c, &l.Rule)
	})
}

func (g *Group) describeRoster(c *wire.Codec) {
	wire.Set(c, &g.Direct)
	wire.Set(c, &g.Instructors)
	describeShared(c, &g.Terms, noTerms, func(c *wire.Codec, t *Terms) {
		wire.Set(c, &t.Suspended)
		wire.List(c, &t.Expiries, describeExpiry)
	})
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
}

func (h *header) describeStep(c *wire.Codec, s *groupStep) {
	wire.Bool(c, &s.created)
	wire.Optional(c, &s.before, h.describeDefinition)
	wire.Set(c, &s.added)
	wire.Set(c, &s.removed)
	wire.List(c, &s.timed, describeExpiry)
}

// rosterStamps holds each group's RosterModified as of one change set. Later
// ones are in the log, so a change that reaches many groups rewrites none of them.
type rosterStamps struct {
	seq    uint64
	stamps [][schema.Exposures]Stamp // by group number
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
}
