package cli

import (
	"cmp"
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/control"
	"github.com/groupsd/groupsd/cmd/groupsd/internal/site"
)

// Help lists commands in the order of [Program.Commands].
func init() { cobra.EnableCommandSorting = false }

// invocation is one run of one command line, in the user's process or forwarded
// to a server.
type invocation struct {
	control.Request
	control.Streams
	program Program

	// served is the server's open site. It is nil in the user's process.
	served  *site.Site
	dirFlag string
	// outputErr is the first failure to write a result.
	outputErr error
}

func (inv *invocation) root() *cobra.Command {
	root := &cobra.Command{
		Use:   "groupsd",
		Short: "A university groups directory, served over LDAP",
		Long: `groupsd builds groups from campus feeds, lets people keep their own, and serves
them over LDAP under the campus's privacy rules. Commands work whether or not
the server is running.

Exit status: 0 done, 1 failed or refused, 2 wrong usage, 3 a sync was held.`,
		Example: `  export GROUPSD_DIR=/var/lib/groupsd
  groupsd init --domain example.edu
  groupsd sync
  groupsd serve`,
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.PersistentFlags().StringVar(&inv.dirFlag, "dir", "", "the data `folder` (default $GROUPSD_DIR, or else the current folder)")
	_ = root.MarkPersistentFlagDirname("dir") // fails only for an unknown flag
	for _, command := range inv.program.Commands {
		root.AddCommand(command(inv))
	}
	root.SetArgs(append([]string{}, inv.Args...)) // nil would mean os.Args
	root.SetIn(inv.Stdin)
	root.SetOut(inv.Stdout)
	root.SetErr(inv.Stderr)
	addCompletion(root, inv.Args)
	classifyErrors(root)
	return root
}

// execute runs the command line.
func (inv *invocation) execute(ctx context.Context) control.Result {
	root, warnOfOwner := inv.root(), func() {}
	root.PersistentPreRun = func(*cobra.Command, []string) { warnOfOwner = inv.watchOwner() }
	cmd, err := root.ExecuteContextC(ctx)
	warnOfOwner()
	if err == nil && inv.outputErr != nil {
		err = &exitError{exitFailed, inv.outputErr}
	}
	if err == nil {
		return control.Result{}
	}
	// An error with no status comes from cobra, before the command ran.
	result := control.Result{Status: exitUsage, Message: strings.TrimSpace(err.Error())}
	if exit, ok := errors.AsType[*exitError](err); ok {
		result.Status = exit.status
	}
	if errors.Is(err, context.Canceled) && ctx.Err() != nil {
		result.Message = "interrupted"
	}
	if result.Status == exitUsage && inv.served == nil {
		result.Message += "\nusage: " + usageLine(cmd) + "\nsee '" + cmd.CommandPath() + " --help'"
	}
	return result
}

func usageLine(cmd *cobra.Command) string {
	if cmd.HasSubCommands() {
		return cmd.CommandPath() + " COMMAND"
	}
	return cmd.UseLine()
}

// dirOr returns the absolute path of the data folder, or of fallback when the
// user named none.
func (inv *invocation) dirOr(fallback string) string {
	if inv.served != nil {
		return inv.served.Dir
	}
	dir := cmp.Or(inv.dirFlag, os.Getenv("GROUPSD_DIR"), fallback)
	if filepath.IsAbs(dir) {
		return filepath.Clean(dir)
	}
	return filepath.Join(inv.WorkDir, dir)
}

// dir returns the absolute path of the data folder.
func (inv *invocation) dir() string { return inv.dirOr(".") }

func (inv *invocation) siteOptions() site.Options {
	return site.Options{Version: inv.program.Version, Logger: inv.logger, Notef: inv.notef}
}
