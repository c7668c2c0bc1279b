package records

import (
	"bytes"
	"cmp"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/binary"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/groupsd/groupsd/schema/workforce"
	"github.com/groupsd/groupsd/store"
)

// Cells hold no control characters, so these can part them.
const (
	separator = "\x1f"
	// padding ends sealed values, so that their length tells little.
	padding   = "\x00"
	sealBlock = 64
)

// Build makes a set from rows that have a value for each column. key may be nil
// if no column is secure.
//
// A record's ID follows from its open values alone, and from a count among the
// records that share them all. IDs and their order thus tell nothing that those
// values do not, however many syncs are compared.
func Build(snap *store.Snapshot, key *Key, u workforce.Universe, columns []workforce.Column, rows [][]string) *Set {
	siteKey := snap.SiteKey()
	mac := hmac.New(sha256.New, append(siteKey[:], "workforce/"+u...))
	digest := func(start []byte, row []string, of workforce.Class) (sum [sha256.Size]byte) {
		text := slices.Clone(start)
		for i, value := range row {
			if columns[i].Class == of && value != "" {
				text = append(text, columns[i].Name+separator+value+separator...)
			}
		}
		mac.Reset()
		mac.Write(text)
		return [sha256.Size]byte(mac.Sum(sum[:0]))
	}
	type placed struct {
		open, rank [sha256.Size]byte
		row        []string
	}
	all := make([]placed, len(rows))
	for i, row := range rows {
		open := digest(nil, row, workforce.Open)
		all[i] = placed{open, digest(open[:], row, workforce.Identifying), row}
	}
	// Twins are counted in an order that is the same each night, yet neither the feed's nor the names'.
	slices.SortFunc(all, func(a, b placed) int {
		if order := cmp.Or(bytes.Compare(a.open[:], b.open[:]), bytes.Compare(a.rank[:], b.rank[:])); order != 0 {
			return order
		}
		return slices.Compare(a.row, b.row)
	})

	set := &Set{Universe: u, Layout: Layout{Columns: columns}, Records: make([]Record, len(rows))}
	var twins uint32
	for i, p := range all {
		if twins++; i == 0 || p.open != all[i-1].open {
			twins = 0
		}
		const customVersion = 8 // RFC 9562, section 5.8
		r := Record{ID: uuid.NewHash(mac, uuid.Nil, binary.BigEndian.AppendUint32(p.open[:], twins), customVersion), Values: slices.Clone(p.row)}
		set.seal(key, &r)
		set.Records[i] = r
	}
	slices.SortFunc(set.Records, func(a, b Record) int { return bytes.Compare(a.ID[:], b.ID[:]) })
	return set
}

func (s *Set) seal(key *Key, r *Record) {
	var secure []string
	for i, column := range s.Columns {
		if column.Class&workforce.Secure != 0 {
			secure, r.Values[i] = append(secure, r.Values[i]), ""
		}
	}
	if secure != nil {
		plain := strings.Join(secure, separator)
		r.sealed = string(key.Seal(plain+strings.Repeat(padding, sealBlock-len(plain)%sealBlock), s.context(r)))
		s.KeyID = key.id
	}
}

// context ties sealed values to their record and columns, so that they cannot pass for others.
func (s *Set) context(r *Record) string {
	parts := []string{string(s.Universe), string(r.ID[:])}
	for i, column := range s.Columns {
		parts = append(parts, column.Name, r.Values[i])
	}
	return strings.Join(parts, separator)
}

// Reveal returns all of a record's values. key may be nil if the set has no KeyID.
func (s *Set) Reveal(key *Key, r *Record) ([]string, error) {
	if r.sealed == "" {
		return r.Values, nil
	}
	plain, err := key.Open([]byte(r.sealed), s.context(r))
	if err != nil {
		return nil, err
	}
	values, rest := slices.Clone(r.Values), strings.TrimRight(plain, padding)
	for i, column := range s.Columns {
		if column.Class&workforce.Secure != 0 {
			values[i], rest, _ = strings.Cut(rest, separator)
		}
	}
	return values, nil
}
