package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/config"
	"github.com/groupsd/groupsd/cmd/groupsd/internal/control"
	"github.com/groupsd/groupsd/cmd/groupsd/internal/daemon"
	"github.com/groupsd/groupsd/cmd/groupsd/internal/site"
)

// Serve is the command "groupsd serve".
func Serve(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Serve the directory",
		Long: `Serve the directory until SIGINT or SIGTERM. SIGHUP reloads certificates.

A listener's address comes from its flag, its variable or [listen] in
groupsd.toml, in that order. "off" or an empty value turns it off. With port 0
the system picks one; run/addresses.json in the data folder then tells which.`,
		Example: `  groupsd serve
  groupsd serve --ldap off --ldaps 0.0.0.0:636`,
		Args: cobra.NoArgs,
	}
	addServeFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error { return inv.serve(cmd, nil) }
	return cmd
}

// serveFlag is a flag of serve, which overrides one of the daemon's settings.
type serveFlag struct {
	name    string
	setting *string
	usage   string
}

func serveFlags(s *daemon.Settings) []serveFlag {
	return []serveFlag{
		{"cluster", &s.Cluster, "`URL` of the NATS servers that the cluster replicates through"},
		{"ldap", &s.LDAP, "`address` for LDAP and StartTLS"},
		{"ldaps", &s.LDAPS, "`address` for LDAP over TLS"},
		{"https", &s.HTTPS, "`address` for the pages and the REST API"},
		{"events", &s.Events, "`URL` of the NATS server that has enrollment events"},
		{"schedule", &s.Schedule, "when to sync, as a `cron` expression"},
		{"metrics", &s.Metrics, "`address` for /metrics, /livez and /readyz"},
	}
}

func addServeFlags(cmd *cobra.Command) {
	defaults := daemon.SettingsOf(config.Default())
	for _, flag := range serveFlags(&defaults) {
		cmd.Flags().String(flag.name, *flag.setting, flag.usage+" ($"+variableOf(flag.name)+")")
	}
}

func variableOf(flag string) string {
	return "GROUPSD_" + strings.ToUpper(strings.ReplaceAll(flag, "-", "_"))
}

// givenSetting returns the value of a flag of serve, or else that of its variable.
func givenSetting(cmd *cobra.Command, name string) (value string, given bool) {
	if flag := cmd.Flags().Lookup(name); flag.Changed {
		return flag.Value.String(), true
	}
	return os.LookupEnv(variableOf(name))
}

// serveSettings lays what the user gave over cfg. "off" becomes "".
func serveSettings(cmd *cobra.Command, cfg *config.Config) daemon.Settings {
	settings := daemon.SettingsOf(cfg)
	for _, flag := range serveFlags(&settings) {
		if value, given := givenSetting(cmd, flag.name); given {
			*flag.setting = value
		}
		if strings.EqualFold(*flag.setting, "off") {
			*flag.setting = ""
		}
	}
	return settings
}

// serve runs a server until the context of cmd ends. It calls ready, unless that
// is nil, once all is listening.
func (inv *invocation) serve(cmd *cobra.Command, ready func(*daemon.Server) error) (err error) {
	opened, conn, err := site.Reach(cmd.Context(), inv.dir(), inv.siteOptions())
	if err != nil {
		return err
	}
	if conn != nil {
		conn.Close()
		return fmt.Errorf("a server is already running on %s", inv.dir())
	}
	defer func() { err = errors.Join(err, opened.Close()) }()
	server, err := daemon.New(cmd.Context(), opened, daemon.Options{
		Settings: serveSettings(cmd, opened.Config), Version: inv.program.Version, RunCommand: inv.forwardedTo(opened),
	})
	if err != nil {
		return err
	}
	if err = inFlagTerms(server.Start(), opened.Dir); err == nil && ready != nil {
		if err = ready(server); err != nil {
			server.Stop()
		}
	}
	return errors.Join(err, server.Wait())
}

// inFlagTerms names the flag that would mend a failure to start.
func inFlagTerms(err error, dir string) error {
	if bad, ok := errors.AsType[*daemon.SettingError](err); ok {
		return usageErrorf("--%s: %w", bad.Name, bad.Err)
	}
	if refused, ok := errors.AsType[*daemon.ListenError](err); ok {
		return fmt.Errorf("%w; give --%s another HOST:PORT, or off", err, refused.Name)
	}
	if errors.Is(err, daemon.ErrNodeAlone) {
		return fmt.Errorf("%s is %w; give --cluster URL, or restore a backup of it into a new folder to get a lone site", dir, err)
	}
	return err
}

// forwardedTo returns what runs other processes' command lines on a served site.
func (inv *invocation) forwardedTo(served *site.Site) func(context.Context, control.Request, control.Streams) control.Result {
	return func(ctx context.Context, req control.Request, streams control.Streams) (result control.Result) {
		defer func() {
			if cause := recover(); cause != nil {
				served.Log.Error().Any("panic", cause).Bytes("stack", debug.Stack()).Msg("a command panicked")
				result = control.Result{Status: exitFailed, Message: "the command met an internal error; the server's log has the cause"}
			}
		}()
		forwarded := &invocation{program: inv.program, Request: req, Streams: streams, served: served}
		return forwarded.execute(ctx)
	}
}
