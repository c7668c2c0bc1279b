package job

import (
	"strings"

	"github.com/groupsd/groupsd/schema"
)

// Person is a position on a [Roll].
type Person uint32

// Roll numbers the NetIDs that a run meets, so that a membership takes four
// bytes and each person is looked up in the store once. The zero Roll is empty.
type Roll struct {
	ids   []schema.NetID
	index map[schema.NetID]Person
}

// Add returns id's position. Positions count from 0 in order of first addition.
func (r *Roll) Add(id schema.NetID) Person {
	p, ok := r.index[id]
	if !ok {
		if r.index == nil {
			r.index = map[schema.NetID]Person{}
		}
		id, p = schema.NetID(strings.Clone(string(id))), Person(len(r.ids))
		r.ids, r.index[id] = append(r.ids, id), p
	}
	return p
}

// Find returns id's position, if it has one.
func (r *Roll) Find(id schema.NetID) (Person, bool) {
	p, ok := r.index[id]
	return p, ok
}

// NetID returns the NetID at a position.
func (r *Roll) NetID(p Person) schema.NetID { return r.ids[p] }
