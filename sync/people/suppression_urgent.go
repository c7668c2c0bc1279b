package people

import (
	"strconv"
	"time"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/job"
)

// earlyCode remembers that a held run made someone's suppression code stricter.
// It lasts until a feed that is no older is applied.
type earlyCode struct {
	// Asked is the time of the feed that brought it.
	Asked time.Time `json:"asked"`
	// Was is the code from the last feed that was applied.
	Was schema.Suppression `json:"was"`
}

var earlyCodes = store.NewTable[earlyCode]("people-early-code")

func keyOf(n store.SubjectNum) string { return strconv.FormatUint(uint64(n), 10) }

// readBySubject returns the whole of a table whose keys are from [keyOf].
func readBySubject[T any](table store.Table[T], snap *store.Snapshot) (map[store.SubjectNum]T, error) {
	rows := map[store.SubjectNum]T{}
	return rows, table.Scan(snap, "", func(key string, row T) bool {
		n, _ := strconv.ParseUint(key, 10, 32)
		rows[store.SubjectNum(n)] = row
		return true
	})
}

// hideAtOnce is the urgent part of a held run: each code that hides more than the
// stored one. Unknown codes count too, unless there are so many that the column is garbled.
func (pl *planning) hideAtOnce(u *job.Urgent) error {
	garbled := u.Harmful(pl.hiddenByUnknown, pl.People.Before) || 2*len(pl.unknownCodes) > len(pl.rows)
	requests := pl.requests()
	for _, n := range sortedKeys(requests) {
		code, asked := requests[n].asked(garbled)
		if !asked {
			continue
		}
		s := pl.Snapshot.Subject(n) // a change of NetID waits
		early, known := pl.early[s.Num]
		person := s.Person()
		if person.Suppression = stricter(s.Suppression, code); person.Suppression != s.Suppression {
			u.Change.People = append(u.Change.People, person)
		} else if !known || !lifts(code, early.Was) {
			continue
		}
		if !known {
			early.Was = s.Suppression
		}
		// A file dated in the future must not outrank the true ones until then.
		if asked := earlier(pl.latest, pl.Started); asked.After(early.Asked) {
			early.Asked = asked
			if err := earlyCodes.Put(u.Change, keyOf(s.Num), early); err != nil {
				return err
			}
		}
	}
	u.Count("stricter suppression codes", len(u.Change.People))
	return nil
}

// requests returns what the rows ask for each person. While a run is held its person_ids
// are in doubt, so a row speaks for whoever has both its NetID and its name.
func (pl *planning) requests() map[store.SubjectNum]request {
	requests := make(map[store.SubjectNum]request, len(pl.rows))
	for at, s := range pl.stored {
		e := pl.rows[at]
		if holder := pl.Snapshot.Person(e.NetID); holder != nil && (s == nil || holder.Num != s.Num) && e.names(holder) {
			requests[holder.Num] = requests[holder.Num].join(e.code)
			if !e.names(s) {
				continue
			}
		}
		if s != nil {
			requests[s.Num] = requests[s.Num].join(e.code)
		}
	}
	return requests
}

func earlier(a, b time.Time) time.Time {
	if b.Before(a) {
		return b
	}
	return a
}

// outranked reports whether s has a code from a held feed that is newer than this one.
func (pl *planning) outranked(s *store.Subject) bool {
	return pl.latest.Before(pl.early[s.Num].Asked)
}

// judgedCode returns the code that the guard on lifted codes measures against, so
// that what a damaged file has hidden cannot water down what it would show.
func (pl *planning) judgedCode(s *store.Subject) schema.Suppression {
	if early, found := pl.early[s.Num]; found {
		return early.Was
	}
	return s.Suppression
}

// forgetEarlyCodes drops those that this feed confirms or replaces.
func (pl *planning) forgetEarlyCodes() {
	for _, n := range sortedKeys(pl.early) {
		if !pl.outranked(pl.Snapshot.Subject(n)) {
			earlyCodes.Delete(pl.Change, keyOf(n))
		}
	}
}
