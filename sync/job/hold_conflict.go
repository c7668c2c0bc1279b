package job

import (
	"encoding/json"
	"errors"
	"fmt"
	"hash/fnv"
	"io"

	"github.com/groupsd/groupsd/internal/hold"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/internal/mark"
)

// basis holds checksums of the state that a change rests on: the people that it
// rewrites, the groups that it changes, and the places in them that it gives or
// takes. Other changes to the store do not conflict with it.
type basis struct {
	People uint64   `json:"people"`
	Groups []uint64 `json:"groups"` // one for each of the change's
	// Viewers holds the number of each group that the change gives a role to, or 0.
	Viewers map[schema.GroupID]store.GroupNum `json:"viewers,omitempty"`
	// Enrollments is the plan's.
	Enrollments *mark.Feed `json:"enrollments,omitempty"`
}

func basisOf(snap *store.Snapshot, change *store.ChangeSet, enrollments *mark.Feed) (basis, error) {
	sum := fnv.New64a()
	person := func(id schema.NetID) {
		if s := snap.Person(id); s != nil && s.State != store.Placeholder {
			fmt.Fprint(sum, s.Num, s.State, s.Person())
		}
	}
	for i := range change.People {
		person(change.People[i].NetID)
	}
	for _, id := range change.Leave {
		person(id)
	}
	for _, m := range change.Retire {
		person(schema.NetID(m.Name))
	}
	for _, r := range change.Renames {
		person(r.From)
		person(r.To)
	}
	describeFormerHolders(sum, snap, change)
	b := basis{People: sum.Sum64(), Groups: make([]uint64, len(change.Groups)), Enrollments: enrollments}
	b.Viewers = map[schema.GroupID]store.GroupNum{}
	for i := range change.Groups {
		for _, a := range change.Groups[i].Grant {
			id := schema.GroupID(a.Member.Name)
			if b.Viewers[id] = 0; snap.GroupByID(id) != nil {
				b.Viewers[id] = snap.GroupByID(id).Num
			}
		}
		if g := snap.GroupByID(change.Groups[i].ID); g != nil {
			sum.Reset()
			if err := describeGroup(sum, snap, g, &change.Groups[i]); err != nil {
				return b, err
			}
			b.Groups[i] = sum.Sum64()
		}
	}
	return b, nil
}

// describeFormerHolders lists who has given up a NetID to which change gives a place.
// A change names people by NetID, so a later holder would get what was meant for them.
func describeFormerHolders(w io.Writer, snap *store.Snapshot, change *store.ChangeSet) {
	given := map[schema.Member]bool{}
	for i := range change.Groups {
		for _, m := range change.Groups[i].Add {
			given[m] = true
		}
		for _, id := range change.Groups[i].Promote {
			given[id.Member()] = true
		}
	}
	for s := range snap.Retired() {
		if given[s.Member()] {
			fmt.Fprintln(w, s.Num)
		}
	}
}

func describeGroup(w io.Writer, snap *store.Snapshot, g *store.Group, c *store.GroupChange) error {
	marked := map[schema.Member]store.Stamp{}
	if err := mark.Each(snap, g.ID, func(p mark.Place, m mark.Mark) { marked[p.NetID.Member()] = m.Time }); err != nil {
		return err
	}
	fmt.Fprint(w, g.UUID, g.Rule)
	if c.Profile != nil {
		fmt.Fprint(w, g.Profile)
	}
	if c.Delete {
		fmt.Fprint(w, g.Direct.Slice(), marked)
	}
	if len(c.Follow) > 0 {
		fmt.Fprint(w, g.Nested.Slice(), g.Require.Slice(), g.Exclude.Slice(), g.Follow.Slice())
		for n := range g.Nested.All() {
			fmt.Fprint(w, g.Until(store.Holder{Group: n}), g.GraceOf(n))
		}
	}
	// A place that an event has changed is no conflict: the later of the two wins.
	holds := func(m schema.Member) bool {
		s := snap.Named(m)
		return s != nil && g.Direct.Has(s.Num)
	}
	for _, m := range c.Add {
		fmt.Fprint(w, holds(m) && marked[m] == 0)
	}
	for _, m := range c.Remove {
		fmt.Fprint(w, holds(m) || marked[m] != 0)
	}
	return nil
}

// differs names the first thing in which two bases of a change differ, or returns "".
func (b basis) differs(now basis, change *store.ChangeSet) string {
	for i, sum := range now.Groups {
		if i >= len(b.Groups) || b.Groups[i] != sum {
			return string(change.Groups[i].ID)
		}
	}
	for id, num := range now.Viewers {
		if b.Viewers[id] != num {
			return string(id)
		}
	}
	if b.People != now.People {
		return "a person in it"
	}
	return ""
}

// digest names a change by its content, apart from its date.
func digest(change *store.ChangeSet) (string, error) {
	return hold.Fingerprint(func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		err := errors.Join(encodeEach(encoder, change.Retire), encodeEach(encoder, change.People), encodeEach(encoder, change.Leave),
			encodeEach(encoder, change.Groups), encodeEach(encoder, change.Rows))
		if len(change.Renames) > 0 { // a hold without any keeps its ID across an upgrade
			err = errors.Join(err, encodeEach(encoder, change.Renames))
		}
		return err
	})
}

func encodeEach[T any](encoder *json.Encoder, items []T) error {
	for i := range items {
		if err := encoder.Encode(&items[i]); err != nil {
			return err
		}
	}
	return encoder.Encode(len(items))
}
