package cli

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"time"

	"github.com/spf13/cobra"

	"github.com/groupsd/groupsd/certs"
	"github.com/groupsd/groupsd/schema"
)

// Cert is the command "groupsd cert".
func Cert(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "cert",
		Short: "Issue, revoke and renew certificates",
		Example: `  groupsd cert issue wiki.example.edu --out /etc/wiki/tls
  groupsd cert revoke wiki.example.edu`,
	}
	cmd.AddCommand(certIssueCommand(inv), certRevokeCommand(inv), certRenewCommand(inv))
	return cmd
}

func certIssueCommand(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "issue NAME --out DIR",
		Short: "Write a client certificate and key for a registered application",
		Long: `Write NAME.crt and NAME.key, with which a registered application binds by SASL
EXTERNAL. Files of those names are replaced. The application's earlier
certificates stay valid until 'groupsd cert revoke'.`,
		Example: "  groupsd cert issue wiki.example.edu --out /etc/wiki/tls",
		Args:    cobra.ExactArgs(1),
	}
	out := cmd.Flags().String("out", "", "the `folder` to write to, made if it is missing")
	_ = errors.Join(cmd.MarkFlagRequired("out"), cmd.MarkFlagDirname("out")) // they fail only for an unknown flag
	cmd.RunE = inv.onSiteVia(func(_ context.Context, _ []string, run runOnSite) error {
		if *out == "" {
			return usageErrorf("--out needs a folder")
		}
		var reply bytes.Buffer
		if err := run(inv.Stdin, &reply); err != nil {
			return err
		}
		var issued certs.Issued
		if err := json.Unmarshal(reply.Bytes(), &issued); err != nil {
			return err
		}
		certificate, key, err := issued.Save(*out)
		if err != nil {
			return err
		}
		inv.notef("issued a certificate for %s, valid until %s", issued.Certificate.Name, issued.Certificate.NotAfter.Format(time.DateOnly))
		inv.linef("%s", certificate)
		inv.linef("%s", key)
		return nil
	}, withApp(func(s *session, name schema.AppName) error {
		issued, err := certs.IssueClient(s.site.Dir, s.config.Certs, name)
		if err != nil {
			return err
		}
		if err := s.operator().RecordCertificate(s.ctx, issued.Certificate); err != nil {
			return err
		}
		return s.printJSON(issued)
	}))
	return cmd
}

func certRevokeCommand(inv *invocation) *cobra.Command {
	return &cobra.Command{
		Use:     "revoke NAME",
		Short:   "Revoke all of an application's certificates",
		Long:    "Revoke every certificate that an application has so far, on open connections too.\nIts secret is not affected.",
		Example: "  groupsd cert revoke wiki.example.edu",
		Args:    cobra.ExactArgs(1),
		RunE: inv.onSite(withApp(func(s *session, name schema.AppName) error {
			if err := s.operator().RevokeCertificates(s.ctx, name); err != nil {
				return err
			}
			s.linef("revoked the certificates of %s", name)
			return nil
		})),
	}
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
			if err := certs.RenewServer(s.site.Dir, s.config.Certs); err != nil {
				return err
			}
			s.linef("renewed the server certificate; a running server takes it up within a minute, or on SIGHUP")
			return nil
		}),
	}
}
