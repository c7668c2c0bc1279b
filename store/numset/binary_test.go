package numset

import (
	"slices"
	"testing"
)

// Whatever is accepted is a set: in order, with no repeats, and true to its own size.
func FuzzParse(f *testing.F) {
	for _, step := range []uint32{1, 3, 1000} {
		var set Set[uint32]
		for n := range uint32(smallLimit + 9) {
			if set = set.With(n * step); n != 2 && n != smallLimit+8 {
				continue
			}
			seed, err := set.AppendBinary(nil)
			if err != nil {
				f.Fatal(err)
			}
			f.Add(seed)
		}
	}
	f.Add([]byte{2, 5, 0})                            // a repeat
	f.Add([]byte{2, 5, 0xff, 0xff, 0xff, 0xff, 0x0f}) // past the largest number
	f.Fuzz(func(t *testing.T, stored []byte) {
		set, _, err := Parse[uint32](stored)
		if err != nil || set.Len() > 1<<20 {
			return
		}
		all := slices.Collect(set.All())
		for i, n := range all {
			if i > 0 && n <= all[i-1] || !set.Has(n) {
				t.Fatalf("%x gives a set with %d out of place", stored, n)
			}
		}
		if len(all) != set.Len() {
			t.Errorf("%x gives %d elements, and the size %d", stored, len(all), set.Len())
		}
	})
}
