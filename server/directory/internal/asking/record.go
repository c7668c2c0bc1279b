package asking

import (
	"cmp"
	"fmt"

	"github.com/groupsd/groupsd/internal/unitrequest"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
)

var (
	// waiting holds the requests that have no answer, by asker.
	waiting = store.NewTable[record]("requests-waiting")
	// settled holds the rest by time. Those that custodians answered stand apart, and are kept for good.
	settled = store.NewTable[record]("requests-settled")
)

// record is a stored request. It names by number, so that a renamed group keeps its
// requests, and a name that is taken again inherits none.
type record struct {
	Target target           `json:"target"`
	Asker  store.SubjectNum `json:"asker"`
	Asked  store.Stamp      `json:"asked"`
	Reason string           `json:"reason,omitempty"`
	// Answers holds an approval or a denial, and then perhaps a revocation.
	Answers []answer `json:"answers,omitempty"`
}

// target is a stored [Wish].
type target struct {
	Group store.GroupNum `json:"group,omitempty"`
	// Called is the group's ID at the time, for when it has been deleted.
	Called  schema.GroupID       `json:"called,omitempty"`
	Rosters string               `json:"rosters,omitempty"`
	App     store.SubjectNum     `json:"app,omitempty"`
	Unit    *unitrequest.Request `json:"unit,omitempty"`
}

type answer struct {
	Verdict State            `json:"verdict"`
	At      store.Stamp      `json:"at"`
	By      store.SubjectNum `json:"by,omitempty"` // 0: a command
	Via     store.SubjectNum `json:"via,omitempty"`
	Note    string           `json:"note,omitempty"`
	Until   store.Stamp      `json:"until,omitempty"`
}

func (t target) key() string {
	if t.Unit != nil {
		return t.Unit.String()
	}
	return fmt.Sprintf("%d:%s:%d", t.Group, t.Rosters, t.App)
}

func askerPrefix(n store.SubjectNum) string { return fmt.Sprintf("%d/", n) }

func (r record) waitingKey() string { return askerPrefix(r.Asker) + r.Target.key() }

const keptPrefix, passingPrefix = "kept/", "passing/"

func (r record) settledKey() string {
	prefix := passingPrefix
	if r.Target.Group == 0 && len(r.Answers) > 0 {
		prefix = keptPrefix
	}
	return fmt.Sprintf("%s%019d/%s", prefix, r.settledAt(), r.waitingKey())
}

// settledAt returns when a request was answered, or else lapses.
func (r record) settledAt() store.Stamp {
	if len(r.Answers) > 0 {
		return r.Answers[0].At
	}
	return r.Asked + store.Stamp(Lifetime)
}

func (v Desk) lapsed(r record) bool { return len(r.Answers) == 0 && v.passed(r.Asked, Lifetime) }

func (v Desk) forgotten(r record) bool {
	return (r.Target.Group != 0 || len(r.Answers) == 0) && v.passed(r.settledAt(), memory)
}

// sweep settles what has lapsed and drops what is forgotten. Readers go by the
// clock, so nothing that they see depends on when it runs.
func (v Desk) sweep(c *store.ChangeSet) error {
	var failed error
	errWaiting := waiting.Scan(v.Snap, "", func(key string, r record) bool {
		if v.lapsed(r) {
			waiting.Delete(c, key)
		}
		if v.lapsed(r) && !v.forgotten(r) {
			failed = settled.Put(c, r.settledKey(), r)
		}
		return failed == nil
	})
	return cmp.Or(errWaiting, failed, settled.Scan(v.Snap, passingPrefix, func(key string, r record) bool {
		if v.forgotten(r) {
			settled.Delete(c, key)
		}
		return v.forgotten(r)
	}))
}
