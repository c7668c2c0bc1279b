package people

import (
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/job"
)

// expired reports whether someone has been away for too long to get anything back.
// One who came back in time, by a row that could not be applied, has not.
func (pl *planning) expired(s *store.Subject) bool {
	return s.State == store.Left && !pl.wasSheltered[s.Num] && pl.pastGrace(s.Since)
}

// pastGrace does not count the days on which the job was stalled, since a return on one went unseen.
func (pl *planning) pastGrace(since store.Stamp) bool {
	end := since.Time().AddDate(0, 0, pl.config.GraceDays)
	return pl.today.After(end) && pl.today.After(end.Add(pl.Stalled(since.Time(), pl.today)))
}

// shelteredIn returns those whom the last run sheltered.
func shelteredIn(snap *store.Snapshot) (map[store.SubjectNum]bool, error) {
	all, err := job.ShelteredIn(snap)
	sheltered := map[store.SubjectNum]bool{}
	for _, one := range all {
		if s := snap.Person(one.NetID); s != nil && one.Job == name {
			sheltered[s.Num] = true
		}
	}
	return sheltered, err
}

// shelterLeavers notes each who has Left, and whom a row that is not applied may stand for.
func (pl *planning) shelterLeavers(people []*schema.Person) {
	for n := range pl.Snapshot.Departed().All() {
		s := pl.Snapshot.Subject(n)
		at, listed := pl.roll.Find(schema.NetID(s.Name))
		traced := pl.traces[s.Name] || pl.traces[idColumn+"="+pl.leavers[n].ID]
		if s.State == store.Left && (listed && people[at] == nil || !listed && (traced || pl.standIns[n] != nil)) {
			pl.NoteSheltered(s)
		}
	}
}
