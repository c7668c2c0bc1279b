// Package demo is the sample campus, and a tour of it to paste into a terminal.
package demo

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/config"
	"github.com/groupsd/groupsd/cmd/groupsd/internal/daemon"
	"github.com/groupsd/groupsd/cmd/groupsd/internal/site"
)

const domain = "example.edu"

// sections lists the parts of the tour, each in a file of its name. A section makes
// its data and adds to the tour. It is called on every start, and does what must
// happen only once through [Demo.once].
func sections() []func(*Demo) {
	return []func(*Demo){showCampus, showSelfService, showUpkeep, showEvents, showWorkforce, showWeb, showApache}
}

// Options say what campus to invent, and how to act on it.
type Options struct {
	// People is the size of a new campus. With ExactPeople an old one must match it.
	People      int
	ExactPeople bool
	Site        site.Options
	// Run runs a groupsd command on the demo's folder, and returns its output.
	Run func(ctx context.Context, stdin string, args []string) (string, error)
}

// Demo is what the sections share. After the first failure, once does nothing
// more and the tour ends with that error, so sections need not check it.
type Demo struct {
	dir       string
	opts      Options
	journal   *journal
	brokerURL string // of the embedded NATS server, if there is one

	server *daemon.Server
	// tour is the whole of it. logins and sample are the parts that the first screen has.
	tour, logins, sample strings.Builder
	err                  error
}

// Open finds the demo's data folder, or makes it.
func Open(ctx context.Context, dir string, opts Options) (_ *Demo, err error) {
	d := &Demo{dir: dir, opts: opts}
	switch d.journal, err = loadJournal(dir); {
	case errors.Is(err, fs.ErrNotExist):
		return d, d.create(ctx)
	case err != nil:
		return nil, err
	case opts.ExactPeople && opts.People != d.journal.People:
		return nil, fmt.Errorf("%s holds a demo of %d people; delete it, or name another folder with --dir", dir, d.journal.People)
	}
	opts.Site.Notef("reusing the campus in %s", dir)
	return d, nil
}

func (d *Demo) create(ctx context.Context) error {
	if _, err := os.Stat(filepath.Join(d.dir, config.FileName)); err == nil {
		return fmt.Errorf("%s is a data folder that the demo did not make; name a new or empty one with --dir", d.dir)
	}
	cfg := config.Default()
	cfg.Domain = domain
	if err := cfg.Validate(); err != nil {
		return err
	}
	if err := site.Create(ctx, d.dir, cfg, d.opts.Site); err != nil {
		return err
	}
	d.journal = &journal{People: d.opts.People, Day: time.Now(), Password: strings.ToLower(rand.Text()[:12]), Done: map[string]string{}}
	return d.journal.save(d.dir)
}

// Tour makes the sample data on a server that is listening for LDAP, and returns one
// screen to show. The rest is for [ReadTour]. The server's stopping interrupts it.
func (d *Demo) Tour(server *daemon.Server) (string, error) {
	d.server = server
	for _, show := range sections() {
		if show(d); d.err != nil {
			return "", d.err
		}
	}
	screen := fmt.Sprintf("%s%s\nThe whole tour adds applications, live enrollment, workforce data, the API and Apache:\n%s\n", &d.logins, &d.sample, d.groupsd("demo", "--tour"))
	return screen, os.WriteFile(filepath.Join(d.dir, tourFile), []byte(d.tour.String()), 0o600)
}

const tourFile = "tour.txt"

// ReadTour returns the whole tour of the demo that last started in dir.
func ReadTour(dir string) (string, error) {
	text, err := os.ReadFile(filepath.Join(dir, tourFile))
	if errors.Is(err, fs.ErrNotExist) {
		return "", fmt.Errorf("no demo has run in %s; start one with 'groupsd demo', or name its folder with --dir", dir)
	}
	return string(text), err
}

// once does a step unless an earlier start has, and returns what it gave then.
// So an interrupted demo carries on, and an old folder gains new sections.
func (d *Demo) once(name string, step func() (string, error)) string {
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
func (d *Demo) run(args ...string) string { return d.runWithInput("", args...) }

func (d *Demo) runWithInput(stdin string, args ...string) string {
	return d.once("groupsd "+strings.Join(args, " "), func() (string, error) {
		return d.opts.Run(d.server.Context(), stdin, args)
	})
}
