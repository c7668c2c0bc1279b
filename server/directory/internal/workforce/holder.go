package workforce

import (
	"fmt"
	"strings"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
)

// grantKeys finds grants by their holders' numbers. A grant stays under the key that
// it was first given, and its schedules under that too, whatever NetID its holder takes.
type grantKeys struct {
	revision store.Revision
	of       map[store.SubjectNum]string
}

// grantOf returns a person's grant, live or not, and whether they have one.
func (v Desk) grantOf(holder *store.Subject) (g grant, found bool, err error) {
	keys := v.data.grantKeys.Load()
	if revision := grants.Revision(v.Snap); keys == nil || keys.revision != revision {
		keys = &grantKeys{revision, map[store.SubjectNum]string{}}
		if err := eachGrant(v.Snap, func(g grant) { keys.of[g.Subject] = g.key }); err != nil {
			return g, false, err
		}
		v.data.grantKeys.Store(keys)
	}
	key, found := keys.of[holder.Num]
	if found {
		g, found, err = grants.Get(v.Snap, key)
		g.key, g.Holder = key, schema.NetID(holder.Name)
	}
	return g, found && g.Subject == holder.Num, err
}

// eachGrant visits the grants, each under its holder's present NetID.
func eachGrant(snap *store.Snapshot, visit func(grant)) error {
	return grants.Scan(snap, "", func(key string, g grant) bool {
		g.key, g.Holder = key, schema.NetID(snap.Subject(g.Subject).Name)
		visit(g)
		return true
	})
}

// grantNamed returns the grant of a NetID's holder or, failing that, of one who had it until they left for good.
func grantNamed(snap *store.Snapshot, id schema.NetID) (named grant, found bool, err error) {
	err = eachGrant(snap, func(g grant) {
		if g.Holder == id && (!found || snap.Subject(g.Subject).State != store.Retired) {
			named, found = g, true
		}
	})
	return named, found, err
}

// newGrantKey returns holder's NetID, unless the grant of its earlier holder still stands there.
func newGrantKey(snap *store.Snapshot, holder *store.Subject) (string, error) {
	if g, taken, err := grants.Get(snap, holder.Name); err != nil || !taken || snap.Subject(g.Subject).State == store.Retired {
		return holder.Name, err
	}
	return fmt.Sprintf("%s#%d", holder.Name, holder.Num), nil
}

// schedulePrefix starts the keys of a grant's schedules.
func (g *grant) schedulePrefix() string { return g.key + "\x00" }

func (s *schedule) under(g *grant) bool { return strings.HasPrefix(s.key, g.schedulePrefix()) }

// eachSchedule visits the schedules whose keys have a prefix, each under its owner's present NetID.
func eachSchedule(snap *store.Snapshot, prefix string, visit func(schedule)) error {
	return schedules.Scan(snap, prefix, func(key string, s schedule) bool {
		s.key, s.Owner = key, schema.NetID(snap.Subject(s.Subject).Name)
		visit(s)
		return true
	})
}
