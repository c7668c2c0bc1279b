package pushview

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/store/numset"
)

// Position is how far a copy of an outlet has come. The zero one is nowhere.
type Position struct {
	Seq uint64 `json:"seq"`
	// Groups is the set that could go out then. Rights change it without a word in the log.
	Groups []byte `json:"groups"`
	// Terms is what else the copy depended on.
	Terms string `json:"terms"`
}

// Position returns that of a copy which equals the outlet.
func (o *Outlet) Position() (Position, error) {
	groups, err := o.groups.AppendBinary(nil)
	return Position{Seq: o.v.Snap.Seq(), Groups: groups, Terms: o.terms()}, err
}

func (o *Outlet) terms() string {
	s := o.scope
	return fmt.Sprintln(s.App, s.Stems, s.Restricted, s.Confidential, uint8(o.out.Reach(true)), uint8(o.out.Reach(false)), o.v.MailDomain)
}

// Changes tells where a copy may differ from the outlet.
type Changes struct {
	// All is set when any group may.
	All bool
	// Groups may have changed, come or gone.
	Groups map[uuid.UUID]bool
	// Settled are gone for a reason that needs no second look: a job deleted
	// them, past its own guards, or they have been classified out of scope.
	Settled map[uuid.UUID]bool
	// Since is the time of the first change that the copy may lack, or zero.
	Since time.Time
	// Entries counts the change sets since, whatever they changed.
	Entries int
}

// Any reports whether the copy needs a look.
func (c *Changes) Any() bool { return c.All || len(c.Groups) > 0 }

// logStride bounds the entries that are in memory at one time.
const logStride = 256

// Changes follows the log from a position up to the outlet's moment.
func (o *Outlet) Changes(from Position) (*Changes, error) {
	c := &Changes{All: from.Terms != o.terms(), Groups: map[uuid.UUID]bool{}, Settled: map[uuid.UUID]bool{}}
	if from.Terms == "" {
		return c, nil
	}
	before, _, err := numset.Parse[store.GroupNum](from.Groups)
	if err != nil {
		return nil, fmt.Errorf("reading a stored position: %w", err)
	}
	snap := o.v.Snap
	gone := before.Minus(o.groups)
	for n := range gone.Union(o.groups.Minus(before)).All() {
		if g := snap.Group(n); g != nil { // else the log has its deletion
			c.Groups[g.UUID] = true
			c.Settled[g.UUID] = !c.All && !o.out.Clears(g)
		}
	}
	unlogged := c.Any() || !gone.Empty()
	for after := from.Seq; ; {
		entries, err := o.v.Store.Log(snap, after, logStride)
		if errors.Is(err, store.ErrForgotten) {
			c.All = true
			return c, nil
		}
		if err != nil || len(entries) == 0 {
			return c, err
		}
		for i := range entries {
			o.note(c, &entries[i], !gone.Empty())
			if c.Since.IsZero() && (unlogged || c.Any()) {
				c.Since = entries[i].Time.Time()
			}
		}
		c.Entries, after = c.Entries+len(entries), entries[len(entries)-1].Seq
	}
}

func (o *Outlet) note(c *Changes, e *store.Entry, withDeletions bool) {
	touched := e.Described.Union(e.Rosters[o.out.Reach(true)]).Union(e.Rosters[o.out.Reach(false)])
	for n := range touched.Intersect(o.groups).All() {
		c.Groups[o.v.Snap.Group(n).UUID] = true
	}
	if !withDeletions {
		return
	}
	for _, d := range e.Deleted {
		c.Groups[d.UUID] = true
		c.Settled[d.UUID] = strings.HasPrefix(e.Author.Process, "job:")
	}
}
