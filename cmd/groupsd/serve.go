package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/site"
)

func serveCommand(inv *invocation) *cobra.Command {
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
	serve := inv.serveFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error { return serve(cmd.Context(), nil) }
	return cmd
}

// service is one part of serve. It adds its flags to cmd and returns its start
// function, which must not block: see [server.listen] and [server.spawn].
type service func(cmd *cobra.Command) (start func(*server) error)

// serveFlags adds the services' flags to cmd, and returns a function that serves
// until its context ends. That calls ready, unless it is nil, once all is listening.
func (inv *invocation) serveFlags(cmd *cobra.Command) func(ctx context.Context, ready func(*server) error) error {
	var starts []func(*server) error
	for _, add := range services() {
		starts = append(starts, add(cmd))
	}
	return func(ctx context.Context, ready func(*server) error) error {
		opened, conn, err := site.Reach(ctx, inv.dir(), inv.siteOptions())
		if err != nil {
			return err
		}
		if conn != nil {
			conn.Close()
			return fmt.Errorf("a server is already running on %s", inv.dir())
		}
		return errors.Join(runServer(ctx, opened, starts, ready), opened.Close())
	}
}

// settingFlag adds --name to cmd. Its result gives the flag's value, or else that
// of the variable GROUPSD_NAME, or else the configured one. "off" becomes "".
func settingFlag(cmd *cobra.Command, name, shownDefault, usage string) func(configured string) string {
	variable := "GROUPSD_" + strings.ToUpper(strings.ReplaceAll(name, "-", "_"))
	flag := cmd.Flags().String(name, shownDefault, usage+" ($"+variable+")")
	return func(value string) string {
		if cmd.Flags().Changed(name) {
			value = *flag
		} else if fromEnv, ok := os.LookupEnv(variable); ok {
			value = fromEnv
		}
		if strings.EqualFold(value, "off") {
			return ""
		}
		return value
	}
}
