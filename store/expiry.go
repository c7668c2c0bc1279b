package store

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/groupsd/groupsd/schema"
)

// The [Author.Process] of a change that ends memberships on time, and of one that begins them.
const (
	ExpiryProcess = "expiry"
	StartProcess  = "start"
)

// firstEnd returns the time at which one of g's memberships or stays next ends, or 0.
func (g *Group) firstEnd() (first Stamp) {
	for _, e := range g.Expiries {
		first = earlier(first, e.At)
	}
	for _, s := range g.Stays {
		first = earlier(first, g.EndOf(s))
	}
	return first
}

// firstExpiry is like firstEnd, and counts the starts too.
func (g *Group) firstExpiry() Stamp {
	first := g.firstEnd()
	for _, s := range g.Starts {
		first = earlier(first, s.At)
	}
	return first
}

func earlier(a, b Stamp) Stamp {
	if a == 0 || b < a {
		return b
	}
	return a
}

// setUntil sets or, with a zero at, lifts the end of memberships, and returns those that it changed.
func (g *Group) setUntil(subjects Subjects, nested Groups, at Stamp) (changed []Expiry) {
	if at == 0 && len(g.Expiries) == 0 {
		return nil
	}
	expiries := slices.DeleteFunc(slices.Clone(g.Expiries), func(e Expiry) bool { return subjects.Has(e.Subject) || nested.Has(e.Group) })
	set := func(h Holder) {
		if g.Until(h) != at {
			changed = append(changed, Expiry{h, at})
		}
		if at != 0 {
			expiries = append(expiries, Expiry{h, at})
		}
	}
	for n := range subjects.All() {
		set(Holder{Subject: n})
	}
	for n := range nested.All() {
		set(Holder{Group: n})
	}
	slices.SortFunc(expiries, func(a, b Expiry) int { return compareHolders(a.Holder, b.Holder) })
	g.editTerms().Expiries = expiries
	return changed
}

// reschedule files group n under its first expiry. Either version may be nil.
func (s *Snapshot) reschedule(n GroupNum, before, after *Group) {
	var was, is Stamp
	if before != nil {
		was = before.firstExpiry()
	}
	if after != nil {
		is = after.firstExpiry()
	}
	if was == is {
		return
	}
	if rest := s.expiring.get(was).Without(n); !rest.Empty() {
		s.expiring.set(was, rest)
	} else if was != 0 {
		s.expiring.delete(was)
	}
	if is != 0 {
		s.expiring.set(is, s.expiring.get(is).With(n))
	}
}

// nextExpiry returns the time of the first expiry, or 0.
func (s *Snapshot) nextExpiry() Stamp {
	if s.expiring.len() == 0 {
		return 0
	}
	at, _, _ := s.expiring.tree.Min()
	return at
}

// dueExpiry returns the change that ends or begins the first memberships whose time
// has come by now, dated at that time, or nil.
func (s *Snapshot) dueExpiry(now func() time.Time) *ChangeSet {
	at := s.nextExpiry()
	if at == 0 || StampOf(now()) < at {
		return nil
	}
	c := &ChangeSet{Time: at.Time(), Author: Author{Process: StartProcess}}
	for n := range s.expiring.get(at).All() {
		g := s.Group(n)
		var ended []schema.Member
		for _, e := range g.Expiries {
			if e.At == at {
				ended = append(ended, s.NameOf(e.Holder))
			}
		}
		if g.firstEnd() == at {
			c.Author.Process = ExpiryProcess
		}
		c.Groups = append(c.Groups, GroupChange{ID: g.ID, Remove: ended, Due: at.Time()})
	}
	return c
}

// withExpiries returns s without the memberships that have ended by now, and stores nothing.
func (s *Snapshot) withExpiries(now func() time.Time) *Snapshot {
	for c := s.dueExpiry(now); c != nil; c = s.dueExpiry(now) {
		next, err := s.Preview(c)
		if err != nil {
			panic(fmt.Sprintf("store: a change on time cannot fail, yet: %v", err))
		}
		s = next
	}
	return s
}

// expiryRetry is the pause after a failure to store an expiry. Readers are not
// affected meanwhile: see [Store.Snapshot].
const expiryRetry = 5 * time.Second

// expireOnTime stores each expiry when it is due, until ctx ends. In a cluster,
// the first node to do so wins, and the others find nothing left to store.
func (s *Store) expireOnTime(ctx context.Context) {
	for {
		current := s.current.Load()
		var due <-chan time.Time
		if at := current.nextExpiry(); at != 0 {
			// A timer does not follow the wall clock, so look again each minute.
			due = time.After(min(at.Time().Sub(s.now()), time.Minute))
		}
		select {
		case <-ctx.Done():
			return
		case <-current.superseded:
		case <-due:
			if _, err := s.Update(ctx, func(*Snapshot) (*ChangeSet, error) { return nil, nil }); err != nil && ctx.Err() == nil {
				if !errors.Is(err, errDetached) {
					s.log.Error().Err(err).Msg("cannot store an expiry")
				}
				select {
				case <-ctx.Done():
				case <-time.After(expiryRetry):
				}
			}
		}
	}
}
