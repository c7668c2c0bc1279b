package job

import (
	"cmp"
	"maps"
	"slices"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
)

// Sheltered is someone who keeps what they had only because a row cannot be read.
type Sheltered struct {
	Job   string       `json:"job"`
	NetID schema.NetID `json:"netid"`
	// Since is the day, as YYYY-MM-DD, from which every run has sheltered them.
	Since string `json:"since"`
}

// shelteredSince has a row for each job that shelters anyone.
var shelteredSince = store.NewTable[map[store.SubjectNum]string]("job-sheltered")

// NoteSheltered records that the plan leaves something of a person's as it is, for want of a valid row.
func (p *Plan) NoteSheltered(s *store.Subject) { p.sheltered = append(p.sheltered, s.Num) }

// ShelteredIn lists those whom each job's last run sheltered, the longest first. It
// names hidden people, so it is for service administrators alone.
func ShelteredIn(snap *store.Snapshot) ([]Sheltered, error) {
	var all []Sheltered
	err := shelteredSince.Scan(snap, "", func(job string, since map[store.SubjectNum]string) bool {
		for n, day := range since {
			if s := snap.Subject(n); s.State != store.Retired {
				all = append(all, Sheltered{job, schema.NetID(s.Name), day})
			}
		}
		return true
	})
	slices.SortFunc(all, func(a, b Sheltered) int {
		return cmp.Or(cmp.Compare(a.Since, b.Since), cmp.Compare(a.Job, b.Job), cmp.Compare(a.NetID, b.NetID))
	})
	return all, err
}

// keepSheltered adds to change who is sheltered now. A held run ends no one's shelter, since it applies nothing.
func (r *run) keepSheltered(snap *store.Snapshot, change *store.ChangeSet) error {
	was, _, err := shelteredSince.Get(snap, r.job.Name())
	if err != nil {
		return err
	}
	is := map[store.SubjectNum]string{}
	if r.report.Result == Held {
		maps.Copy(is, was)
	}
	for _, n := range r.sheltered {
		is[n] = cmp.Or(was[n], r.report.AsOf)
	}
	switch {
	case maps.Equal(was, is):
	case len(is) == 0:
		shelteredSince.Delete(change, r.job.Name())
	default:
		return shelteredSince.Put(change, r.job.Name(), is)
	}
	return nil
}
