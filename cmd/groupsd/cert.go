package main

import (
	"github.com/spf13/cobra"

	"github.com/groupsd/groupsd/certs"
)

func certCommand(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{Use: "cert", Short: "Issue, revoke and renew certificates"}
	cmd.AddCommand(certRenewCommand(inv))
	return cmd
}

func certRenewCommand(inv *invocation) *cobra.Command {
	return &cobra.Command{
		Use:   "renew",
		Short: "Renew the server's own certificate",
		Long: `Renew the local server certificate, for the names in [certs]. A running server
does this by itself before the certificate expires.`,
		Example: "  groupsd cert renew",
		Args:    cobra.NoArgs,
		RunE: inv.onSite(func(s *session, _ []string) error {
			if err := certs.RenewServer(s.site.dir, s.config.Certs); err != nil {
				return err
			}
			s.linef("renewed the server certificate; a running server takes it up within a minute, or on SIGHUP")
			return nil
		}),
	}
}
