package store

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/google/uuid"
	"go.etcd.io/bbolt"

	"github.com/groupsd/groupsd/store/internal/wire"
)

// WriteImage writes the live records as they are at one position, which it
// returns. Changes go on meanwhile, but one that must grow the map waits for w.
func (s *Store) WriteImage(w io.Writer) (Position, error) {
	var h header
	err := s.view(func(tx *bbolt.Tx) error {
		if err := metaBucket.read(tx, headerKey, func(c *wire.Codec) { h.describe(c, new(census)) }); err != nil {
			return err
		}
		// A damaged record must not reach the other nodes.
		if err := eachRecord(tx, func(bucket, []byte, []byte) {}); err != nil {
			return err
		}
		buffered := bufio.NewWriterSize(w, 64<<10)
		if _, err := tx.WriteTo(&blanker{w: buffered, file: s.db.file, pageSize: tx.DB().Info().PageSize}); err != nil {
			return err
		}
		return buffered.Flush()
	})
	s.releasePages()
	return Position{h.seq, h.lastChange}, err
}

func eachRecord(tx *bbolt.Tx, visit func(b bucket, key, value []byte)) error {
	for _, b := range allBuckets {
		err := b.scan(tx, nil, func(key, value []byte) (bool, error) {
			visit(b, key, value)
			return true, nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// CreateFromImage makes the database of a further node of a cluster. It never overwrites a file.
func CreateFromImage(path string, cluster uuid.UUID, image io.Reader) error {
	if err := saveImage(path, image); err != nil {
		return err
	}
	if err := writeClusterID(path, cluster); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}

func saveImage(path string, image io.Reader) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	_, err = io.Copy(f, image)
	if err = errors.Join(err, f.Sync(), f.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}

// InstallImage moves the store forward to an image of the same site, in one
// transaction and without disturbing readers. An image that is no later changes nothing.
func (s *Store) InstallImage(ctx context.Context, image io.Reader) error {
	path := s.db.Path() + ".image"
	_ = os.Remove(path) // left by a crash
	if err := saveImage(path, image); err != nil {
		return err
	}
	defer os.Remove(path)
	db, err := openDB(path, Options{}, 0)
	if err != nil {
		return err
	}
	defer db.Close()
	source := &Store{db: db}
	snap, err := source.loadCurrent()
	if err != nil {
		return err
	}
	if err := s.applying.take(ctx); err != nil {
		return err
	}
	defer s.applying.release()
	switch current := s.current.Load(); {
	case snap.siteKey != current.siteKey:
		return fmt.Errorf("%w: the snapshot is of another site", ErrDiverged)
	case snap.seq <= current.seq:
		return nil
	}
	err = source.view(func(from *bbolt.Tx) error {
		return s.db.Update(func(to *bbolt.Tx) error { return replaceBuckets(to, from) })
	})
	if err != nil {
		return err
	}
	s.publish(snap)
	s.releasePages()
	return nil
}

func replaceBuckets(to, from *bbolt.Tx) error {
	for _, b := range allBuckets {
		if err := to.DeleteBucket([]byte(b)); err != nil {
			return err
		}
		if _, err := to.CreateBucket([]byte(b)); err != nil {
			return err
		}
	}
	w := &writer{tx: to}
	err := eachRecord(from, w.put)
	return errors.Join(err, w.err)
}
