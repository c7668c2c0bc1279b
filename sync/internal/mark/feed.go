package mark

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
)

// Feed is what one run of the course job means for events.
type Feed struct {
	// Time is when the enrollments were true, and Read when the run began.
	Time time.Time `json:"time"`
	Read time.Time `json:"read"`
	// Terms are those whose rosters the feed brings up to Time, as [TermOf] names them.
	Terms []string `json:"terms"`
	// Keep is how long a mark outlives the feed that overtook it, in case an older
	// feed is put back. Wait is how long one waits for its section.
	Keep time.Duration `json:"keep"`
	Wait time.Duration `json:"wait"`
}

// Progress is how far feeds have brought one term.
type Progress struct {
	// Fed is the time of the last feed applied. Older events change nothing.
	Fed time.Time `json:"fed"`
	// Forgotten is the rank of the newest mark that was pruned.
	Forgotten time.Time `json:"forgotten,omitzero"`
}

var progress = store.NewTable[Progress]("enrollment-progress")

// TermOf returns the part of a course group's ID that names its term.
func TermOf(id schema.GroupID) string {
	term, _, _ := strings.Cut(string(id), "-")
	return term
}

// ProgressOf returns the progress of a term, which is zero before its first feed.
func ProgressOf(snap *store.Snapshot, term string) (Progress, error) {
	p, _, err := progress.Get(snap, term)
	return p, err
}

// Settle adds to change, which applies the feed, the terms' progress and the
// removal of the marks that are no longer needed. It returns how many of those
// were still waiting.
func (f *Feed) Settle(snap *store.Snapshot, change *store.ChangeSet) (abandoned int, err error) {
	terms := map[string]*Progress{}
	for _, term := range f.Terms {
		p, err := ProgressOf(snap, term)
		if err != nil {
			return 0, err
		}
		// A file dated in the future must not silence the events until then.
		if p.Fed = f.Time; p.Fed.After(f.Read) {
			p.Fed = f.Read
		}
		terms[term] = &p
	}
	created := map[schema.GroupID]bool{}
	for i := range change.Groups {
		if c := &change.Groups[i]; c.Create != nil {
			created[c.ID] = true
		}
	}
	err = Each(snap, "", func(place Place, m Mark) {
		p, rank := terms[TermOf(place.Group)], m.Rank.Time()
		switch {
		case Section(snap, place.Group) == nil && !created[place.Group]:
			if f.Read.Sub(m.Received.Time()) > f.Wait {
				marks.Delete(change, place.key())
				abandoned++
			}
		case p != nil && !m.Outranks(p.Fed.Add(-f.Keep)):
			marks.Delete(change, place.key())
			if rank.After(p.Forgotten) {
				p.Forgotten = rank
			}
		}
	})
	for _, term := range slices.Sorted(maps.Keys(terms)) {
		err = errors.Join(err, progress.Put(change, term, *terms[term]))
	}
	return abandoned, err
}

// Yield amends a change that was planned from the feed some time ago, so that
// it undoes no newer event that has come since.
func (f *Feed) Yield(snap *store.Snapshot, change *store.ChangeSet) error {
	former := map[schema.GroupID]schema.GroupID{}
	for i := range change.Groups {
		c := &change.Groups[i]
		if c.Rename != nil {
			former[c.Rename.ID] = c.ID
			if err := Move(snap, change, c.ID, c.Rename.ID); err != nil {
				return err
			}
		}
		if c.Delete || c.Rename != nil {
			continue
		}
		err := Each(snap, cmp.Or(former[c.ID], c.ID), func(p Place, m Mark) {
			if m.Outranks(f.Time) && m.Received >= store.StampOf(f.Read) {
				yield(snap, c, p, m)
			}
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func yield(snap *store.Snapshot, c *store.GroupChange, p Place, m Mark) {
	id := p.NetID
	isThem := func(other schema.Member) bool { return other == id.Member() }
	removed := slices.ContainsFunc(c.Remove, isThem)
	g, person := snap.GroupByID(p.Group), snap.Person(id)
	taught := g != nil && person != nil && g.Instructors.Has(person.Num)
	teaches := slices.Contains(c.Promote, id) || taught && !removed && !slices.Contains(c.Demote, id)

	c.Add, c.Remove = slices.DeleteFunc(c.Add, isThem), slices.DeleteFunc(c.Remove, isThem)
	if m.Drop && !teaches {
		c.Remove = append(c.Remove, id.Member())
		return
	}
	c.Add = append(c.Add, id.Member())
	if taught && removed {
		c.Demote = append(c.Demote, id)
	}
}
