package numset

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
)

// Sizes straddle smallLimit, so that every pairing of the two forms is met.
func TestSetAgreesWithMap(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	draw := func() (Set[uint32], map[uint32]bool) {
		model := map[uint32]bool{}
		size := []int{0, 1, 5, smallLimit - 1, smallLimit, smallLimit + 1, 1500}[random.IntN(7)]
		for len(model) < size {
			model[random.Uint32N(1000)+random.Uint32N(2)*70000] = true
		}
		return Of(slices.Collect(maps.Keys(model))...), model
	}
	for range 200 {
		a, inA := draw()
		b, inB := draw()
		both := maps.Clone(inA)
		maps.Copy(both, inB)
		universe := slices.Sorted(maps.Keys(both))
		check := func(name string, got Set[uint32], in func(uint32) bool) {
			t.Helper()
			want := slices.DeleteFunc(slices.Clone(universe), func(n uint32) bool { return !in(n) })
			if !slices.Equal(got.Slice(), want) || !got.Equal(Of(want...)) || got.Len() != len(want) || got.Empty() != (len(want) == 0) {
				t.Fatalf("%s of %d and %d elements: got %d, want %d", name, len(inA), len(inB), got.Len(), len(want))
			}
		}
		check("union", Union([]Set[uint32]{a, {}, b}), func(uint32) bool { return true })
		check("intersection", a.Intersect(b), func(n uint32) bool { return inA[n] && inB[n] })
		check("difference", a.Minus(b), func(n uint32) bool { return inA[n] && !inB[n] })
		check("tail", Of(slices.Collect(a.From(500))...), func(n uint32) bool { return inA[n] && n >= 500 })
		check("the operand afterwards", a, func(n uint32) bool { return inA[n] })

		stored, err := a.AppendBinary(nil)
		if err != nil {
			t.Fatal(err)
		}
		stored = append(stored, 7)
		parsed, rest, err := Parse[uint32](stored)
		if err != nil || !slices.Equal(rest, []byte{7}) {
			t.Fatalf("Parse left %v, %v", rest, err)
		}
		clear(stored)
		check("the stored form", parsed, func(n uint32) bool { return inA[n] })
	}
}
