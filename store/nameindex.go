package store

import (
	"hash/maphash"

	"github.com/groupsd/groupsd/store/internal/vector"
)

// nameIndex is one version of a hash table from names to numbers. In a large
// directory it finds a name with one cache miss, where a tree has a dozen.
//
// It keeps no names and forgets nothing: whoever asks says whether a number
// still has the name.
type nameIndex[N ~uint32] struct {
	slots      vector.Vector[nameSlot[N]]
	size, used uint32 // size is 0 or a power of two, and at least twice used
}

type nameSlot[N ~uint32] struct {
	hash uint32
	num  N // 0 in an empty slot
}

var nameSeed = maphash.MakeSeed()

func hashName(name string) uint32 { return uint32(maphash.String(nameSeed, name)) }

// fork returns a version that can be edited without changing x.
func (x *nameIndex[N]) fork() nameIndex[N] { return nameIndex[N]{x.slots.Fork(), x.size, x.used} }

// find returns the number that was added under name and still has it, or 0.
func (x *nameIndex[N]) find(name string, has func(N) bool) N {
	hash := hashName(name)
	for at := hash; ; at++ {
		if slot := x.slots.Get(at & (x.size - 1)); slot.num == 0 || slot.hash == hash && has(slot.num) {
			return slot.num
		}
	}
}

func (x *nameIndex[N]) add(name string, n N) {
	if x.size < 2*(x.used+1) {
		x.grow()
	}
	x.put(nameSlot[N]{hashName(name), n})
}

func (x *nameIndex[N]) grow() {
	larger := nameIndex[N]{size: max(2*x.size, 2)}
	for at := range x.size {
		if slot := x.slots.Get(at); slot.num != 0 {
			larger.put(slot)
		}
	}
	*x = larger
}

func (x *nameIndex[N]) put(slot nameSlot[N]) {
	for at := slot.hash; ; at++ {
		switch x.slots.Get(at & (x.size - 1)) {
		case slot:
			return
		case nameSlot[N]{}:
			*x.slots.Edit(at & (x.size - 1)) = slot
			x.used++
			return
		}
	}
}
