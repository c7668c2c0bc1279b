package cli

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/config"
	"github.com/groupsd/groupsd/cmd/groupsd/internal/site"
)

// Init is the command "groupsd init".
func Init(inv *invocation) *cobra.Command {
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
				joined, err := site.Join(cmd.Context(), dir, join, model, cfg)
				if errors.Is(err, site.ErrNoServers) {
					return usageErrorf("--join needs a URL such as nats://HOST:4222")
				}
				if err == nil {
					inv.linef("made %s as a node of the cluster for %s", dir, joined.Site().Base())
					inv.notef("next: copy the key files from another node (docs/cluster.md), then run 'groupsd serve --cluster %s'", joined.Cluster.Servers())
				}
				return err
			}
			if err := cfg.Validate(); err != nil {
				return usageErrorf("%w", err)
			}
			if err := site.Create(cmd.Context(), dir, cfg, inv.siteOptions()); err != nil {
				return err
			}
			inv.linef("made %s for %s", dir, cfg.Site().Base())
			inv.notef("next: put the feeds in %s, then run 'groupsd sync' and 'groupsd serve'", site.FeedsDir(dir))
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
