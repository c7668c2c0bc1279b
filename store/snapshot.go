package store

import (
	"iter"
	"strings"

	"github.com/google/uuid"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store/internal/vector"
)

// Snapshot is the whole directory after one change set. It never changes, is
// safe for concurrent use, and may be held for as long as is needed.
type Snapshot struct {
	header

	subjects vector.Vector[Subject]
	groups   vector.Vector[*Group]
	memberOf vector.Vector[Groups] // by subject
	citedBy  vector.Vector[Groups] // by group

	people           nameIndex[SubjectNum]
	peopleCount      int
	apps             ordered[string, SubjectNum]
	groupNames       nameIndex[GroupNum]
	ids, goneIDs     ordered[schema.GroupID, GroupNum]
	expiring         ordered[Stamp, Groups] // each group under its first expiry
	rows             ordered[string, string]
	revisions        ordered[string, uuid.UUID] // by table
	curated          Groups
	formers          ordered[string, SubjectNum] // by NetID, the Retired subject that last had it
	departed, folded Subjects
	turns            vector.Vector[*Turns] // by subject
	subjectIndex     prefixIndex[SubjectNum]
	groupIndex       prefixIndex[GroupNum]

	// loaded is the last change that was read from disk. It stands for the revisions before it.
	loaded uuid.UUID
	// base is the committed snapshot under a preview, and nil in a committed one.
	base *Snapshot
	// superseded is closed when a later snapshot is committed.
	superseded chan struct{}
}

// header is the part of a snapshot that is stored as one record.
type header struct {
	seq         uint64
	time        Stamp
	lastChange  uuid.UUID
	siteKey     [32]byte
	horizon     Stamp // history before it has been forgotten
	lastSubject SubjectNum
	lastGroup   GroupNum
	notices     []string // every notice in use, stored once
}

// Seq returns the number of the last change set in the snapshot.
func (s *Snapshot) Seq() uint64 { return s.seq }

// Time returns the time of the last change set in the snapshot.
func (s *Snapshot) Time() Stamp { return s.time }

// Superseded returns a channel that is closed once a later change set is committed.
func (s *Snapshot) Superseded() <-chan struct{} { return s.committed().superseded }

// SiteKey returns the random secret that was made with the store.
func (s *Snapshot) SiteKey() [32]byte { return s.siteKey }

// Subject returns the subject with a number, Retired or not, or nil.
func (s *Snapshot) Subject(n SubjectNum) *Subject {
	if n == 0 || n > s.lastSubject {
		return nil
	}
	return s.subjects.At(uint32(n))
}

// Person returns whoever holds a NetID now, in any state but Retired, or nil.
func (s *Snapshot) Person(id schema.NetID) *Subject { return s.Subject(s.personNum(string(id))) }

func (s *Snapshot) personNum(name string) SubjectNum {
	return s.people.find(name, func(n SubjectNum) bool {
		person := s.Subject(n)
		return person.State != Retired && person.Name == name
	})
}

// App returns a registered application, or nil.
func (s *Snapshot) App(name schema.AppName) *Subject { return s.Subject(s.apps.get(string(name))) }

// Named returns the person or application that m names, or nil.
func (s *Snapshot) Named(m schema.Member) *Subject {
	switch m.Kind {
	case schema.PersonMember:
		return s.Person(schema.NetID(m.Name))
	case schema.AppMember:
		return s.App(schema.AppName(m.Name))
	default:
		return nil
	}
}

// People yields every person who is not Retired, in order of number from first on.
func (s *Snapshot) People(first SubjectNum) iter.Seq[*Subject] {
	return func(yield func(*Subject) bool) {
		for n := max(first, 1); n <= s.lastSubject; n++ {
			if p := s.Subject(n); p.Kind == schema.PersonMember && p.State != Retired && !yield(p) {
				return
			}
		}
	}
}

