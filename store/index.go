package store

import (
	"bytes"
	"iter"
	"slices"
	"sort"
	"sync"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store/numset"
)

// Field is something that people or groups can be found by.
type Field uint8

// The indexed fields. Groups have only ByDisplayName and ByUUID.
const (
	ByDisplayName Field = iota
	ByUUID
	ByNetID
	ByGivenName
	ByFamilyName
	ByMail
	fieldCount
)

// PeopleBy returns every person whose field, folded, starts with prefix, and
// perhaps some others: the caller must check each.
func (s *Snapshot) PeopleBy(field Field, prefix string) Subjects {
	return s.subjectIndex.find(field, prefix, func(yield func(SubjectNum, string) bool) {
		for subject := range s.People(0) {
			if !yield(subject.Num, personKey(subject, field)) {
				return
			}
		}
	})
}

func personKey(subject *Subject, field Field) string {
	if field == ByUUID {
		return subject.UUID.String()
	}
	p := subject.Person()
	switch field {
	case ByDisplayName:
		return p.FullName()
	case ByGivenName:
		return p.GivenName
	case ByFamilyName:
		if p.FamilyName == "" {
			return p.FullName() // what is served as sn
		}
		return p.FamilyName
	case ByMail:
		return p.Mail
	default:
		return subject.Name
	}
}

// GroupsBy is like [Snapshot.PeopleBy]. Some of the others may no longer exist.
func (s *Snapshot) GroupsBy(field Field, prefix string) Groups {
	return s.groupIndex.find(field, prefix, func(yield func(GroupNum, string) bool) {
		for g := range s.Groups(0) {
			key := g.DisplayName
			if field == ByUUID {
				key = g.UUID.String()
			}
			if !yield(g.Num, key) {
				return
			}
		}
	})
}

const (
	// indexKeyLength cuts keys so that the tables hold no pointers.
	indexKeyLength = 12
	// maxStale bounds how many changed entries each lookup must add to its result.
	maxStale = 256
)

// prefixIndex is a set of sorted tables that a run of snapshots shares, each
// built on first use, and the entries that have changed since the run began.
type prefixIndex[N ~uint32] struct {
	tables *[fieldCount]indexTable[N]
	stale  numset.Set[N]
}

type indexTable[N ~uint32] struct {
	once    sync.Once
	entries []indexEntry[N]
	// stale is that of the snapshot that built the table, which may be a later
	// one than its reader.
	stale numset.Set[N]
}

type indexEntry[N ~uint32] struct {
	key [indexKeyLength]byte
	num N
}

// after returns the index for a snapshot in which the keys of changed may differ.
func (x prefixIndex[N]) after(changed numset.Set[N]) prefixIndex[N] {
	if x.stale = x.stale.Union(changed); x.tables == nil || x.stale.Len() > maxStale {
		return prefixIndex[N]{tables: new([fieldCount]indexTable[N])}
	}
	return x
}

func (x prefixIndex[N]) find(field Field, prefix string, keys iter.Seq2[N, string]) numset.Set[N] {
	table := &x.tables[field]
	table.once.Do(func() {
		var entries []indexEntry[N]
		for num, key := range keys {
			entry := indexEntry[N]{num: num}
			copy(entry.key[:], schema.Fold(key))
			entries = append(entries, entry)
		}
		slices.SortFunc(entries, func(a, b indexEntry[N]) int { return bytes.Compare(a.key[:], b.key[:]) })
		table.entries, table.stale = slices.Clone(entries), x.stale
	})
	want := []byte(prefix[:min(len(prefix), indexKeyLength)])
	entries := table.entries
	at := sort.Search(len(entries), func(i int) bool { return bytes.Compare(entries[i].key[:], want) >= 0 })
	var found []N
	for ; at < len(entries) && bytes.HasPrefix(entries[at].key[:], want); at++ {
		found = append(found, entries[at].num)
	}
	return numset.Of(found...).Union(x.stale).Union(table.stale)
}
