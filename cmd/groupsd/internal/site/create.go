package site

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/rs/zerolog"

	"github.com/groupsd/groupsd/certs"
	"github.com/groupsd/groupsd/cmd/groupsd/internal/config"
	"github.com/groupsd/groupsd/store"
)

// Create lays out dir for cfg, which must have been validated. On a failure
// it leaves dir empty, so that it can be tried again.
func Create(ctx context.Context, dir string, cfg *config.Config, opts Options) error {
	if err := claimFolder(dir); err != nil {
		return err
	}
	return layOut(dir, cfg, func() error { return createStore(ctx, dir, cfg, opts.Logger(cfg.Log), opts.Version) })
}

// layOut makes all of a claimed folder but its database, and then calls finish.
func layOut(dir string, cfg *config.Config, finish func() error) (err error) {
	// Of two runs at once, the one that fails here must remove nothing.
	if err := config.Create(dir, cfg); err != nil {
		return err
	}
	defer func() {
		if err != nil {
			for _, name := range []string{"feeds", "certs", DatabaseFile, config.FileName} {
				err = errors.Join(err, os.RemoveAll(filepath.Join(dir, name)))
			}
		}
	}()
	if err := makeFeedFolders(dir); err != nil {
		return err
	}
	if err := certs.Init(dir, cfg.Site().Domain(), cfg.Certs); err != nil {
		return err
	}
	return finish()
}

func makeFeedFolders(dir string) error {
	return cmp.Or(os.MkdirAll(filepath.Join(dir, "feeds", "workforce"), 0o700), os.MkdirAll(filepath.Join(dir, "feeds", "loaders"), 0o700))
}

// claimFolder makes dir, or checks that it is empty, and closes it to other users.
func claimFolder(dir string) error {
	entries, err := os.ReadDir(dir)
	if errors.Is(err, fs.ErrNotExist) {
		if err := os.MkdirAll(filepath.Dir(dir), 0o755); err != nil {
			return err
		}
		return os.Mkdir(dir, 0o700)
	}
	if err != nil {
		return err
	}
	if _, err := os.Stat(filepath.Join(dir, config.FileName)); err == nil {
		return fmt.Errorf("%s is already a data folder; it was left as it is", dir)
	}
	for _, entry := range entries {
		if entry.Name() != "lost+found" { // the root of a fresh volume
			return fmt.Errorf("%s is not empty (it holds %s); name a new or empty folder with --dir", dir, entry.Name())
		}
	}
	return os.Chmod(dir, 0o700)
}

// createStore makes the database of a new site.
func createStore(ctx context.Context, dir string, cfg *config.Config, log zerolog.Logger, version string) error {
	st, err := store.Create(filepath.Join(dir, DatabaseFile), store.Options{Config: cfg.Store, Log: log})
	if err != nil {
		return err
	}
	s := newSite(dir, cfg, log, version, st)
	if err := s.Directory.Init(ctx); err != nil {
		return errors.Join(err, s.Close())
	}
	// This comes last, since it also marks the site as whole.
	_, err = st.Update(ctx, func(*store.Snapshot) (*store.ChangeSet, error) {
		c := &store.ChangeSet{Author: store.Author{Process: "command"}, Reason: "init"}
		return c, siteTable.Put(c, namesKey, namesOf(cfg))
	})
	return errors.Join(err, s.Close())
}
