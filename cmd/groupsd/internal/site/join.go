package site

import (
	"context"
	"errors"
	"os"
	"path/filepath"

	"github.com/rs/zerolog"

	"github.com/groupsd/groupsd/certs"
	"github.com/groupsd/groupsd/cmd/groupsd/internal/config"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/store/replica"
)

// ErrNoServers is the refusal of a URL that names no NATS server.
var ErrNoServers = errors.New("the URL names no server")

// Join lays out dir as a further node of the cluster at url. Its settings are
// a copy of the file model or, with none, cfg under the cluster's names. On a
// failure it leaves dir empty.
func Join(ctx context.Context, dir, url, model string, cfg *config.Config) (_ *config.Config, err error) {
	if model != "" {
		if cfg, err = config.LoadFile(model); err != nil {
			return nil, err
		}
	}
	if cfg.Cluster.URL = url; cfg.Cluster.Servers() == "" {
		return nil, ErrNoServers
	}
	if err := claimFolder(dir); err != nil {
		return nil, err
	}
	// Of two runs at once, the one that fails here must remove nothing.
	if err := os.Mkdir(FeedsDir(dir), 0o700); err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			for _, name := range []string{config.FileName, "certs", DatabaseFile, DatabaseFile + store.ClusterSuffix, "feeds"} {
				err = errors.Join(err, os.RemoveAll(filepath.Join(dir, name)))
			}
		}
	}()
	path, opts := filepath.Join(dir, DatabaseFile), replica.Options{Config: cfg.Cluster, Dir: dir, Log: zerolog.Nop()}
	if err := replica.Join(ctx, path, opts); err != nil {
		return nil, err
	}
	st, err := store.Open(path, store.Options{Config: cfg.Store, Log: opts.Log})
	if err != nil {
		return nil, err
	}
	joined := &Site{Dir: dir, Store: st}
	defer func() { err = errors.Join(err, joined.Close()) }()
	if model == "" {
		if err := adoptNames(cfg, st.Snapshot()); err != nil {
			return nil, err
		}
	}
	if err := cfg.Validate(); err != nil {
		return nil, err
	}
	if err := joined.checkNames(cfg); err != nil {
		return nil, err
	}
	if err := replica.CatchUp(ctx, st, opts); err != nil {
		return nil, err
	}
	if err := makeFeedFolders(dir); err != nil {
		return nil, err
	}
	if err := certs.Init(dir, cfg.Site().Domain(), cfg.Certs); err != nil {
		return nil, err
	}
	// This comes last, since it makes dir a data folder.
	if model != "" {
		return cfg, config.Copy(dir, model)
	}
	return cfg, config.Create(dir, cfg)
}
