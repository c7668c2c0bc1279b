package store

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"runtime/debug"

	"go.etcd.io/bbolt"

	"github.com/groupsd/groupsd/store/internal/wire"
)

// ErrDamaged is in the error for a database that does not hold what was written.
var ErrDamaged = errors.New("the database is damaged; restore it from a backup")

// bucket is a bbolt bucket whose values each end in a CRC-32C of key and value,
// since bbolt itself checks only its meta pages. Numbers in keys are big-endian.
type bucket string

const (
	metaBucket    bucket = "meta"     // formatKey, headerKey, stampsKey
	subjectBucket bucket = "subjects" // by number
	groupBucket   bucket = "groups"   // by number
	rosterBucket  bucket = "rosters"  // a group's direct members, by its number
	rowBucket     bucket = "rows"
	archiveBucket bucket = "archive"
	logBucket     bucket = "log"     // by sequence number
	historyBucket bucket = "history" // by group number, then sequence number
)

var allBuckets = []bucket{metaBucket, subjectBucket, groupBucket, rosterBucket, rowBucket, archiveBucket, logBucket, historyBucket}

var (
	formatKey = []byte("format")
	headerKey = []byte("header")
	stampsKey = []byte("roster-stamps")
)

func numKey[N ~uint32](n N) []byte { return binary.BigEndian.AppendUint32(nil, uint32(n)) }

func seqKey(seq uint64) []byte { return binary.BigEndian.AppendUint64(nil, seq) }

func historyKey(n GroupNum, seq uint64) []byte { return binary.BigEndian.AppendUint64(numKey(n), seq) }

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func checksum(key, value []byte) uint32 {
	return crc32.Update(crc32.Checksum(key, castagnoli), castagnoli, value)
}

func (b bucket) damaged(key []byte, fault string) error {
	return fmt.Errorf("%w (%s, key %.40q: %s)", ErrDamaged, string(b), key, fault)
}

func (b bucket) verify(key, stored []byte) ([]byte, error) {
	end := len(stored) - crc32.Size
	if end < 0 || checksum(key, stored[:end]) != binary.BigEndian.Uint32(stored[end:]) {
		return nil, b.damaged(key, "wrong checksum")
	}
	return stored[:end], nil
}

// get returns a value that dies with tx, or nil.
func (b bucket) get(tx *bbolt.Tx, key []byte) ([]byte, error) {
	stored := tx.Bucket([]byte(b)).Get(key)
	if stored == nil {
		return nil, nil
	}
	return b.verify(key, stored)
}

// read decodes a record that must be there.
func (b bucket) read(tx *bbolt.Tx, key []byte, describe func(*wire.Codec)) error {
	value, err := b.get(tx, key)
	if err != nil {
		return err
	}
	return b.decode(key, value, describe)
}

func (b bucket) decode(key, value []byte, describe func(*wire.Codec)) error {
	if wire.Decode(value, describe) != nil {
		return b.damaged(key, "missing or malformed")
	}
	return nil
}

// scan visits the records from start on, while visit returns true.
func (b bucket) scan(tx *bbolt.Tx, start []byte, visit func(key, value []byte) (bool, error)) error {
	cursor := tx.Bucket([]byte(b)).Cursor()
	for key, stored := cursor.Seek(start); key != nil; key, stored = cursor.Next() {
		value, err := b.verify(key, stored)
		if err != nil {
			return err
		}
		if more, err := visit(key, value); !more || err != nil {
			return err
		}
	}
	return nil
}

// writer changes buckets, and does nothing after its first error.
type writer struct {
	tx      *bbolt.Tx
	scratch []byte
	err     error
}

// pageFill leaves little slack, since most records are written in order and keep their size.
const pageFill = 0.9

func (w *writer) put(b bucket, key, value []byte) {
	if w.err != nil {
		return
	}
	stored := append(make([]byte, 0, len(value)+crc32.Size), value...)
	target := w.tx.Bucket([]byte(b))
	target.FillPercent = pageFill
	w.err = target.Put(key, binary.BigEndian.AppendUint32(stored, checksum(key, value)))
}

func (w *writer) write(b bucket, key []byte, describe func(*wire.Codec)) {
	if w.err == nil {
		w.scratch, w.err = wire.Encode(w.scratch[:0], describe)
		w.put(b, key, w.scratch)
	}
}

func (w *writer) delete(b bucket, key []byte) {
	if w.err == nil {
		w.err = w.tx.Bucket([]byte(b)).Delete(key)
	}
}

// guarded runs work, and turns into an error the panic or memory fault with
// which bbolt meets a damaged page.
func guarded(work func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if fault := recover(); fault != nil {
			err = fmt.Errorf("%w (%v)", ErrDamaged, fault)
		}
	}()
	return work()
}

func (s *Store) view(read func(*bbolt.Tx) error) error {
	return guarded(func() error { return s.db.View(read) })
}
