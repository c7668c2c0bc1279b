package cli

import (
	"context"
	"errors"
	"io"

	"github.com/spf13/cobra"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/config"
	"github.com/groupsd/groupsd/cmd/groupsd/internal/site"
)

// session is what a command has while it runs against the store, which may be in
// the server's process.
type session struct {
	*invocation
	ctx  context.Context
	site *site.Site
	// config is groupsd.toml as it is now, which may be newer than site.Config.
	config *config.Config
}

type (
	runFunc  = func(*cobra.Command, []string) error
	siteFunc = func(s *session, args []string) error
	// runOnSite runs a command's siteFunc with the given input and output.
	runOnSite = func(stdin io.Reader, stdout io.Writer) error
	// clientFunc is the part of a command that runs in the user's process.
	clientFunc = func(ctx context.Context, args []string, run runOnSite) error
)

// onSite returns a RunE that runs body in the server if there is one, and
// otherwise opens the store and runs it here.
func (inv *invocation) onSite(body siteFunc) runFunc {
	return inv.onSiteVia(func(_ context.Context, _ []string, run runOnSite) error {
		return run(inv.Stdin, inv.Stdout)
	}, body)
}

// onSiteVia is like onSite for a command that prompts, or names files. Those
// belong to the user, so client handles them and passes them to body as its
// standard input or output.
func (inv *invocation) onSiteVia(client clientFunc, body siteFunc) runFunc {
	return func(cmd *cobra.Command, args []string) error {
		ctx := cmd.Context()
		if inv.served != nil {
			cfg, err := inv.served.CurrentConfig()
			if err != nil {
				return err
			}
			return body(&session{inv, ctx, inv.served, cfg}, args)
		}
		return client(ctx, args, func(stdin io.Reader, stdout io.Writer) error {
			inner := *inv
			inner.Stdin, inner.Stdout = stdin, stdout
			if stdout != inv.Stdout {
				inner.StdoutIsTerminal = false
			}
			return inner.dispatch(ctx, args, body)
		})
	}
}

func (inv *invocation) dispatch(ctx context.Context, args []string, body siteFunc) error {
	opened, conn, err := site.Reach(ctx, inv.dir(), inv.siteOptions())
	if err != nil {
		return err
	}
	if opened != nil {
		err := body(&session{inv, ctx, opened, opened.Config}, args)
		return errors.Join(err, inv.outputErr, opened.Close())
	}
	defer conn.Close()
	result, err := conn.Run(ctx, inv.Request, inv.Streams)
	if err != nil || result.Status == 0 {
		return err
	}
	return &exitError{result.Status, errors.New(result.Message)}
}
