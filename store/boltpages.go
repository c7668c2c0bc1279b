package store

import (
	"encoding/binary"
	"fmt"
	"os"

	"go.etcd.io/bbolt"
)

// A page is a header, its elements, and then their keys and values. An element
// gives its key's distance from it and the key's size, and then a child's number
// in a branch or the value's size in a leaf, whose elements begin with flags.
// A bucket's value is its first page's number, or zero and then its only page.
const (
	pageHeaderSize = 16
	pageKindAt     = 8
	pageCountAt    = 10
	branchKind     = 1
	leafKind       = 2

	elementSize   = 16
	leafFlagsSize = 4
	keySizeAt     = 4
	childAt       = 8
	valueSizeAt   = 8

	bucketHeaderSize = 16
)

// checkPages finds the damage that [guarded] cannot catch. bbolt would go through
// all the pages that a wrong length claims, follow a loop of branches until memory
// ends, read an overlong branch key in a goroutine of its own, and point outside
// its copy of a small bucket. The leaves of larger buckets are left to their
// checksums, so that damage in history does not stop the rest from being served.
func checkPages(tx *bbolt.Tx, file *os.File) error {
	pageSize := tx.DB().Info().PageSize
	pages := int(tx.Size()) / pageSize
	walk := pageWalk{file: file, pageSize: pageSize, unreached: make([]pageInUse, pages)}
	for id := 0; id < pages; id++ {
		page, err := tx.Page(id)
		if err != nil {
			return err
		}
		if page.Type == "free" {
			continue
		}
		if id += page.OverflowCount; id >= pages {
			return damagedPage(uint64(page.ID), "has a wrong length")
		}
		if page.Type != "meta" && page.Type != "freelist" {
			walk.unreached[page.ID] = pageInUse{length: 1 + page.OverflowCount, branch: page.Type == "branch"}
		}
	}
	return walk.reach(uint64(tx.Cursor().Bucket().Root()), true)
}

type pageInUse struct {
	length int // in pages
	branch bool
}

type pageWalk struct {
	file      *os.File
	pageSize  int
	unreached []pageInUse // by number
}

// reach checks a page and all below it, none of which may have been reached before.
func (w pageWalk) reach(id uint64, ofBuckets bool) error {
	if id >= uint64(len(w.unreached)) || w.unreached[id].length == 0 {
		return damagedPage(id, "is wrongly referred to")
	}
	use := w.unreached[id]
	w.unreached[id] = pageInUse{}
	if !use.branch && !ofBuckets {
		return nil
	}
	page := make([]byte, use.length*w.pageSize)
	if _, err := w.file.ReadAt(page, int64(id)*int64(w.pageSize)); err != nil {
		return err
	}
	if use.branch {
		return eachElement(id, page, branchKind, func(child []byte) error {
			return w.reach(binary.NativeEndian.Uint64(child), ofBuckets)
		})
	}
	return eachElement(id, page, leafKind, func(bucket []byte) error {
		if len(bucket) < bucketHeaderSize {
			return damagedPage(id, "has a bucket that is cut off")
		}
		if first := binary.NativeEndian.Uint64(bucket); first != 0 {
			return w.reach(first, false)
		}
		return eachElement(id, bucket[bucketHeaderSize:], leafKind, func([]byte) error { return nil })
	})
}

// eachElement visits the children's numbers of a branch, or the values of a leaf.
func eachElement(id uint64, page []byte, kind uint16, visit func([]byte) error) error {
	if len(page) < pageHeaderSize || binary.NativeEndian.Uint16(page[pageKindAt:]) != kind {
		return damagedPage(id, "is of a wrong kind")
	}
	count := int(binary.NativeEndian.Uint16(page[pageCountAt:]))
	if pageHeaderSize+count*elementSize > len(page) || count == 0 && kind == branchKind {
		return damagedPage(id, "has a wrong number of keys")
	}
	for i := range count {
		element := page[pageHeaderSize+i*elementSize:]
		fields, valueSize := element, uint64(0)
		if kind == leafKind {
			fields = element[leafFlagsSize:]
			valueSize = uint64(binary.NativeEndian.Uint32(fields[valueSizeAt:]))
		}
		keyEnd := uint64(binary.NativeEndian.Uint32(fields)) + uint64(binary.NativeEndian.Uint32(fields[keySizeAt:]))
		if keyEnd+valueSize > uint64(len(element)) {
			return damagedPage(id, "has a record that lies outside it")
		}
		held := element[childAt:elementSize]
		if kind == leafKind {
			held = element[keyEnd:][:valueSize]
		}
		if err := visit(held); err != nil {
			return err
		}
	}
	return nil
}

func damagedPage(id uint64, fault string) error {
	return fmt.Errorf("%w (page %d %s)", ErrDamaged, id, fault)
}
