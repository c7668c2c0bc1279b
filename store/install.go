package store

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
)

// Install puts the database that write gives at path, once it is durable and has
// passed [Store.Check], and returns its content. On a failure path is untouched.
// Only with replace may a file be there already.
func Install(ctx context.Context, path string, replace bool, write func(io.Writer) error) (*Snapshot, error) {
	dir := filepath.Dir(path)
	partial, err := os.CreateTemp(dir, "."+filepath.Base(path)+".*")
	if err != nil {
		return nil, err
	}
	defer os.Remove(partial.Name())
	if err := errors.Join(write(partial), partial.Sync(), partial.Close()); err != nil {
		return nil, err
	}
	snap, err := verify(ctx, partial.Name())
	if err != nil {
		return nil, err
	}
	place := os.Link // which, unlike a rename, fails if the name is taken
	if replace {
		place = os.Rename
	}
	if err := place(partial.Name(), path); err != nil {
		return nil, err
	}
	return snap, syncFolder(dir)
}

// verify checks a database without starting it, which could store an expiry.
func verify(ctx context.Context, path string) (*Snapshot, error) {
	db, err := openDB(path, Options{}, 0)
	if err != nil {
		return nil, errors.Unwrap(err) // without the temporary name
	}
	defer db.Close()
	return (&Store{db: db}).checkDisk(ctx)
}

func syncFolder(dir string) error {
	folder, err := os.Open(dir)
	if err != nil {
		return err
	}
	return errors.Join(folder.Sync(), folder.Close())
}
