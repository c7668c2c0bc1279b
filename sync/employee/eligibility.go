package employee

import (
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/feed"
)

// workers tells what the people feed says of those whom payroll names.
type workers struct {
	snap         *store.Snapshot
	facultyTypes map[string]bool
	// retired holds the NetIDs of those who left for good. Payroll's rows may outlast them.
	retired map[schema.NetID]bool
}

func newWorkers(snap *store.Snapshot, config Config) workers {
	w := workers{snap, wordSet(config.FacultyWorkerTypes), map[schema.NetID]bool{}}
	for s := range snap.Retired() {
		if s.Kind == schema.PersonMember {
			w.retired[schema.NetID(s.Name)] = true
		}
	}
	return w
}

// employed reports whether the people feed lists someone as staff, faculty or
// employee. One whom it has never listed is taken at payroll's word; one who
// has left it is not, or leaving would give back a place.
func (w workers) employed(id schema.NetID) bool {
	s := w.snap.Person(id)
	if s == nil || s.State == store.Placeholder {
		return !w.retired[id]
	}
	return s.Affiliations&(schema.Staff|schema.Faculty|schema.Employee) != 0
}

// ended reports whether the people feed itself says that someone no longer works here.
func (w workers) ended(id schema.NetID) bool {
	s := w.snap.Person(id)
	return !w.employed(id) && (s == nil || s.State != store.Active || s.Person().WorkerStatus != "")
}

func (w workers) faculty(id schema.NetID) bool {
	s := w.snap.Person(id)
	return s != nil && w.facultyTypes[feed.Word(s.Person().WorkerType)]
}

// eligible returns the test that a group puts to its members beyond their
// appointments, or nil if it has none.
func (w workers) eligible(s source, facultyOnly bool) func(schema.NetID) bool {
	if s != home && !facultyOnly {
		return nil
	}
	return func(id schema.NetID) bool { return (s != home || w.employed(id)) && (!facultyOnly || w.faculty(id)) }
}