// Retired yields the people and applications that are gone for good.
func (s *Snapshot) Retired() iter.Seq[*Subject] {
	return func(yield func(*Subject) bool) {
		for n := SubjectNum(1); n <= s.lastSubject; n++ {
			if subject := s.Subject(n); subject.State == Retired && !subject.annexed().folded && !yield(subject) {
				return
			}
		}
	}
}

// Apps yields the registered applications by name.
func (s *Snapshot) Apps() iter.Seq[*Subject] {
	return func(yield func(*Subject) bool) {
		s.apps.ascend("", func(_ string, n SubjectNum) bool { return yield(s.Subject(n)) })
	}
}

// MemberOf returns the groups that a subject is an effective member of.
func (s *Snapshot) MemberOf(n SubjectNum) Groups { return s.memberOf.Get(uint32(n)) }

// Group returns the group with a number, Gone or not, or nil.
func (s *Snapshot) Group(n GroupNum) *Group { return s.groups.Get(uint32(n)) }

// GroupByID returns a group that exists, or nil.
func (s *Snapshot) GroupByID(id schema.GroupID) *Group {
	return s.Group(s.groupNames.find(string(id), func(n GroupNum) bool {
		g := s.Group(n)
		return g != nil && !g.Gone && g.ID == id
	}))
}

// Groups yields every group that exists, in order of number from first on.
func (s *Snapshot) Groups(first GroupNum) iter.Seq[*Group] {
	return func(yield func(*Group) bool) {
		for n := first; n <= s.lastGroup; n++ {
			if g := s.Group(n); g != nil && !g.Gone && !yield(g) {
				return
			}
		}
	}
}

// GroupsWithPrefix yields the groups whose IDs start with prefix, in order of ID.
func (s *Snapshot) GroupsWithPrefix(prefix string) iter.Seq[*Group] {
	return func(yield func(*Group) bool) {
		s.ids.ascend(schema.GroupID(prefix), func(id schema.GroupID, n GroupNum) bool {
			return strings.HasPrefix(string(id), prefix) && yield(s.Group(n))
		})
	}
}

// Under yields the groups under stem at any depth, each after its parent.
func (s *Snapshot) Under(stem schema.GroupID) iter.Seq[*Group] {
	return s.GroupsWithPrefix(string(stem) + "_")
}

// StemsOf returns the groups that an ID stands under, at any depth.
func (s *Snapshot) StemsOf(id schema.GroupID) (stems Groups) {
	for id = id.Parent(); id != ""; id = id.Parent() {
		if stem := s.GroupByID(id); stem != nil {
			stems = stems.With(stem.Num)
		}
	}
	return stems
}

// HasChildren reports whether any group stands under stem.
func (s *Snapshot) HasChildren(stem schema.GroupID) bool {
	for range s.Under(stem) {
		return true
	}
	return false
}

// Counts returns how many people, in any state but Retired, and groups there are.
func (s *Snapshot) Counts() (people, groups int) { return s.peopleCount, s.ids.len() }

// Curated returns the groups that are kept by hand, and the fed ones that have
// a rule, grants or marks.
func (s *Snapshot) Curated() Groups { return s.curated }

// CitedBy returns the other groups that draw on n, give it a role, or take mail from it.
func (s *Snapshot) CitedBy(n GroupNum) Groups { return s.citedBy.Get(uint32(n)) }

// Dependents returns the groups that draw on any of groups, at any depth, and groups themselves.
func (s *Snapshot) Dependents(groups ...GroupNum) map[GroupNum]bool {
	found := make(map[GroupNum]bool, len(groups))
	var visit func(GroupNum)
	visit = func(n GroupNum) {
		if found[n] {
			return
		}
		found[n] = true
		for citer := range s.CitedBy(n).All() {
			if s.Group(citer).DrawsOn(n) {
				visit(citer)
			}
		}
	}
	for _, n := range groups {
		visit(n)
	}
	return found
}

// committed returns s or, for a preview, the durable snapshot under it.
func (s *Snapshot) committed() *Snapshot {
	if s.base != nil {
		return s.base
	}
	return s
}
