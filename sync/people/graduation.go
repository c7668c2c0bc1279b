package people

import "github.com/groupsd/groupsd/schema"

// graduatedStatus is the student_status that tells a graduation from a row that has lost its status.
const graduatedStatus = "graduated"

// shortestStudy, in years, bounds the share of the students that one class can be.
const shortestStudy = 3

// graduates returns the students who, by the feed's own word, graduate in this run. It
// returns no one if they are more than a class, since the column is then more likely wrong.
func (pl *planning) graduates(people []*schema.Person) map[schema.NetID]bool {
	group := pl.Snapshot.GroupByID(pl.site.AffiliationGroup(schema.Student))
	if group == nil {
		return nil
	}
	class := map[schema.NetID]bool{}
	for at, was := range pl.stored {
		if was == nil || !group.Direct.Has(was.Num) {
			continue
		}
		if p := people[at]; p.Affiliations&schema.Student == 0 && pl.classifier.fold(p.StudentStatus) == graduatedStatus {
			class[p.NetID] = true
		}
	}
	if len(class)*shortestStudy > group.Direct.Len() {
		return nil
	}
	return class
}
