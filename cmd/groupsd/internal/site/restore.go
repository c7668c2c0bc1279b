package site

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/config"
	"github.com/groupsd/groupsd/store"
)

// Restore checks a backup and makes it the database of dir, which must have none.
func Restore(ctx context.Context, dir string, backup io.Reader, opts Options) (snap *store.Snapshot, err error) {
	database := filepath.Join(dir, DatabaseFile)
	if _, err := os.Lstat(database); err == nil {
		return nil, fmt.Errorf("%s exists; name a new folder with --dir, or stop the server and move that file away", database)
	}
	_, err = os.Stat(filepath.Join(dir, config.FileName))
	fresh := errors.Is(err, fs.ErrNotExist)
	if fresh {
		err = claimFolder(dir)
	}
	if err != nil {
		return nil, err
	}
	snap, err = store.Install(ctx, database, false, func(w io.Writer) error { _, err := io.Copy(w, backup); return err })
	if err != nil {
		return nil, err
	}
	if fresh {
		err = layOutFor(dir, snap, opts)
	}
	if err == nil {
		_, err = loadConfigFor(dir, snap)
	}
	if err != nil {
		return nil, errors.Join(err, os.RemoveAll(database))
	}
	return snap, nil
}

// layOutFor gives a database that came from elsewhere the rest of a data folder.
func layOutFor(dir string, snap *store.Snapshot, opts Options) error {
	cfg := config.Default()
	if err := adoptNames(cfg, snap); err != nil {
		return err
	}
	if err := cfg.Validate(); err != nil {
		return err
	}
	opts.Notef("%s gets default settings and a new CA; copy over groupsd.toml and the key files if you have them", dir)
	return layOut(dir, cfg, func() error { return nil })
}
