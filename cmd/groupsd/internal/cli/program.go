// Package cli is the command line: flags in, text or JSON out.
package cli

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/control"
	"github.com/groupsd/groupsd/cmd/groupsd/internal/harmless"
)

// Command makes a top-level command. One that needs the store sets RunE to
// [invocation.onSite].
//
// A server builds these anew for each forwarded command line, so a command keeps
// its flags in local variables, writes through its invocation, and reads neither
// the environment nor the working directory.
type Command func(*invocation) *cobra.Command

// Program is a build of groupsd.
type Program struct {
	Version  string
	Commands []Command
}

// Tree returns the commands with their help and flags, to inspect and not to run.
func (p Program) Tree() *cobra.Command { return (&invocation{program: p}).root() }

// Main runs the process's command line, and returns the exit status.
func (p Program) Main() int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // a second signal ends the process at once

	workDir, _ := os.Getwd() // only commands that take relative paths miss it
	inv := &invocation{
		program: p,
		Request: control.Request{
			Args:             os.Args[1:],
			WorkDir:          workDir,
			StdoutIsTerminal: term.IsTerminal(int(os.Stdout.Fd())),
			StderrIsTerminal: term.IsTerminal(int(os.Stderr.Fd())),
		},
		Streams: control.Streams{Stdin: os.Stdin, Stdout: os.Stdout, Stderr: os.Stderr},
	}
	result := inv.execute(ctx)
	if result.Message != "" {
		fmt.Fprintln(os.Stderr, "groupsd:", harmless.Lines(result.Message))
	}
	return result.Status
}
