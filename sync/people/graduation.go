package people

import (
	"time"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
)

// graduatedStatus is the student_status that tells a graduation from a row that has lost its status.
const graduatedStatus = "graduated"

const (
	// shortestStudy, in years, bounds the share of the students that one class can be.
	shortestStudy = 3
	// classDays is the time within which all who graduate are taken as one class.
	classDays = 180
	// graduatesPerReturn is how many must graduate for each earlier graduate who no longer is one.
	graduatesPerReturn = 4
)

// graduations counts, by day, those who were lately taken as graduates.
var graduations = store.NewTable[int]("people-graduations")

// class holds each student who graduates as they were, but for their studies.
// A place that such a person would have is not lost by graduating.
type class map[schema.NetID]*schema.Person

// graduates returns the students who, by the feed's own word, graduate in this run. It returns
// no one if the column is more likely wrong: when they are more than a class, or when it
// also undoes graduations, as it does if its values stand in the wrong rows.
func (pl *planning) graduates(people []*schema.Person) (class, error) {
	group := pl.Snapshot.GroupByID(pl.site.AffiliationGroup(schema.Student))
	if group == nil {
		return nil, nil
	}
	graduates := class{}
	for at, was := range pl.stored {
		if p := people[at]; was != nil && group.Direct.Has(was.Num) && p.Affiliations&schema.Student == 0 && pl.graduated(p) {
			after := was.Person()
			after.StudentLevel, after.StudentStatus = p.StudentLevel, p.StudentStatus
			after.Affiliations, _ = pl.classifier.affiliations(&after, nil)
			graduates[p.NetID] = &after
		}
	}
	if len(graduates) == 0 {
		return nil, nil
	}
	lately, old, err := pl.lateGraduates()
	if err != nil || (len(graduates)+lately)*shortestStudy > group.Direct.Len()+lately || pl.undone(people)*graduatesPerReturn > len(graduates) {
		return nil, err
	}
	for _, day := range old {
		graduations.Delete(pl.Change, day)
	}
	today := pl.today.Format(time.DateOnly)
	earlier, _, err := graduations.Get(pl.Snapshot, today)
	if err != nil {
		return nil, err
	}
	return graduates, graduations.Put(pl.Change, today, earlier+len(graduates))
}

func (pl *planning) graduated(p *schema.Person) bool {
	return pl.classifier.fold(p.StudentStatus) == graduatedStatus
}

// lateGraduates counts those of the last classDays, and returns the days before them.
func (pl *planning) lateGraduates() (count int, old []string, err error) {
	first := pl.today.AddDate(0, 0, -classDays).Format(time.DateOnly)
	err = graduations.Scan(pl.Snapshot, "", func(day string, graduates int) bool {
		if day < first {
			old = append(old, day)
		} else {
			count += graduates
		}
		return true
	})
	return count, old, err
}

// undone counts the graduates to whom the feed gives another status.
func (pl *planning) undone(people []*schema.Person) (count int) {
	for at, was := range pl.stored {
		if was != nil && !pl.graduated(people[at]) && pl.graduated(new(was.Person())) {
			count++
		}
	}
	return count
}

// lose returns a [job.Group.Finished] for a group whose members pass a test.
func (c class) lose(belongs func(*schema.Person) bool) func(schema.NetID) bool {
	return func(id schema.NetID) bool { return c[id] != nil && !belongs(c[id]) }
}
