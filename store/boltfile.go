package store

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/fnv"
	"os"
	"syscall"
	"time"

	"go.etcd.io/bbolt"
	berrors "go.etcd.io/bbolt/errors"
)

// boltFile is an open database and its file, which closes with it.
type boltFile struct {
	*bbolt.DB
	file *os.File
}

// openDB opens the file alone. Its errors wrap their cause once.
func openDB(path string, opts Options, createFlags int) (*boltFile, error) {
	file, err := os.OpenFile(path, os.O_RDWR|createFlags, 0o600)
	if err != nil {
		return nil, err
	}
	var db *bbolt.DB
	err = guarded(func() (err error) {
		// bbolt would take an empty file for a new database.
		if info, err := file.Stat(); err == nil && info.Size() == 0 && createFlags == 0 {
			return fmt.Errorf("%w (the file is empty)", ErrDamaged)
		}
		db, err = bbolt.Open(path, 0o600, &bbolt.Options{
			Timeout:      max(opts.LockWait, time.Nanosecond),
			FreelistType: bbolt.FreelistMapType,
			// Address space is free, and a map that need not grow never waits for a backup.
			InitialMmapSize: 1 << 30,
			OpenFile: func(name string, flags int, mode os.FileMode) (*os.File, error) {
				if db == nil {
					return file, nil
				}
				return os.OpenFile(name, flags, mode)
			},
		})
		if err != nil {
			return err
		}
		db.AllocSize = 1 << 20
		return db.View(func(tx *bbolt.Tx) error { return checkFile(tx, file) })
	})
	if err == nil {
		return &boltFile{db, file}, nil
	}
	if db != nil {
		_ = db.Close()
	} else if errors.Is(err, ErrDamaged) {
		err = cmp.Or(findCut(file), err)
	}
	_ = file.Close() // bbolt leaves it open when it panics
	_, fromSystem := errors.AsType[syscall.Errno](err)
	switch {
	case errors.Is(err, berrors.ErrTimeout):
		err = ErrLocked
	case !fromSystem && !errors.Is(err, ErrDamaged):
		err = fmt.Errorf("%w (%w)", ErrDamaged, err)
	}
	return nil, fmt.Errorf("%s: %w", path, err)
}

// The place of the checksummed part in each of bbolt's two meta pages, and of
// the page size and the number of pages within that part.
const (
	metaStart  = 16
	metaLength = 56
	pageSizeAt = 8
	pagesAt    = 40
)

// readMeta returns the checksummed part of the meta page at offset, or nil if
// its checksum is wrong.
func readMeta(file *os.File, offset int64) ([]byte, error) {
	var meta [metaLength + 8]byte
	if _, err := file.ReadAt(meta[:], offset+metaStart); err != nil {
		return nil, err
	}
	sum := fnv.New64a()
	sum.Write(meta[:metaLength])
	if sum.Sum64() != binary.NativeEndian.Uint64(meta[metaLength:]) {
		return nil, nil
	}
	return meta[:metaLength], nil
}

// findCut reports a file that is shorter than its meta pages say. bbolt meets
// one with a memory fault while opening it, which names no cause.
func findCut(file *os.File) error {
	var offset, size int64
	for range 2 {
		meta, _ := readMeta(file, offset) // what cannot be read tells nothing of the size
		if meta == nil {
			break
		}
		offset = int64(binary.NativeEndian.Uint32(meta[pageSizeAt:]))
		size = max(size, offset*int64(binary.NativeEndian.Uint64(meta[pagesAt:])))
	}
	return checkSize(file, size)
}

func checkSize(file *os.File, want int64) error {
	info, err := file.Stat()
	if err == nil && info.Size() < want {
		return fmt.Errorf("%w (the file is cut off at %d of %d bytes)", ErrDamaged, info.Size(), want)
	}
	return err
}

// checkFile finds the damage that bbolt passes over. Given one bad meta page it
// uses the other, and so may silently drop the last acknowledged change. A meta
// record lies within one sector, so a crash does not tear it.
func checkFile(tx *bbolt.Tx, file *os.File) error {
	if err := checkSize(file, tx.Size()); err != nil {
		return err
	}
	for page := range 2 {
		meta, err := readMeta(file, int64(page*tx.DB().Info().PageSize))
		if err != nil {
			return err
		}
		if meta == nil {
			return fmt.Errorf("%w (meta page %d has a wrong checksum)", ErrDamaged, page)
		}
	}
	return checkPages(tx, file)
}
