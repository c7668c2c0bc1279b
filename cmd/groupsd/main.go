// Groupsd is a university groups directory. It builds groups from campus feeds,
// lets people keep their own, and serves them over LDAP under privacy rules.
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"
	_ "time/tzdata" // for hosts with no zone database

	"golang.org/x/term"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/control"
	"github.com/groupsd/groupsd/cmd/groupsd/internal/harmless"
)

func main() { os.Exit(runProcess()) }

func runProcess() int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // a second signal ends the process at once

	workDir, _ := os.Getwd() // only commands that take relative paths miss it
	inv := &invocation{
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
