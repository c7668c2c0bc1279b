package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/control"
	"github.com/groupsd/groupsd/cmd/groupsd/internal/daemon"
	"github.com/groupsd/groupsd/cmd/groupsd/internal/demo"
	"github.com/groupsd/groupsd/internal/campus"
)

const (
	demoFolder = "groupsd-demo"
	demoPeople = 3000
)

// Demo is the command "groupsd demo".
func Demo(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Invent a campus, serve it, and print commands to try",
		Long: `Invent a campus around today's date, sync it, serve it, and print logins and
commands to paste; --tour prints more. It takes the flags of serve.

Unless --dir or $GROUPSD_DIR names a folder, the data goes in ./` + demoFolder + `, or
with --people N in ./` + demoFolder + `-N. A second run reuses it; delete the folder to
start afresh. The demo never touches a data folder that it did not make.`,
		Example: `  groupsd demo
  groupsd demo --people 300000 --ldap 127.0.0.1:3389`,
		Args: cobra.NoArgs,
	}
	people := cmd.Flags().Int("people", demoPeople, "the `number` of people; 300000 is a full-size campus")
	addServeFlags(cmd)
	whole := cmd.Flags().Bool("tour", false, "only print all the commands to try on the demo that is running")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if *people < campus.MinPeople || *people > campus.MaxPeople {
			return usageErrorf("--people must be from %d to %d", campus.MinPeople, campus.MaxPeople)
		}
		folder := demoFolder
		if *people != demoPeople {
			folder = fmt.Sprintf("%s-%d", demoFolder, *people)
		}
		if inv.dirFlag = inv.dirOr(folder); *whole {
			tour, err := demo.ReadTour(inv.dir())
			inv.print(tour)
			return cmp.Or(err, inv.outputErr)
		}
		d, err := demo.Open(cmd.Context(), inv.dir(), demo.Options{
			People: *people, ExactPeople: cmd.Flags().Changed("people"), Site: inv.siteOptions(), Run: inv.runQuietly,
		})
		if err != nil {
			return err
		}
		if _, given := givenSetting(cmd, "events"); !given {
			url, stop, err := d.StartBroker()
			if err != nil {
				return fmt.Errorf("starting NATS: %w", err)
			}
			defer stop()
			if err := cmd.Flags().Set("events", url); err != nil {
				return err
			}
		}
		return inv.serve(cmd, func(server *daemon.Server) error { return inv.printTour(d, server) })
	}
	return cmd
}

func (inv *invocation) printTour(d *demo.Demo, server *daemon.Server) error {
	if server.Address("ldap") == "" {
		return usageErrorf("the demo's examples need --ldap")
	}
	tour, err := d.Tour(server)
	if err != nil {
		return err
	}
	inv.print(tour + "\n")
	inv.linef("Serving %s on %s. Paste commands into another terminal; Ctrl-C stops.", server.Config.Site().Base(), d.URL("ldap"))
	return inv.outputErr
}

// runQuietly runs another command line on the same data folder, and returns its
// output. If it fails, the error holds all that it wrote.
func (inv *invocation) runQuietly(ctx context.Context, stdin string, args []string) (string, error) {
	var stdout, stderr strings.Builder
	user := &invocation{
		program: inv.program,
		Request: control.Request{Args: slices.Concat(args, []string{"--dir", inv.dir()}), WorkDir: inv.dir()},
		Streams: control.Streams{Stdin: strings.NewReader(stdin), Stdout: &stdout, Stderr: &stderr},
	}
	if result := user.execute(ctx); result.Status != 0 {
		return "", errors.New(strings.TrimSpace(result.Message + "\n" + stdout.String() + stderr.String()))
	}
	return strings.TrimSpace(stdout.String()), nil
}
