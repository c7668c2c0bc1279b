package cli

import (
	"strconv"

	"github.com/spf13/cobra"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
)

// App is the command "groupsd app".
func App(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "app",
		Short: "Register applications and manage their secrets",
		Example: `  groupsd app add wiki.example.edu > wiki.secret
  groupsd app list`,
	}
	cmd.AddCommand(appAddCommand(inv), appListCommand(inv), appRotateCommand(inv), appRemoveCommand(inv))
	return cmd
}

// withApp adapts the work of a command whose argument is an application's name.
func withApp(body func(*session, schema.AppName) error) siteFunc {
	return func(s *session, args []string) error {
		name, err := schema.ParseAppName(args[0])
		if err != nil {
			return err
		}
		return body(s, name)
	}
}

func appAddCommand(inv *invocation) *cobra.Command {
	return &cobra.Command{
		Use:   "add NAME",
		Short: "Register an application and print its secret",
		Long: `Register an application, and print its secret alone on standard output. Only a
hash is kept, so it cannot be shown again.`,
		Example: `  groupsd app add wiki.example.edu > wiki.secret
  groupsd group add u_groups_authorizers app:wiki.example.edu`,
		Args: cobra.ExactArgs(1),
		RunE: inv.onSite(withApp(func(s *session, name schema.AppName) error {
			secret, err := s.operator().AddApp(s.ctx, name)
			if err != nil {
				return err
			}
			s.notef("registered %s; its secret is shown only this once", s.config.Site().DN(name.Member()))
			s.linef("%s", secret)
			return nil
		})),
	}
}

func appListCommand(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{Use: "list", Short: "List the applications", Example: "  groupsd app list --json"}
	return listing(inv, cmd, "no applications; register one with 'groupsd app add NAME'", []string{"NAME", "REGISTERED", "CERTIFICATES", "DN"},
		func(s *session) ([]directory.App, error) { return s.operator().Apps() },
		func(s *session, app directory.App) []string {
			return []string{string(app.Name), s.moment(app.Created), strconv.Itoa(app.Certificates), app.DN}
		})
}

func appRotateCommand(inv *invocation) *cobra.Command {
	return &cobra.Command{
		Use:     "rotate NAME",
		Short:   "Replace an application's secret and print the new one",
		Long:    "Replace an application's secret. The old one stops working at once, on open\nconnections too. Certificates are not affected.",
		Example: "  groupsd app rotate wiki.example.edu > wiki.secret",
		Args:    cobra.ExactArgs(1),
		RunE: inv.onSite(withApp(func(s *session, name schema.AppName) error {
			secret, err := s.operator().RotateSecret(s.ctx, name)
			if err != nil {
				return err
			}
			s.notef("the old secret of %s no longer works; the new one is shown only this once", name)
			s.linef("%s", secret)
			return nil
		})),
	}
}

func appRemoveCommand(inv *invocation) *cobra.Command {
	return &cobra.Command{
		Use:     "remove NAME",
		Short:   "Remove an application, with its memberships, roles and certificates",
		Example: "  groupsd app remove wiki.example.edu",
		Args:    cobra.ExactArgs(1),
		RunE: inv.onSite(withApp(func(s *session, name schema.AppName) error {
			if err := s.operator().RemoveApp(s.ctx, name); err != nil {
				return err
			}
			s.linef("removed the application %s", name)
			return nil
		})),
	}
}
