package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/groupsd/groupsd/certs"
	"github.com/groupsd/groupsd/cmd/groupsd/internal/config"
)

func initCommand(inv *invocation) *cobra.Command {
	cfg := config.Default()
	var join, model string
	cmd := &cobra.Command{
		Use:   "init --domain DOMAIN | --join URL",
		Short: "Lay out a new data folder",
		Long: `Lay out a new or empty data folder: groupsd.toml, the database with the service
groups, feeds/, and certs/ with a local CA. It never overwrites one.

With --join it is a further node of a cluster, with that cluster's data. --config
gives it another node's settings, which include how to reach NATS.`,
		Example: `  groupsd init --dir /var/lib/groupsd --domain example.edu --stem ex --time-zone America/Chicago
  groupsd init --dir /var/lib/groupsd --join tls://nats1.example.edu:4222 --config node1.toml`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			dir := inv.dir()
			if cmd.Flags().Changed("join") {
				joined, err := inv.joinSite(cmd.Context(), dir, join, model, cfg)
				if err == nil {
					inv.linef("made %s as a node of the cluster for %s", dir, joined.Site().Base())
					inv.notef("next: copy the key files from another node (docs/cluster.md), then run 'groupsd serve --cluster %s'", joined.Cluster.Servers())
				}
				return err
			}
			if err := cfg.Validate(); err != nil {
				return usageErrorf("%w", err)
			}
			if err := inv.createSite(cmd.Context(), dir, cfg); err != nil {
				return err
			}
			inv.linef("made %s for %s", dir, cfg.Site().Base())
			inv.notef("next: put the feeds in %s, then run 'groupsd sync' and 'groupsd serve'", filepath.Join(dir, "feeds"))
			return nil
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&cfg.Domain, "domain", "", "the campus's `domain`, which gives the base DN and the URNs")
	flags.StringVar(&cfg.InstitutionStem, "stem", cfg.InstitutionStem, "the institution `stem`, as in uw_students")
	flags.StringVar(&cfg.TimeZone, "time-zone", cfg.TimeZone, "the campus's time `zone`, such as America/Los_Angeles")
	flags.StringSliceVar(&cfg.Certs.Names, "host", nil, "a further DNS `name` or address for the server certificate (repeats)")
	flags.StringVar(&join, "join", "", "`URL` of the NATS servers of a cluster to join")
	flags.StringVar(&model, "config", "", "with --join, another node's groupsd.toml to copy (a `file`)")
	cmd.MarkFlagsOneRequired("domain", "join")
	for _, pair := range [][]string{{"join", "domain"}, {"join", "stem"}, {"config", "domain"}, {"config", "time-zone"}, {"config", "host"}} {
		cmd.MarkFlagsMutuallyExclusive(pair...)
	}
	return cmd
}

// createSite lays out dir for cfg, which must have been validated. On a failure
// it leaves dir empty, so that it can be tried again.
func (inv *invocation) createSite(ctx context.Context, dir string, cfg *config.Config) error {
	if err := claimFolder(dir); err != nil {
		return err
	}
	return layOut(dir, cfg, func() error { return createStore(ctx, dir, cfg, inv.logger(cfg.Log)) })
}

// layOut makes all of a claimed folder but its database, and then calls finish.
func layOut(dir string, cfg *config.Config, finish func() error) (err error) {
	// Of two runs at once, the one that fails here must remove nothing.
	if err := config.Create(dir, cfg); err != nil {
		return err
	}
	defer func() {
		if err != nil {
			for _, name := range []string{"feeds", "certs", databaseFile, config.FileName} {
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
	return os.MkdirAll(filepath.Join(dir, "feeds", "workforce"), 0o700)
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
