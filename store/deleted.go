package store

import (
	"bytes"
	"encoding/binary"
	"slices"

	"go.etcd.io/bbolt"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store/internal/wire"
)

// Deleted is a hand-kept or rule group as it was before it was deleted. It is kept as long as history.
type Deleted struct {
	// Group has no members of any kind until [Store.Remains] fills them in, except
	// that Effective is set if they held a role on it.
	*Group
	// Deletion is the change that deleted it.
	Deletion Change
	Uses     []Use
	// Stems are the groups that it stood under. Their names may have passed to others.
	Stems Groups
}

// The archive's keys for a deleted group and for its roster start with these.
const (
	deletedPrefix = "deleted-group\x00"
	remainsPrefix = "deleted-roster\x00"
)

func deletedKey(prefix string, id schema.GroupID, seq uint64) []byte {
	return append([]byte(prefix+string(id)+"\x00"), seqKey(seq)...)
}

func (h *header) describeDeleted(c *wire.Codec, d *Deleted) {
	d.Deletion.describe(c)
	wire.List(c, &d.Uses, describeUse)
	wire.Set(c, &d.Stems)
	wire.Int(c, &d.Num)
	wire.Set(c, &d.Effective)
	h.describeGroup(c, d.Group)
}

// persistDeleted keeps a group, if the change deleted it.
func (d *draft) persistDeleted(w *writer, n GroupNum) {
	before, after := d.old.Group(n), d.Group(n)
	if before == nil || before.Gone || before.revivable() || after != nil && !after.Gone {
		return
	}
	kept := Deleted{new(*before), d.entry.Change, d.old.UsesOf(n), d.old.StemsOf(before.ID)}
	if !slices.ContainsFunc(before.Grants, func(grant Grant) bool { return grant.Group == n && grant.Role == schema.Admin }) {
		kept.Effective = Subjects{}
	}
	w.write(archiveBucket, deletedKey(deletedPrefix, before.ID, d.seq), func(c *wire.Codec) { d.describeDeleted(c, &kept) })
	w.write(archiveBucket, deletedKey(remainsPrefix, before.ID, d.seq), before.describeRoster)
}

// DeletedGroups returns, in order of ID and then of time, the deleted groups whose
// IDs start with prefix. It leaves out those that have been brought back.
func (s *Store) DeletedGroups(snap *Snapshot, prefix string) (groups []Deleted, err error) {
	start := []byte(deletedPrefix + prefix)
	err = s.view(func(tx *bbolt.Tx) error {
		return archiveBucket.scan(tx, start, func(key, value []byte) (bool, error) {
			if !bytes.HasPrefix(key, start) {
				return false, nil
			}
			if binary.BigEndian.Uint64(key[len(key)-8:]) > snap.committed().seq {
				return true, nil
			}
			d := Deleted{Group: &Group{Terms: noTerms}}
			err := archiveBucket.decode(key, value, func(c *wire.Codec) { snap.describeDeleted(c, &d) })
			if g := snap.Group(d.Num); err == nil && (g == nil || g.Gone) && !snap.revivedAfter(tx, &d) {
				d.Effective = snap.unfold(d.Effective)
				groups = append(groups, d)
			}
			return true, err
		})
	})
	return groups, err
}

// revivedAfter reports whether the group has a later life, which has ended too.
func (s *Snapshot) revivedAfter(tx *bbolt.Tx, d *Deleted) bool {
	steps, err := s.committed().historyFrom(tx, d.Num, d.Deletion.Seq+1)
	return err != nil || slices.ContainsFunc(steps, func(step Step) bool { return step.Before != nil && !step.Before.Gone })
}

// Remains fills in the direct members of a deleted group, with their terms.
func (s *Store) Remains(snap *Snapshot, d Deleted) error {
	err := s.view(func(tx *bbolt.Tx) error {
		return archiveBucket.read(tx, deletedKey(remainsPrefix, d.ID, d.Deletion.Seq), d.describeRoster)
	})
	if err != nil {
		return err
	}
	terms := d.editTerms()
	d.Direct, terms.Suspended = snap.unfold(d.Direct), snap.unfold(terms.Suspended)
	for i := range terms.Expiries {
		terms.Expiries[i].Subject = snap.heirOf(terms.Expiries[i].Subject)
	}
	slices.SortFunc(terms.Expiries, func(a, b Expiry) int { return compareHolders(a.Holder, b.Holder) })
	return nil
}
