package numset

import (
	"encoding/binary"
	"errors"
	"math"

	"github.com/RoaringBitmap/roaring/v2"
)

// AppendBinary appends the stored form: the size as a varint, then the gaps
// between elements as varints or, past 512 elements, a portable Roaring bitmap.
func (s Set[N]) AppendBinary(b []byte) ([]byte, error) {
	b = binary.AppendUvarint(b, uint64(s.Len()))
	if s.large != nil {
		bitmap, err := s.large.ToBytes()
		return append(b, bitmap...), err
	}
	var last N
	for _, n := range s.small {
		b = binary.AppendUvarint(b, uint64(n-last))
		last = n
	}
	return b, nil
}

var errMalformed = errors.New("a set of numbers is malformed")

// Parse reads the set at the start of b, and returns what follows it. The set
// shares no memory with b.
func Parse[N ~uint32](b []byte) (set Set[N], rest []byte, err error) {
	size, used := binary.Uvarint(b)
	if used <= 0 {
		return set, nil, errMalformed
	}
	b = b[used:]
	if size > smallLimit {
		shared := roaring.New()
		read, err := shared.FromBuffer(b)
		if err != nil || shared.GetCardinality() != size || !ascends(shared, size) {
			return set, nil, errMalformed
		}
		shared.CloneCopyOnWriteContainers()
		return Set[N]{large: shared}, b[read:], nil
	}
	nums := make([]N, size)
	var last N
	for i := range nums {
		gap, used := binary.Uvarint(b)
		if used <= 0 || gap == 0 && i > 0 || gap > math.MaxUint32-uint64(last) {
			return set, nil, errMalformed
		}
		last += N(gap)
		nums[i], b = last, b[used:]
	}
	return fromSorted(nums), b, nil
}

// ascends reports whether a bitmap that was read yields size elements in order.
// Its own Validate would also refuse sound ones that could be smaller.
func ascends(b *roaring.Bitmap, size uint64) bool {
	last, count := int64(-1), uint64(0)
	b.Iterate(func(n uint32) bool {
		if int64(n) <= last {
			count = 0
			return false
		}
		last = int64(n)
		count++
		return count <= size
	})
	return count == size
}
