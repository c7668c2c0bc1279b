package cli

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/site"
	"github.com/groupsd/groupsd/store"
)

// Backup is the command "groupsd backup".
func Backup(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "backup FILE",
		Short: "Copy the database, while it is served or not",
		Long: `Write a consistent copy of the database, and check it. FILE appears only when
it is whole. It holds no configuration and no keys: copy groupsd.toml and the
key files by other means.`,
		Example: "  groupsd backup /backups/groupsd-$(date +%F).db",
		Args:    cobra.ExactArgs(1),
	}
	force := cmd.Flags().Bool("force", false, "replace FILE if it exists")
	cmd.RunE = inv.onSiteVia(func(ctx context.Context, args []string, run runOnSite) error {
		target, err := os.Stat(args[0])
		if live, _ := os.Stat(filepath.Join(inv.dir(), site.DatabaseFile)); err == nil && os.SameFile(target, live) {
			return fmt.Errorf("%s is the database itself", args[0])
		} else if err == nil && !*force {
			return fmt.Errorf("%s exists; name a new file, or give --force", args[0])
		}
		snap, err := store.Install(ctx, args[0], *force, func(w io.Writer) error { return run(inv.Stdin, w) })
		if err != nil {
			return fmt.Errorf("no backup was made: %w", err)
		}
		inv.linef("wrote %s: %s", args[0], describeContent(snap))
		return nil
	}, func(s *session, _ []string) error {
		_, err := s.site.Store.WriteImage(s.Stdout)
		return err
	})
	return cmd
}

func describeContent(snap *store.Snapshot) string {
	people, groups := snap.Counts()
	return fmt.Sprintf("%d people and %d groups, as of change %d at %s", people, groups, snap.Seq(), snap.Time().Time().Format(time.RFC3339))
}

// Restore is the command "groupsd restore".
func Restore(inv *invocation) *cobra.Command {
	return &cobra.Command{
		Use:   "restore FILE",
		Short: "Make a data folder from a backup",
		Long: `Check a backup and make it the database of a data folder. A new or empty folder
gets default settings and a new local CA. One that has groupsd.toml but no
database keeps its settings and keys. A database is never overwritten.`,
		Example: "  groupsd restore /backups/groupsd-2027-01-05.db --dir /var/lib/groupsd",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			backup, err := os.Open(args[0])
			if err != nil {
				return err
			}
			defer backup.Close()
			snap, err := site.Restore(cmd.Context(), inv.dir(), backup, inv.siteOptions())
			if err != nil {
				return fmt.Errorf("%s was not restored: %w", args[0], err)
			}
			inv.linef("restored %s: %s", inv.dir(), describeContent(snap))
			return nil
		},
	}
}
