package store

import (
	"bytes"
	"testing"

	"github.com/groupsd/groupsd/store/internal/wire"
)

// blankRecords returns the description of each kind of record, over a new value.
func blankRecords(direct Subjects) []func(*wire.Codec) {
	h := &header{notices: []string{"a notice"}}
	group := &Group{Definition: Definition{ID: "u_x", Links: &Links{Rule: "true", Grants: []Grant{{}}}}, Direct: direct, Terms: &Terms{Expiries: []Expiry{{}}}}
	step, counts := &groupStep{added: direct, before: &Definition{Links: noLinks}}, new(census)
	subject, entry, stamps := &Subject{Name: "ann", Login: &Login{Issued: []string{"x"}}}, new(Entry), new(rosterStamps)
	return []func(*wire.Codec){
		func(c *wire.Codec) { h.describe(c, counts) },
		func(c *wire.Codec) { h.describeGroup(c, group) },
		func(c *wire.Codec) { h.describeStep(c, step) },
		group.describeRoster, subject.describe, entry.describe, stamps.describe,
	}
}

// Any bytes are refused, or give a record that is stored and read back unchanged.
func FuzzRecord(f *testing.F) {
	var few, many Subjects
	for n := range SubjectNum(600) {
		if many = many.With(n * n); n < 3 {
			few = many
		}
	}
	for _, direct := range []Subjects{few, many} {
		for kind, describe := range blankRecords(direct) {
			seed, err := wire.Encode(nil, describe)
			if err != nil {
				f.Fatal(err)
			}
			f.Add(uint8(kind), seed)
		}
	}
	f.Fuzz(func(t *testing.T, kind uint8, stored []byte) {
		rewrite := func(stored []byte) ([]byte, error) {
			kinds := blankRecords(Subjects{})
			describe := kinds[int(kind)%len(kinds)]
			if err := wire.Decode(stored, describe); err != nil {
				return nil, err
			}
			return wire.Encode(nil, describe)
		}
		first, err := rewrite(stored)
		if err != nil {
			return
		}
		if second, err := rewrite(first); err != nil || !bytes.Equal(first, second) {
			t.Errorf("%x is stored as %x, and then as %x, %v", stored, first, second, err)
		}
	})
}
