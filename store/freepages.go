package store

import (
	"encoding/binary"
	"io"
	"math"
	"os"
)

// The free list is a run of pages whose header is followed by the free pages'
// numbers. If they are too many for the header's count, their count comes first.
const (
	freeListAt     = 32 // in a meta page's checksummed part
	pageOverflowAt = 12
	pageNumberSize = 8
)

// blanker passes on a copy of the database with zeros for its free pages, which
// hold whatever was deleted or replaced. Unlike compacting, that needs no room on disk.
type blanker struct {
	w io.Writer
	// file is the database, of which a transaction that sees the copy's state is open.
	file     *os.File
	pageSize int

	free []bool // by number; nil until the first page has told where the list is
	next int
	page []byte // as much of the next as has come
}

func (b *blanker) Write(p []byte) (n int, err error) {
	for n < len(p) && err == nil {
		part := p[n:min(len(p), n+b.pageSize-len(b.page))]
		if b.page, n = append(b.page, part...), n+len(part); len(b.page) == b.pageSize {
			err = b.passPage()
		}
	}
	return n, err
}

func (b *blanker) passPage() (err error) {
	if b.next == 0 {
		if b.free, err = readFreeList(b.file, b.page[metaStart:], b.pageSize); err != nil {
			return err
		}
	}
	if b.free[b.next] {
		clear(b.page)
	}
	_, err = b.w.Write(b.page)
	b.next, b.page = b.next+1, b.page[:0]
	return err
}

// readFreeList returns which pages are free in the state that meta describes.
// The list that bbolt keeps in memory is of the latest state.
func readFreeList(file *os.File, meta []byte, pageSize int) ([]bool, error) {
	id, pages := binary.NativeEndian.Uint64(meta[freeListAt:]), binary.NativeEndian.Uint64(meta[pagesAt:])
	list := make([]byte, pageHeaderSize)
	if _, err := file.ReadAt(list, int64(id)*int64(pageSize)); err != nil {
		return nil, err
	}
	length := 1 + uint64(binary.NativeEndian.Uint32(list[pageOverflowAt:]))
	if id+length > pages {
		return nil, damagedPage(id, "has a wrong length")
	}
	list = make([]byte, length*uint64(pageSize))
	if _, err := file.ReadAt(list, int64(id)*int64(pageSize)); err != nil {
		return nil, err
	}
	count, numbers := uint64(binary.NativeEndian.Uint16(list[pageCountAt:])), list[pageHeaderSize:]
	if count == math.MaxUint16 {
		count, numbers = binary.NativeEndian.Uint64(numbers), numbers[pageNumberSize:]
	}
	if count > uint64(len(numbers)/pageNumberSize) {
		return nil, damagedPage(id, "has a wrong number of free pages")
	}
	free := make([]bool, pages)
	for i := range count {
		n := binary.NativeEndian.Uint64(numbers[i*pageNumberSize:])
		if n >= pages {
			return nil, damagedPage(id, "frees a page that lies outside the file")
		}
		free[n] = true
	}
	return free, nil
}
