package job

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"hash/fnv"
	"io"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
)

// basis holds checksums of the state that a change rests on: the people that it
// rewrites, the groups that it changes, and the places in them that it gives or
// takes. Other changes to the store do not conflict with it.
type basis struct {
	People uint64   `json:"people"`
	Groups []uint64 `json:"groups"` // one for each of the change's
}

func basisOf(snap *store.Snapshot, change *store.ChangeSet) basis {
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
	b := basis{People: sum.Sum64(), Groups: make([]uint64, len(change.Groups))}
	for i := range change.Groups {
		if g := snap.GroupByID(change.Groups[i].ID); g != nil {
			sum.Reset()
			describeGroup(sum, snap, g, &change.Groups[i])
			b.Groups[i] = sum.Sum64()
		}
	}
	return b
}

func describeGroup(w io.Writer, snap *store.Snapshot, g *store.Group, c *store.GroupChange) {
	fmt.Fprint(w, g.UUID, g.Rule)
	if c.Profile != nil {
		fmt.Fprint(w, g.Profile)
	}
	if c.Delete {
		fmt.Fprint(w, g.Direct.Slice())
	}
	for _, members := range [][]schema.Member{c.Add, c.Remove} {
		for _, m := range members {
			s := snap.Named(m)
			fmt.Fprint(w, s != nil && g.Direct.Has(s.Num))
		}
	}
}

// differs names the first thing in which two bases of a change differ, or returns "".
func (b basis) differs(now basis, change *store.ChangeSet) string {
	for i, sum := range now.Groups {
		if i >= len(b.Groups) || b.Groups[i] != sum {
			return string(change.Groups[i].ID)
		}
	}
	if b.People != now.People {
		return "a person in it"
	}
	return ""
}

// digest names a change by its content, apart from its date.
func digest(change *store.ChangeSet) (string, error) {
	sum := sha256.New()
	encoder := json.NewEncoder(sum)
	err := errors.Join(encodeEach(encoder, change.Retire), encodeEach(encoder, change.People), encodeEach(encoder, change.Leave),
		encodeEach(encoder, change.Groups), encodeEach(encoder, change.Rows))
	return hex.EncodeToString(sum.Sum(nil)[:6]), err
}

func encodeEach[T any](encoder *json.Encoder, items []T) error {
	for i := range items {
		if err := encoder.Encode(&items[i]); err != nil {
			return err
		}
	}
	return encoder.Encode(len(items))
}
