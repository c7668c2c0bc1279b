package main

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/config"
	"github.com/groupsd/groupsd/cmd/groupsd/internal/control"
	"github.com/groupsd/groupsd/cmd/groupsd/internal/daemon"
	"github.com/groupsd/groupsd/cmd/groupsd/internal/site"
	"github.com/groupsd/groupsd/internal/campus"
)

const (
	demoFolder = "groupsd-demo"
	demoDomain = "example.edu"
	demoPeople = 3000
)

// demoSections lists the demo's parts, each made in a file named demo_NAME.go.
func demoSections() []demoSection {
	return []demoSection{
		{show: showCampus},
		{show: showSelfService},
		{prepare: prepareEvents, show: showEvents},
		{show: showWorkforce},
		{show: showWeb},
		{show: showApache},
	}
}

// demoSection is one part of the demo. Its functions are called on every start,
// and do what must happen only once through [demo.once].
type demoSection struct {
	// prepare, unless nil, runs when the data folder exists and nothing is served
	// yet. It can set serve's flags on d.cmd, and add to d.atExit.
	prepare func(d *demo) error
	// show runs when the server is listening. It makes the section's data, and
	// adds to the tour.
	show func(d *demo) error
}

// demo is what the sections share. After the first failure, once does nothing
// more and the demo ends with that error, so sections need not check it.
type demo struct {
	ctx     context.Context
	inv     *invocation
	cmd     *cobra.Command
	dir     string
	journal *demoJournal
	server  *daemon.Server // nil during prepare
	atExit  []func()
	tour    strings.Builder
	err     error

	brokerURL string // of the embedded NATS server, if there is one
}

func demoCommand(inv *invocation) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Invent a campus, serve it, and print commands to try",
		Long: `Invent a campus around today's date, sync it, serve it, and print commands to
paste. It takes the flags of serve.

Unless --dir or $GROUPSD_DIR names a folder, the data goes in ./` + demoFolder + `, or
with --people N in ./` + demoFolder + `-N. A second run reuses it; delete the folder to
start afresh. The demo never touches a data folder that it did not make.`,
		Example: `  groupsd demo
  groupsd demo --people 300000 --ldap 127.0.0.1:3389`,
		Args: cobra.NoArgs,
	}
	people := cmd.Flags().Int("people", demoPeople, "the `number` of people; 300000 is a full-size campus")
	addServeFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if *people < campus.MinPeople || *people > campus.MaxPeople {
			return usageErrorf("--people must be from %d to %d", campus.MinPeople, campus.MaxPeople)
		}
		folder := demoFolder
		if *people != demoPeople {
			folder = fmt.Sprintf("%s-%d", demoFolder, *people)
		}
		inv.dirFlag = inv.dirOr(folder)
		d := &demo{ctx: cmd.Context(), inv: inv, cmd: cmd, dir: inv.dir()}
		defer func() {
			for _, stop := range d.atExit {
				stop()
			}
		}()
		if err := d.open(*people); err != nil {
			return err
		}
		for _, section := range demoSections() {
			if section.prepare == nil {
				continue
			}
			if err := section.prepare(d); err != nil {
				return err
			}
		}
		return inv.serve(cmd, d.show)
	}
	return cmd
}

// open finds the demo's data folder, or makes it.
func (d *demo) open(people int) (err error) {
	d.journal, err = loadDemoJournal(d.dir)
	if errors.Is(err, fs.ErrNotExist) {
		return d.create(people)
	}
	if err != nil {
		return err
	}
	if d.cmd.Flags().Changed("people") && people != d.journal.People {
		return fmt.Errorf("%s holds a demo of %d people; delete it, or name another folder with --dir", d.dir, d.journal.People)
	}
	d.inv.notef("reusing the campus in %s", d.dir)
	return nil
}

func (d *demo) create(people int) error {
	if _, err := os.Stat(filepath.Join(d.dir, config.FileName)); err == nil {
		return fmt.Errorf("%s is a data folder that the demo did not make; name a new or empty one with --dir", d.dir)
	}
	cfg := config.Default()
	cfg.Domain = demoDomain
	if err := cfg.Validate(); err != nil {
		return err
	}
	if err := site.Create(d.ctx, d.dir, cfg, d.inv.siteOptions()); err != nil {
		return err
	}
	d.journal = &demoJournal{People: people, Day: time.Now(), Password: strings.ToLower(rand.Text()[:12]), Done: map[string]string{}}
	return d.journal.save(d.dir)
}

func (d *demo) show(s *daemon.Server) error {
	// A service that fails must interrupt the steps too.
	d.server, d.ctx = s, s.Context()
	if s.Address("ldap") == "" {
		return usageErrorf("the demo's examples need --ldap")
	}
	for _, section := range demoSections() {
		if err := section.show(d); err != nil || d.err != nil {
			return errors.Join(d.err, err)
		}
	}
	d.inv.print(d.tour.String() + "\n")
	d.inv.linef("Serving %s on %s. Paste the lines above into another terminal; Ctrl-C stops.", s.Config.Site().Base(), d.url("ldap"))
	return d.inv.outputErr
}

// once does a step unless an earlier start has, and returns what it gave then.
// So an interrupted demo carries on, and an old folder gains new sections.
func (d *demo) once(name string, step func() (string, error)) string {
	result, done := d.journal.Done[name]
	if done || d.err != nil {
		return result
	}
	result, err := step()
	if err == nil {
		d.journal.Done[name] = result
		err = d.journal.save(d.dir)
	}
	if err != nil {
		d.err = fmt.Errorf("%s: %w", name, err)
	}
	return result
}

// run runs a groupsd command as a user would, once, and returns its output.
func (d *demo) run(args ...string) string { return d.runWithInput("", args...) }

func (d *demo) runWithInput(stdin string, args ...string) string {
	return d.once("groupsd "+strings.Join(args, " "), func() (string, error) {
		var stdout, stderr strings.Builder
		user := &invocation{
			Request: control.Request{Args: slices.Concat(args, []string{"--dir", d.dir}), WorkDir: d.dir},
			Streams: control.Streams{Stdin: strings.NewReader(stdin), Stdout: &stdout, Stderr: &stderr},
		}
		if result := user.execute(d.ctx); result.Status != 0 {
			return "", errors.New(strings.TrimSpace(result.Message + "\n" + stdout.String() + stderr.String()))
		}
		return strings.TrimSpace(stdout.String()), nil
	})
}
